import type { Suggestion } from '../../patterns/rewrite/suggest.js';
import { termOfText } from '../../patterns/serve/arguments.js';
import { iri, type Term } from '../../rdf/term.js';
import { events, may, ROOT, readJson } from '../api.js';
import { badge, box, button, type Child, element, field, form, note } from '../dom.js';
import { someKey } from '../editor/examples.js';
import { counted, duration, size } from '../figures.js';
import { type Index, listIndexes } from '../knowledge.js';
import { Outlet } from '../outlet.js';
import { declaredIn, type Prefixes } from '../prefixes.js';
import { answerView } from '../results/answer.js';
import { statementView } from '../results/job-card.js';
import type { Edit, View } from './view.js';

const STATES: Record<Index['state'], string> = {
  current: 'It reflects every write.',
  outdated: 'GET evaluates its query until it is rebuilt.',
  snapshot: 'It reads another server, so only Refresh renews it.',
  building: 'It answers once it is built.',
};
const BUILD_POLL_MILLISECONDS = 1000;

export function indexesView(edit: Edit): View {
  const [defined, suggested, change] = [new Outlet(), new Outlet(), new Outlet()];
  const send = (text: string): void => {
    void change.show((signal) => statementView(text, signal));
    change.element.scrollIntoView({ block: 'center' });
  };
  let cards = new Map<string, IndexCard>();
  let timer: ReturnType<typeof setTimeout> | undefined;

  const definedView = async (signal: AbortSignal): Promise<Child[]> => {
    const indexes = await listIndexes(signal);
    // A card is kept for as long as its definition, with what the user typed into it.
    cards = new Map(indexes.map((it) => [it.definition, cards.get(it.definition) ?? indexCard(it, send, edit)]));
    clearTimeout(timer);
    if (indexes.some(({ state }) => state === 'building')) timer = setTimeout(reload, BUILD_POLL_MILLISECONDS);
    if (indexes.length === 0) return [note('There is no index yet. A DEFINE in the editor makes one.')];
    return indexes.map((index) => cards.get(index.definition)?.(index));
  };
  const suggestedView = async (signal: AbortSignal): Promise<Child[]> => {
    if (!may('read')) return [];
    const { suggestions } = await readJson<{ suggestions: Suggestion[] }>('read', 'patterns/suggestions', { signal });
    const none = note('None yet. They come from queries that are repeated with different constants.');
    const shown = suggestions.map((suggestion) => suggestionCard(suggestion, send, edit));
    return [element('h2', {}, 'Suggested indexes'), ...(shown.length > 0 ? shown : [none])];
  };
  const root = box('', element('h2', {}, 'Indexes'), change.element, defined.element, suggested.element);
  const reload = (): void => {
    if (root.isConnected) void Promise.all([defined.show(definedView), suggested.show(suggestedView)]);
  };
  events.addEventListener('indexes', reload);
  return { element: root, enter: reload };
}

/** Brings the card up to date with the index's state. */
type IndexCard = (index: Index) => HTMLElement;

function indexCard(index: Index, send: (text: string) => void, edit: Edit): IndexCard {
  const { written: name, parameters, definition } = index;
  const prefixes = declaredIn(definition);
  const result = new Outlet();
  const inputs = parameters.map(() => element('input', { placeholder: 'IRI, number or text', spellcheck: false }));
  const answer = (signal: AbortSignal): Promise<Child[]> => {
    const terms = inputs.map(({ value }, at) => argumentOf(value, parameters[at], prefixes));
    return answerView(`GET ${name}(${terms.join(', ')})`, signal, prefixes);
  };
  const answerSomeKey = async (signal: AbortSignal): Promise<Child[]> => {
    const key = await someKey(index);
    if (!key) return [note('No key was found to try.')];
    for (const [at, input] of inputs.entries()) input.value = key[at];
    return answer(signal);
  };
  const trial = button('Try a key', () => result.show(answerSomeKey, 'Running'));
  const call = form(
    () => result.show(async (signal) => answer(signal), 'Running'),
    ...inputs.map((input, at) => field(`?${parameters[at]}`, input)),
    element('button', { className: 'primary' }, 'Get'),
    parameters.length > 0 && trial,
  );
  const drop = (): unknown => confirm(`Drop the index ${name}?`) && send(`UNDEFINE ${name}`);
  const actions = [
    button('Edit', () =>
      edit(definition.replace(/^(\s*|[^#\n]*prefix.*>\s*)define(?!\s+or\s+replace\s)(?=\s)/im, '$1DEFINE OR REPLACE')),
    ),
    button('Refresh', () => send(`REFRESH ${name}`)),
    button('Drop', drop),
  ];
  const query = parameters.map((parameter) => `${parameter}=…`).join('&');
  const url = `${ROOT}patterns/${encodeURIComponent(index.name)}/results${query && `?${query}`}`;
  const source = element('details', {}, element('summary', {}, 'Definition and URL'), code(definition), code(url));
  const [heading, facts] = [box('heading'), note()];
  const card = box('card index', box('bar', heading, ...actions), facts, source, call, result.element);
  return ({ state, keys, rows, bytes, hits }) => {
    const signature = `${name}(${parameters.map((parameter) => `?${parameter}`).join(', ')})`;
    heading.replaceChildren(element('h3', {}, signature), badge(state));
    const figures = [counted(keys, 'key'), counted(rows, 'row'), size(bytes), counted(hits, 'hit')];
    facts.textContent = `${figures.join(' · ')}. ${STATES[state]}`;
    trial.hidden = !may('read') || state === 'snapshot';
    return card;
  };
}

/** As the results route reads it, and with the definition's prefixes too. */
function argumentOf(text: string, parameter: string, prefixes: Prefixes): Term {
  const [, label, local] = /^([^\s:]*):(\S*)$/.exec(text) ?? [];
  const namespace = prefixes.get(label);
  return namespace === undefined ? termOfText(text, parameter) : iri(namespace + local);
}

function suggestionCard(suggestion: Suggestion, send: (text: string) => void, edit: Edit): HTMLElement {
  const { name, define, count, milliseconds } = suggestion;
  const actions = [button('Edit', () => edit(define)), button('Define', () => send(define), 'primary')];
  return box(
    'card suggestion',
    box('bar', box('heading', element('h3', {}, name)), ...actions),
    note(`It would have answered ${counted(count, 'query', 'queries')}, which took ${duration(milliseconds)} in all.`),
    code(define),
  );
}

function code(text: string): HTMLElement {
  return element('pre', {}, text.trim());
}
