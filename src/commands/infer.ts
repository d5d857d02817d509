import type { Task } from '../engine/task.js';
import { consequences } from '../infer/closure.js';
import { RULE_SETS, type RuleSetName } from '../infer/rule-sets.js';
import type { Term } from '../rdf/term.js';
import { write } from './write.js';

export interface InferCall {
  rules: RuleSetName;
  /** Where the inferred triples go; by default, the default graph. */
  graph?: Term;
}

export interface InferReport {
  /** Triples that the target graph did not have. */
  added: number;
}

export async function run({ rules, graph }: InferCall, task: Task): Promise<InferReport> {
  const { store, budget } = task;
  const added = await write(task, async () => {
    if (store.quads.count === 0) return 0;
    const triples = await consequences(store, RULE_SETS[rules], {
      union: task.settings.unionDefaultGraph,
      budget,
      onProgress: (count) => task.progress({ stage: 'inferring', count }),
    });
    const count = triples.subjects.length;
    if (count === 0) return 0;
    task.progress({ stage: 'writing', count });
    const graphs = new Int32Array(count);
    if (graph) graphs.fill(store.dictionary.addTerms([graph])[0]);
    return store.quads.insert({ ...triples, graphs });
  });
  store.compact();
  return { added };
}
