import { requestKind } from '../../../grammar/request-kind.js';
import type { UpdateReport } from '../../update/report.js';
import { announce, events, may, Problem, submit } from '../api.js';
import { box, button, type Child, element, note } from '../dom.js';
import { Editor } from '../editor/editor.js';
import { type Example, FIRST_QUERY, indexExample, storeExamples } from '../editor/examples.js';
import { counted, figure } from '../figures.js';
import { knowledge, listIndexes } from '../knowledge.js';
import { keep, recall } from '../memory.js';
import { Outlet } from '../outlet.js';
import { answerView, summary } from '../results/answer.js';
import { statementView } from '../results/job-card.js';
import { planView } from '../results/plan-tree.js';
import type { Edit, View } from './view.js';

const MAX_INDEX_EXAMPLES = 12;

export function queryView(): View & { edit: Edit } {
  const [outcome, fromStore, fromIndexes] = [new Outlet(), new Outlet(), new Outlet()];
  let isUpdate = false;
  const show = (view: typeof planView): void => {
    // Only Stop may cancel an update, or the user would never learn how it ended.
    if (isUpdate && outcome.isBusy) return;
    const { text } = editor;
    isUpdate = requestKind(text) === 'update';
    const marking = (error: unknown): never => {
      const { code, line, column }: Partial<Problem['details']> = error instanceof Problem ? error.details : {};
      if (line && code === 'syntax' && editor.text === text) editor.markFault(line, column);
      throw error;
    };
    void outcome.show((signal) => view(text, signal).catch(marking), 'Running');
  };
  const [run, explain] = [() => show(outcomeView), () => show(planView)];
  const changed = (): void => {
    const { text } = editor;
    explainButton.disabled = !['query', 'get'].includes(requestKind(text));
    keep('localStorage', 'draft', text);
  };
  const explainButton = button('Explain', explain);
  const editor = new Editor({ run, explain: () => explainButton.click(), changed });
  editor.text = recall('localStorage', 'draft') ?? FIRST_QUERY;

  const edit: Edit = (text) => {
    editor.text = text;
    editor.focus();
  };
  const list = (heading: string, examples: Example[]): Child[] => {
    const items = examples.map(({ title, text }) =>
      element(
        'li',
        {},
        button(title, async () => edit(await text())),
      ),
    );
    return items.length > 0 ? [element('h2', {}, heading), element('ul', {}, ...items)] : [];
  };
  const listCalls = (): Promise<void> =>
    fromIndexes.show(async (signal) => {
      const indexes = may('patterns') ? await listIndexes(signal) : [];
      return list('Indexes', indexes.slice(0, MAX_INDEX_EXAMPLES).map(indexExample));
    });
  events.addEventListener('indexes', listCalls);
  let isEmpty = false;
  // Examples that are a write behind still work, so only the first data is worth a new look at the schema.
  events.addEventListener('data', () => isEmpty && fromStore.show(storeView));
  const storeView = async (): Promise<Child[]> => {
    const known = await knowledge();
    isEmpty = known.layout.quads === 0;
    const invitation = note('The store is empty. ', element('a', { href: '#upload' }, 'Upload a file'), '.');
    return isEmpty ? [invitation] : list('Examples', storeExamples(known));
  };

  const keys = note('Ctrl+Enter runs · Ctrl+Space completes');
  const main = box(
    'work',
    editor.element,
    box('bar', button('Run', run, 'primary'), explainButton, keys),
    outcome.element,
  );
  return {
    element: box('query', main, element('aside', {}, fromStore.element, fromIndexes.element)),
    edit,
    enter: () => Promise.all([fromStore.show(storeView), listCalls()]),
  };
}

async function outcomeView(text: string, signal: AbortSignal): Promise<Child[]> {
  const kind = requestKind(text);
  if (kind === 'query' || kind === 'get') return answerView(text, signal);
  if (kind !== 'update') return statementView(text, signal);
  const { inserted, deleted }: UpdateReport = await (await submit(text, 'sparql', { signal })).json();
  if (inserted + deleted > 0) announce('data');
  return [summary(`Inserted ${counted(inserted, 'quad')} and deleted ${figure(deleted)}`)];
}
