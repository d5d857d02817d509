import { queryForm } from '../../../grammar/request-kind.js';
import { submit } from '../api.js';
import { box, button, type Child, element, note, table, tableRow } from '../dom.js';
import { counted, duration, figure } from '../figures.js';
import { Outlet } from '../outlet.js';
import { declaredIn, type Prefixes } from '../prefixes.js';
import { fetchRows, type Rows } from './rows.js';
import { termView } from './term-view.js';

const PAGE_ROWS = 100;
/** By label: the server's format and the file's extension. */
const SOLUTION_DOWNLOADS = { CSV: ['csv-safe', 'csv'], JSON: ['json', 'json'] };
const GRAPH_DOWNLOADS = { TriG: ['trig', 'trig'], 'N-Quads': ['nquads', 'nq'] };

/** Runs a query or a GET, and shows its result. */
export async function answerView(text: string, signal: AbortSignal, prefixes = declaredIn(text)): Promise<Child[]> {
  const started = performance.now();
  const took = (): string => `in ${duration(performance.now() - started)}`;
  if (queryForm(text) === 'ask') {
    const { boolean } = await (await submit(text, 'sparql', { signal })).json();
    return [summary(`Answered ${took()}`), element('p', { className: 'verdict' }, String(boolean))];
  }
  const result = await fetchRows(text, signal);
  const count = counted(result.rows.length, result.isGraph ? 'triple' : 'row');
  const saving = new Outlet();
  const downloads = Object.entries(result.isGraph ? GRAPH_DOWNLOADS : SOLUTION_DOWNLOADS).map(([label, how]) =>
    button(`Download ${label}`, () => saving.show((stop) => download(text, how, stop), 'Downloading')),
  );
  const said = result.isCut
    ? `The first ${count} ${took()}. There are more, and a download has all`
    : `${count} ${took()}`;
  return [box('bar', summary(said), ...downloads), saving.element, ...pagedTable(result, prefixes)];
}

export function summary(text: string): HTMLElement {
  return element('p', { className: 'summary', role: 'status' }, text);
}

function pagedTable({ columns, rows }: Rows, prefixes: Prefixes): Child[] {
  const body = element('tbody');
  const position = note();
  let first = 0;
  const turn = (pages: number): void => {
    first += pages * PAGE_ROWS;
    const shown = rows.slice(first, first + PAGE_ROWS);
    body.replaceChildren(
      ...shown.map((row) => tableRow(columns.map((_, at) => row[at] && termView(row[at], prefixes)))),
    );
    position.textContent = `${figure(first + 1)} to ${figure(first + shown.length)}`;
    previous.disabled = first === 0;
    next.disabled = first + PAGE_ROWS >= rows.length;
    scroller.scrollTop = 0;
  };
  const [previous, next] = [button('Previous', () => turn(-1)), button('Next', () => turn(1))];
  const scroller = table(columns, body);
  turn(0);
  return [columns.length > 0 && scroller, rows.length > PAGE_ROWS && box('bar', position, previous, next)];
}

async function download(text: string, [format, extension]: string[], signal: AbortSignal): Promise<Child[]> {
  const response = await submit(text, `sparql?format=${format}`, { signal });
  const href = URL.createObjectURL(await response.blob());
  element('a', { href, download: `results.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return [];
}
