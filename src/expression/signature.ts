import type { Value } from './value.js';

/** Called only with bound operands, and with a count of them that its signature allows. */
export type Implementation = (...operands: Value[]) => Value | undefined;

export interface Signature {
  min: number;
  max: number;
  /** Called once for each call site, which may so keep a cache of its own. */
  create(): Implementation;
}

export function takes(min: number, max: number, implementation: Implementation): Signature {
  return { min, max, create: () => implementation };
}

export function unary(implementation: Implementation): Signature {
  return takes(1, 1, implementation);
}

export function binary(implementation: Implementation): Signature {
  return takes(2, 2, implementation);
}
