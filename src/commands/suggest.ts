import type { Task } from '../engine/task.js';
import { Catalog } from '../patterns/catalog.js';
import { definitionOf } from '../patterns/parse-definition.js';
import { type Suggestion, suggestionFor } from '../patterns/rewrite/suggest.js';
import type { ShapeRecord } from '../patterns/serve/shape-statistics.js';

const MAX_SUGGESTIONS = 20;

/** For the first of these shapes that an index could answer, and none does, the DEFINE that would make one. */
export async function run({ shapes }: { shapes: ShapeRecord[] }, { store, budget }: Task): Promise<Suggestion[]> {
  const existing = await store.read(() => Catalog.of(store.database).served().map(definitionOf));
  const suggestions: Suggestion[] = [];
  for (const shape of shapes) {
    budget.check();
    const suggestion = suggestionFor(shape, existing);
    if (suggestion && suggestions.push(suggestion) === MAX_SUGGESTIONS) break;
  }
  return suggestions;
}
