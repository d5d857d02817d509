// Semi-naive evaluation: the rules take turns, each on what was added since its last, until none adds anything.
import { ColumnBuilder } from '../columns/columns.js';
import type { Budget } from '../execute/budget.js';
import type { QuadColumns } from '../store/quad-columns.js';
import type { Store } from '../store/store.js';
import { Facts } from './facts.js';
import { termNamed } from './names.js';
import { type Addition, Delta, type Rule } from './rule.js';
import type { RuleSet } from './rule-sets.js';

export interface ClosureOptions {
  /** Whether the premises are all graphs, and not the default graph alone. */
  union: boolean;
  budget: Budget;
  onProgress(triples: number): void;
}

/** Inside a write: the triples that follow from the premises and are not among them. No quad is changed. */
export async function consequences(
  store: Store,
  { rules, vocabulary }: RuleSet,
  options: ClosureOptions,
): Promise<Omit<QuadColumns, 'graphs'>> {
  store.dictionary.addTerms(vocabulary.map(termNamed));
  const facts = new Facts(store, options.budget);
  const additions = await thenUndo(store, () => {
    if (options.union) facts.mergeNamedGraphs();
    return saturate(facts, rules, options);
  });
  const [subjects, predicates, objects] = [new ColumnBuilder(), new ColumnBuilder(), new ColumnBuilder()];
  for (const { predicate, bySubject } of additions) {
    if (!facts.isIri(predicate)) continue;
    subjects.append(bySubject[0]);
    predicates.repeat(predicate, bySubject[0].length);
    objects.append(bySubject[1]);
  }
  return { subjects: subjects.build(), predicates: predicates.build(), objects: objects.build() };
}

function saturate(facts: Facts, rules: Rule[], { budget, onProgress }: ClosureOptions): Addition[] {
  const additions: Addition[] = [];
  /** How many additions there were when each rule last began. */
  const seen = new Map<Rule, number>();
  let triples = 0;
  for (let turn = 0; ; turn++) {
    const rule = rules[turn % rules.length];
    const since = seen.get(rule);
    if (since === additions.length) return additions;
    budget.check();
    onProgress(triples);
    seen.set(rule, additions.length);
    rule(facts, since === undefined ? undefined : new Delta(additions.slice(since), rule));
    for (const pairs of facts.commit()) {
      additions.push({ ...pairs, rule });
      triples += pairs.bySubject[0].length;
    }
  }
}

class Undo<Result> {
  constructor(readonly result: Result) {}
}

function thenUndo<Result>(store: Store, work: () => Result): Promise<Result> {
  const undone = store.attempt(() => {
    throw new Undo(work());
  });
  return undone.catch((thrown) => (thrown instanceof Undo ? thrown.result : Promise.reject(thrown)));
}
