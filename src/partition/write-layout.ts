import { writeCharacteristicSets } from '../schema/star-estimates.js';
import { TableKind } from '../storage/schema.js';
import type { Store } from '../store/store.js';
import type { Arrangement, LayoutDescription } from './arrange.js';
import { INDEX_TABLES, ROLES } from './index-rows.js';

const SETTING = 'layout';

/** Replaces the store's layout, once its terms have the arrangement's ids and its quads are written. */
export function writeLayout(store: Store, { layout, index, ids, signatures, description }: Arrangement): void {
  const replace = (kind: TableKind, rows: Int32Array[]): void => {
    store.tables.clear(kind);
    store.tables.insert(kind, 0, rows);
  };
  replace(TableKind.groupEnds, [layout.groupEnds, layout.groupPartitions.map((partition) => partition + 1)]);
  for (const role of ROLES) replace(INDEX_TABLES[role], index[role]);
  writeCharacteristicSets(store, signatures, ids);
  store.database.set(SETTING, JSON.stringify(description));
}

export function readDescription({ database }: Store): LayoutDescription | undefined {
  const stored = database.setting<string>(SETTING);
  return stored === undefined ? undefined : JSON.parse(stored);
}
