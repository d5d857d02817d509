import { LRUCache } from 'lru-cache';
import type { Variable } from '../algebra/algebra.js';
import type { TermBytes } from './bytes.js';

/** Turns rows of terms, each as canonical N-Triples bytes, into a document. One that has thrown is of no more use. */
export interface ResultWriter {
  /** Columns come in ascending order, and an unbound one is skipped. `source` may be reused after the call. */
  term(column: number, source: TermBytes, start: number, end: number): void;
  endRow(): void;
  end(): void;
  /** Bytes written and not yet taken. */
  readonly pending: number;
  /** Safe to keep. A large chunk owns its ArrayBuffer, so it can be transferred between threads. */
  take(): Uint8Array;
}

/** Remembers what a format derives from a list of variables. `build` gets their names without the `?`. */
export function perVariableList<T extends object>(build: (names: string[]) => T): (variables: Variable[]) => T {
  const cache = new LRUCache<string, T>({ max: 512 });
  // An index, and a plan that is used again, bring the very same list each time.
  let last: { variables: Variable[]; built: T } | undefined;
  return (variables) => {
    if (variables === last?.variables) return last.built;
    const key = variables.join(' ');
    let built = cache.get(key);
    if (built === undefined) {
      built = build(variables.map((variable) => variable.slice(1)));
      cache.set(key, built);
    }
    last = { variables, built };
    return built;
  };
}
