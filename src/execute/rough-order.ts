// Comparing many numbers or times with one constant. A double for each, kept beside the dictionary's page,
// decides nearly every case without touching the parsed value, which would be a cache miss.
import { newColumn } from '../columns/columns.js';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, type Page } from '../dictionary/paged-list.js';
import { Kind } from '../expression/kind.js';
import { toValue, type Value } from '../expression/value.js';
import type { Store } from '../store/store.js';

/** Within a family, the value with the smaller double is the smaller, for `<` and for ORDER BY alike. */
const Family = { unknown: 0, none: 1, number: 2, dateTime: 3, date: 4 } as const;
/** A date without a time zone is not comparable with one that has a zone and lies this close. */
const DATE_MARGIN_SECONDS = 14 * 3600;

/** Floats are left out, since whatever meets one is rounded to a float first. */
function familyOf({ kind }: Value): number {
  if (kind <= Kind.double) return kind === Kind.float ? Family.none : Family.number;
  return kind === Kind.dateTime ? Family.dateTime : kind === Kind.date ? Family.date : Family.none;
}

export function hasRoughOrder(value: Value | undefined): value is Value {
  return value !== undefined && familyOf(value) !== Family.none;
}

/** For each id, -1 when its value is surely below `pivot`, 1 when surely above, and 0 when it takes a closer look. */
export function compareRoughly(ids: Int32Array, pivot: Value, store: Store): Int32Array {
  const family = familyOf(pivot);
  const margin = family === Family.date ? DATE_MARGIN_SECONDS : 0;
  const [below, above] = [pivot.number - margin, pivot.number + margin];
  const signs = newColumn(ids.length);
  for (let row = 0; row < ids.length; ) {
    if (ids[row] <= 0) {
      row++;
      continue;
    }
    const number = ids[row] >> PAGE_BITS;
    const page = store.dictionary.terms.pageOf(ids[row]);
    const { families, numbers } = page.keys ?? newKeys(page, store);
    for (; row < ids.length && ids[row] >> PAGE_BITS === number && ids[row] !== 0; row++) {
      const entry = ids[row] & PAGE_MASK;
      if (families[entry] === Family.unknown) {
        const value = toValue(page.textOf(entry));
        families[entry] = familyOf(value);
        numbers[entry] = value.number;
      }
      if (families[entry] === family) signs[row] = Number(numbers[entry] > above) - Number(numbers[entry] < below);
    }
  }
  return signs;
}

function newKeys(page: Page, { cache }: Store): NonNullable<Page['keys']> {
  const keys = { families: new Uint8Array(PAGE_SIZE), numbers: new Float64Array(PAGE_SIZE) };
  cache.charge(page, keys.families.byteLength + keys.numbers.byteLength);
  page.keys = keys;
  return keys;
}
