// Results are read as TSV or N-Quads: both come a row to a line, so reading can stop long before a huge one ends.
import type { Term } from '../../rdf/term.js';
import { Problem, submit } from '../api.js';

export interface Rows {
  isGraph: boolean;
  columns: string[];
  /** An unbound variable is empty. */
  rows: Term[][];
  /** Whether the result goes on past `rows`. */
  isCut: boolean;
}

const MAX_ROWS = 10_000;
const MAX_CHARACTERS = 32 << 20;
const QUAD = /^([^ ]+) ([^ ]+) (".*"[^ ]*|<<\(.*\)>>|[^ ]+)(?: ([^ ]+))? \.$/s;

export async function fetchRows(text: string, signal?: AbortSignal): Promise<Rows> {
  const headers = { accept: 'text/tab-separated-values, application/n-quads' };
  const response = await submit(text, 'sparql', { headers, signal });
  const isGraph = response.headers.get('content-type')?.includes('n-quads') === true;
  const { lines, isCut } = await firstLines(response, MAX_ROWS + Number(!isGraph));
  if (!isGraph) {
    const [columns = [], ...rows] = lines.map((line) => line.split('\t'));
    return { isGraph, columns: columns.filter(Boolean), rows, isCut };
  }
  const rows = lines.map((line) => QUAD.exec(line)?.slice(1) ?? [line]);
  const columns = ['subject', 'predicate', 'object', ...(rows.some((row) => row[3]) ? ['graph'] : [])];
  return { isGraph, columns, rows, isCut };
}

async function firstLines({ body }: Response, limit: number): Promise<{ lines: string[]; isCut: boolean }> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  const lines: string[] = [];
  let [unfinished, characters] = ['', 0];
  while (reader) {
    const { done, value } = await reader.read().catch(() => {
      throw new Problem({ detail: "the reply broke off before its end; the server's log has the cause" });
    });
    if (done) break;
    if (characters > MAX_CHARACTERS && lines.length > 1) return cut();
    characters += value.length;
    const pieces = value.split('\n');
    pieces[0] = unfinished + pieces[0];
    unfinished = pieces.pop() ?? '';
    for (const line of pieces) if (lines.push(line) > limit) return cut();
  }
  return { lines, isCut: false };

  function cut(): { lines: string[]; isCut: boolean } {
    void reader?.cancel();
    return { lines: lines.slice(0, limit), isCut: true };
  }
}
