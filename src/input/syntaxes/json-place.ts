import { messageOf } from '../../errors.js';

export type JsonPath = (string | number)[];

export function lineAt(text: string, offset: number): number {
  const lineEnds = /\r\n?|\n/g;
  let line = 1;
  while (lineEnds.test(text) && lineEnds.lastIndex <= offset) line++;
  return line;
}

/** V8 states a position, or quotes ten characters either side of the fault, or has met the end. */
export function offsetOfSyntaxError(text: string, error: unknown): number {
  const message = messageOf(error);
  const position = / at position (\d+)/.exec(message);
  if (position) return Number(position[1]);
  const quoted = /^Unexpected token '(.)', (\.\.\.)?"(.*)"(\.\.\.)? is not valid JSON$/s.exec(message);
  if (!quoted) return text.length;
  return quoted[2] ? text.indexOf(quoted[3]) + 10 : text.indexOf(quoted[1]);
}

/** The keys that an object of valid JSON has had before, of which parsing keeps only the last. */
export function* repeatedKeys(text: string): Generator<{ key: string; offset: number }> {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: quoted, 2: colon, index } of text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")\s*(:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    if (token === '}') open.pop();
    if (!colon) continue;
    const keys = open[open.length - 1];
    if (keys.has(quoted)) yield { key: JSON.parse(quoted), offset: index };
    keys.add(quoted);
  }
}

/** Where the member or element at `path` starts in valid JSON. */
export function offsetOfPath(text: string, path: JsonPath): number {
  const current: JsonPath = [];
  let expectsKey = false;
  for (const { 0: token, index } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],]|[^\s{}[\],:"]+/g)) {
    const last = current.length - 1;
    if (token === '}' || token === ']') {
      current.pop();
      expectsKey = false;
    } else if (token === ',') {
      const step = current[last];
      if (typeof step === 'number') current[last] = step + 1;
      else expectsKey = true;
    } else {
      if (expectsKey) current[last] = JSON.parse(token);
      if (current.length === path.length && current.every((step, depth) => step === path[depth])) return index;
      expectsKey = token === '{';
      if (token === '{' || token === '[') current.push(token === '{' ? '' : 0);
    }
  }
  return 0;
}

/** The path of the first value, outermost first, that passes the test. */
export function findPath(
  value: unknown,
  test: (value: unknown, path: Readonly<JsonPath>) => boolean,
  path: JsonPath = [],
): JsonPath | undefined {
  if (test(value, path)) return path;
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, member] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    path.push(key);
    if (findPath(member, test, path)) return path;
    path.pop();
  }
  return undefined;
}

/**
 * Where JSON-LD fails, for a processor that does not say: at each depth, the first member that makes it fail. An
 * object keeps its `@context` throughout, since the other members mean nothing without it.
 */
export async function pathOfFailure(value: unknown, fails: (value: unknown) => Promise<boolean>): Promise<JsonPath> {
  if (typeof value !== 'object' || value === null) return [];
  const entries = Object.entries(value);
  const context = entries.filter(([key]) => key === '@context');
  // A node that has nothing but its id is not looked at, so a fault in the id shows only after the other members.
  const rank = ([key]: [string, unknown]): number => Number(key === '@id' || key === 'id');
  const members = entries.filter(([key]) => key !== '@context').sort((a, b) => rank(a) - rank(b));
  const firstOf = (count: number): object =>
    Array.isArray(value) ? value.slice(0, count) : Object.fromEntries([...context, ...members.slice(0, count)]);
  let [low, high] = [0, members.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (await fails(firstOf(middle))) high = middle;
    else low = middle + 1;
  }
  if (low === 0) return context.map(([key]) => key);
  const [key, member] = members[low - 1];
  if (Array.isArray(value)) return [low - 1, ...(await pathOfFailure(member, (part) => fails([part])))];
  return [key, ...(await pathOfFailure(member, (part) => fails({ ...firstOf(low - 1), [key]: part })))];
}
