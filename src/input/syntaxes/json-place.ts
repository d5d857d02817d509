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
