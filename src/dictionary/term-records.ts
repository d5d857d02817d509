// The stored form of terms; docs/storage.md describes it. An IRI is its flags and two part ids. Any other
// term is spelled out, less a literal's datatype or language, which is a part too.
import { type ByteBuilder, ByteReader, viewOf } from '../columns/byte-builder.js';
import { HTTPS, type IriParts, ONE_PART, TRAILING_SLASH } from './iri-code.js';
import { OPEN_ANGLE } from './iri-split.js';
import { PAGE_MASK, type PagedList } from './paged-list.js';
import type { TermList } from './term-list.js';

/** A record starts with an IRI's flags, which are below this, or with this for spelled-out text. */
export const SPELLED = 8;

const SCHEMES = viewOf(Buffer.from('<http://<https://'));

export function writeIri(to: ByteBuilder, flags: number, head: number, tail: number): void {
  to.byte(flags);
  to.varint(head);
  if (!(flags & ONE_PART)) to.varint(tail);
}

/** `suffix` is a part id, or 0. */
export function writeSpelled(to: ByteBuilder, source: DataView, start: number, end: number, suffix: number): void {
  to.byte(SPELLED);
  to.varint(suffix);
  writePart(to, source, start, end);
}

export function writePart(to: ByteBuilder, source: DataView, start: number, end: number): void {
  to.varint(end - start);
  to.append(source, start, end);
}

function copyText(reader: ByteReader, view: DataView, to: TermList): void {
  const length = reader.varint();
  to.append(view, reader.at, reader.at + length);
  reader.at += length;
}

export function expandParts(records: Buffer, page: TermList): void {
  const reader = new ByteReader(records);
  const view = viewOf(records);
  while (reader.at < records.length) {
    copyText(reader, view, page);
    page.endEntry();
  }
}

function copyPart(parts: PagedList, id: number, to: TermList): void {
  const { view, offsets } = parts.pageOf(id);
  to.append(view, offsets[id & PAGE_MASK], offsets[(id & PAGE_MASK) + 1]);
}

function keepsScheme(parts: PagedList, head: number): boolean {
  const { bytes, offsets } = parts.pageOf(head);
  const start = offsets[head & PAGE_MASK];
  return start < offsets[(head & PAGE_MASK) + 1] && bytes[start] === OPEN_ANGLE;
}

export function expandTerms(records: Buffer, page: TermList, parts: PagedList): void {
  const reader = new ByteReader(records);
  const view = viewOf(records);
  while (reader.at < records.length) {
    const flags = reader.varint();
    const part = reader.varint();
    if (flags === SPELLED) {
      copyText(reader, view, page);
      if (part !== 0) copyPart(parts, part, page);
    } else {
      if (flags & HTTPS) page.append(SCHEMES, 8, 17);
      else if (!keepsScheme(parts, part)) page.append(SCHEMES, 0, 8);
      copyPart(parts, part, page);
      if (!(flags & ONE_PART)) copyPart(parts, reader.varint(), page);
      if (flags & TRAILING_SLASH) page.byte(0x2f);
      page.byte(0x3e);
    }
    page.endEntry();
  }
}

/** For each record of a block, the parts of its IRI; undefined for other terms. */
export function readIriParts(records: Buffer): (IriParts | undefined)[] {
  const reader = new ByteReader(records);
  const found: (IriParts | undefined)[] = [];
  while (reader.at < records.length) {
    const flags = reader.varint();
    const head = reader.varint();
    if (flags === SPELLED) {
      const length = reader.varint();
      reader.at += length;
      found.push(undefined);
    } else {
      found.push({ flags, head, tail: flags & ONE_PART ? 0 : reader.varint() });
    }
  }
  return found;
}
