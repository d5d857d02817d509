// Cutting an IRI into two shared parts and three flags, so that it can be put together again exactly.

import { startsIri } from '../rdf/term-bytes.js';
import { Interner } from './interner.js';
import { HTTPS, ONE_PART, TRAILING_SLASH } from './iri-code.js';
import type { TermList } from './term-list.js';

export const SPLIT_STRATEGIES = ['last-slash', 'host', 'first-segment'] as const;
export type SplitStrategy = (typeof SPLIT_STRATEGIES)[number];

const SLASH = 0x2f;
const HASH = 0x23;
const COLON = 0x3a;
const UNDERSCORE = 0x5f;
const HTTP = Buffer.from('<http');

/**
 * After `cut`, the head is `bytes[headStart, tailStart)`, separator included, and the tail
 * `bytes[tailStart, tailEnd)`. A head leaves out `http://` or `https://`; with any other scheme it keeps the
 * whole, from the `<` on, which marks it. No head starts with `_`, which exports use for blank nodes.
 */
export class IriSplitter {
  headStart = 0;
  tailStart = 0;
  tailEnd = 0;
  flags = 0;

  constructor(private readonly strategy: SplitStrategy) {}

  /** `bytes[start, end)` is an IRI in angle brackets. */
  cut(bytes: Uint8Array, start: number, end: number): void {
    this.flags = 0;
    this.headStart = this.afterScheme(bytes, start);
    this.tailEnd = end - 1;
    if (bytes[this.tailEnd - 1] === SLASH && this.tailEnd - 1 > this.headStart) {
      this.flags |= TRAILING_SLASH;
      this.tailEnd--;
    }
    const isWeb = this.headStart !== start;
    if (!isWeb || this.strategy === 'last-slash') this.tailStart = this.afterLastSeparator(bytes, isWeb);
    else this.tailStart = this.afterSlashes(bytes, this.strategy === 'host' ? 1 : 2);
    if (this.tailStart === this.tailEnd) this.flags |= ONE_PART;
  }

  private afterScheme(bytes: Uint8Array, start: number): number {
    let at = start;
    for (; at < start + HTTP.length; at++) if (bytes[at] !== HTTP[at - start]) return start;
    const secure = bytes[at] === 0x73;
    if (secure) at++;
    if (bytes[at] !== COLON || bytes[at + 1] !== SLASH || bytes[at + 2] !== SLASH) return start;
    if (bytes[at + 3] === UNDERSCORE) return start;
    if (secure) this.flags |= HTTPS;
    return at + 3;
  }

  /** `#` separates too, and so does `:` in IRIs such as URNs. */
  private afterLastSeparator(bytes: Uint8Array, isWeb: boolean): number {
    for (let at = this.tailEnd - 1; at >= this.headStart; at--) {
      if (bytes[at] === SLASH || bytes[at] === HASH || (!isWeb && bytes[at] === COLON)) return at + 1;
    }
    return this.tailEnd;
  }

  private afterSlashes(bytes: Uint8Array, slashes: number): number {
    let left = slashes;
    for (let at = this.headStart; at < this.tailEnd; at++) if (bytes[at] === SLASH && --left === 0) return at + 1;
    return this.tailEnd;
  }
}

/** The bytes of the distinct parts that a strategy makes of the given entries, with a length byte each. */
function partBytes(terms: TermList, entries: Iterable<number>, strategy: SplitStrategy): number {
  const { bytes, view, offsets } = terms;
  const splitter = new IriSplitter(strategy);
  const parts = new Interner();
  for (const entry of entries) {
    if (!startsIri(bytes, offsets[entry])) continue;
    splitter.cut(bytes, offsets[entry], offsets[entry + 1]);
    parts.internBytes(bytes, view, splitter.headStart, splitter.tailStart);
    if (!(splitter.flags & ONE_PART)) parts.internBytes(bytes, view, splitter.tailStart, splitter.tailEnd);
  }
  return parts.list.length + parts.size;
}

const SAMPLE_TERMS = 100_000;

/** The strategy that makes the smallest dictionary of an even sample of the terms. */
export function chooseSplit(terms: TermList): SplitStrategy {
  const step = Math.ceil(terms.count / SAMPLE_TERMS);
  const sample = Array.from({ length: Math.floor((terms.count - 1) / step) }, (_, i) => 1 + i * step);
  const sizes = SPLIT_STRATEGIES.map((strategy) => partBytes(terms, sample, strategy));
  return SPLIT_STRATEGIES[sizes.indexOf(Math.min(...sizes))];
}
