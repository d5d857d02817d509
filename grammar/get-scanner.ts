// The HTTP thread tries this on every request, so it must not load the parser.
import type { Get } from '../src/algebra/request.js';
import { literal, type Term } from '../src/rdf/term.js';
import { XSD } from '../src/rdf/vocabulary.js';
import { QuickScanner } from './quick-scanner.js';
import { NAME, rowCount } from './terminals.js';

const GET = /get[ \t\r\n]+/iy;
const BARE_NAME = new RegExp(`${NAME}(?=[ \\t\\r\\n]*\\()`, 'y');
const BOOLEAN = /(?:true|false)(?=[ \t\r\n,)])/iy;
const LIMIT = /limit[ \t\r\n]+(\d+)/iy;
const OFFSET = /offset[ \t\r\n]+(\d+)/iy;

/** What `parseRequest` gives for an ordinary GET statement. `undefined` for any other text, and for unusual GETs. */
export function scanGet(text: string): Get | undefined {
  const scanner = QuickScanner.afterPrologue(text);
  if (!scanner?.skip(GET)) return undefined;
  const name = scanner.take(BARE_NAME) ?? scanner.iri()?.slice(1, -1);
  if (name === undefined || scanner.skipGaps() !== '(') return undefined;
  scanner.at++;
  const terms = scanArguments(scanner);
  if (!terms) return undefined;
  scanner.at++;
  if (scanner.skipGaps() === undefined) return { type: 'get', name, arguments: terms, offset: 0 };

  let limit = scanCount(scanner, LIMIT);
  const offset = scanCount(scanner, OFFSET) ?? 0;
  limit ??= scanCount(scanner, LIMIT);
  if (scanner.skipGaps() !== undefined) return undefined;
  return { type: 'get', name, arguments: terms, offset, ...(limit !== undefined && { limit }) };
}

/** Stops at the closing parenthesis. */
function scanArguments(scanner: QuickScanner): Term[] | undefined {
  const terms: Term[] = [];
  if (scanner.skipGaps() === ')') return terms;
  for (;;) {
    const truth = scanner.take(BOOLEAN);
    const term = truth ? literal(truth.toLowerCase(), `${XSD}boolean`) : scanner.constant();
    if (term === undefined) return undefined;
    terms.push(term);
    const next = scanner.skipGaps();
    if (next !== ',') return next === ')' ? terms : undefined;
    scanner.at++;
    scanner.skipGaps();
  }
}

function scanCount(scanner: QuickScanner, clause: RegExp): number | undefined {
  scanner.skipGaps();
  const found = scanner.match(clause);
  return found ? rowCount(Number(found[1])) : undefined;
}
