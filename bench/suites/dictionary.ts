import { SPLIT_STRATEGIES } from '../../src/dictionary/iri-split.js';
import { Store } from '../../src/store/store.js';
import { lubm, swdf } from '../data/datasets.js';
import { loadSparqlp, sparqlp } from '../engines/sparqlp.js';
import { megabytes } from '../report/report.js';
import { requireSparqlp, type Suite } from '../suite.js';

function sizesOf({ database, dictionary }: Store): { parts: number; text: number; stored: number; whole: number } {
  const { terms, parts } = dictionary;
  const textBytes = (list: typeof terms): number => {
    let bytes = 0;
    for (let id = 1; id <= list.size; id++) bytes += Buffer.byteLength(list.textOf(id));
    return bytes;
  };
  const storedBytes = (table: string): number => database.value<number>(`SELECT sum(length(data)) FROM ${table}`) ?? 0;
  const stored = storedBytes('terms') + storedBytes('parts');
  return { parts: parts.size, text: textBytes(parts), stored, whole: textBytes(terms) };
}

export const suite: Suite = {
  async run(bench) {
    requireSparqlp(bench);
    const rows: string[][] = [];
    for (const dataset of [lubm(bench.options), swdf(bench.options)]) {
      for (const split of SPLIT_STRATEGIES) {
        const { directory } = await bench.stores.openWith(
          sparqlp,
          { id: `${dataset.id}-${split}`, title: `${dataset.title}, split at ${split}` },
          async (folder) => loadSparqlp(folder, ['--split', split, await dataset.file()]),
        );
        const store = new Store(directory);
        const { parts, text, stored, whole } = await store.read(() => sizesOf(store)).finally(() => store.close());
        rows.push([dataset.title, split, parts.toLocaleString('en'), ...[text, stored, whole].map(megabytes)]);
      }
    }
    return {
      caption:
        'The dictionary under each `--split`. Stored is its compressed blocks of parts and of terms, literals ' +
        'included, without the hash tables that find a term.',
      tables: [
        [['Data', 'Split', 'Parts', 'Text of the parts (MB)', 'Stored (MB)', 'Terms spelled out (MB)'], ...rows],
      ],
      targets: [],
      figures: rows,
    };
  },
};
