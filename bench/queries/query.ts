import type { Random } from '../data/random.js';
import type { Options } from '../options.js';

export interface Query {
  name: string;
  /** The text with constants drawn from `random`. Its answer is determinate, so that engines can be compared. */
  text(random: Random): string;
}

export function templates(prologue: string, bodies: Record<string, Query['text']>): Query[] {
  return Object.entries(bodies).map(([name, body]) => ({
    name,
    text: (random) => `${prologue} ${body(random).replace(/\n\s*/g, ' ')}`,
  }));
}

export function selected<T extends { name: string }>(all: T[], { query }: Options): T[] {
  return all.filter(({ name }) => query?.includes(name) ?? true);
}
