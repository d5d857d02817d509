// `curl -d @file` drops a file's line breaks. Its first comment then swallows the rest, and what is left still
// parses: a PUT would replace a graph by a part of the file, or by nothing, and report success.
import { SparqlpError } from '../errors.js';

const EXAMINED_BYTES = 1 << 20;
/** A comment, and the tokens in which `#` starts none. One that is cut off runs to the end. */
const TOKEN = /"""[\s\S]*?(?:"""|$)|'''[\s\S]*?(?:'''|$)|"[^"]*"?|'[^']*'?|<[^<>]*>?|#/g;
const STATEMENT = /@prefix\s|\bprefix\s+[^\s:]{0,99}:\s*<|[>"]\s*\.\s*[<_]|\s[.;]\s*[\w-]{0,99}:\w/i;
/** Turtle and its kin, as against XML, JSON and compressed data. */
const LINE_SYNTAX = /^\ufeff?\s*(?:[#@]|(?:prefix|base)\s|_:|<[^\s<>!][^\s<>]*>)/i;

/** Passes the chunks on, and throws at their end if they are one line whose comment holds statements. */
export async function* withLineBreaks(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let head: Uint8Array[] | undefined = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    if (head && (chunk.includes(0x0a) || chunk.includes(0x0d))) head = undefined;
    if (bytes < EXAMINED_BYTES) head?.push(chunk);
    bytes += chunk.length;
    yield chunk;
  }
  if (!head || !hidesStatements(Buffer.concat(head).toString())) return;
  throw new SparqlpError(
    'bad-data',
    'the upload has no line break, and a comment hides its statements; curl needs --data-binary in place of -d',
  );
}

function hidesStatements(line: string): boolean {
  if (!LINE_SYNTAX.test(line)) return false;
  const text = line.replace(/\\./g, '');
  for (const { 0: token, index } of text.matchAll(TOKEN)) if (token === '#') return STATEMENT.test(text.slice(index));
  return false;
}
