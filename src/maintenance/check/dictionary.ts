import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from '../../dictionary/page.js';
import type { PagedList } from '../../dictionary/paged-list.js';
import { hashTerm } from '../../dictionary/term-hash.js';
import { TableKind } from '../../storage/schema.js';
import type { Store } from '../../store/store.js';
import type { Findings } from './findings.js';

/** Every id gives a text, and that text gives the id back. */
export function checkDictionary({ dictionary, tables }: Store, findings: Findings): void {
  const lists = [
    ['parts', dictionary.parts, TableKind.partHashes],
    ['terms', dictionary.terms, TableKind.termHashes],
  ] as const;
  for (const [name, list, hashKind] of lists) {
    findings.examine(
      () => `the dictionary's ${name}`,
      () => {
        const { rows } = tables.get(hashKind);
        return rows === list.size ? undefined : `there are ${list.size}, and ${rows} in their hash table`;
      },
    );
    for (let block = 0; list.size > 0 && block <= list.size >>> PAGE_BITS; block++) {
      findings.examine(
        () => `the dictionary's ${name}`,
        () => pageFault(list, block),
      );
    }
  }
}

function pageFault(list: PagedList, block: number): string | undefined {
  const first = Math.max(1, block * PAGE_SIZE);
  const last = Math.min(list.size, block * PAGE_SIZE + PAGE_MASK);
  const { bytes, view, offsets, count } = list.pageOf(first);
  if (count !== (last & PAGE_MASK) + 1) return `block ${block} has the wrong number of entries`;
  for (let id = first; id <= last; id++) {
    const [start, end] = [offsets[id & PAGE_MASK], offsets[(id & PAGE_MASK) + 1]];
    const found = list.find(bytes, view, start, end, hashTerm(bytes, view, start, end));
    if (found === 0) return `number ${id} cannot be found by its text`;
    if (found !== id) return `numbers ${found} and ${id} have the same text`;
  }
  return undefined;
}
