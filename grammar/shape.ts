// Divides a text into its constants and the rest, its shape.
import { isIri, type Term } from '../src/rdf/term.js';
import { PREFIX, QuickScanner } from './quick-scanner.js';
import { GAP } from './terminals.js';

/** These stand in a shape for the constants. The kind matters: a literal cannot be a predicate. */
export const IRI_SLOT = '\u0001';
export const LITERAL_SLOT = '\u0002';

// biome-ignore lint/suspicious/noControlCharactersInRegex: the slots, and what an IRI would have to escape
const DOUBTFUL = /[\\\u0001\u0002\u007f]/;

const SPACE = String.raw`[ \t\r\n]`;

/** Whole tokens that belong to the shape. Each is written so that it cannot match a mere part of a token. */
const SHAPE_TOKENS = [
  GAP,
  String.raw`[?$]\w+`,
  // Numbers and strings that are no terms.
  String.raw`(?:limit|offset)${SPACE}+\d+`,
  `separator${SPACE}*=${SPACE}*(?:"(?!"")[^"\\r\\n]*"|'(?!'')[^'\\r\\n]*')`,
  // A sign may be an operator, as in `?a -1`.
  String.raw`[+-](?:(?:\d+(?:\.\d*)?|\.\d+)e[+-]?\d+|\d*\.\d+|\d+)?`,
  String.raw`(?!${PREFIX})[a-z]\w*`,
  String.raw`_:\w(?:[\w.-]*[\w-])?`,
  String.raw`[{}()[\],;*/|!=>&?]|\.(?!\d)|\^(?!\^)`,
  // An operator only where no IRI can start.
  `<=?(?=${SPACE})`,
];
const SHAPE_RUN = new RegExp(`(?:${SHAPE_TOKENS.join('|')})*`, 'iy');
const CALL = new RegExp(`${GAP}*\\(`, 'y');
const BEFORE_CONSTANT = ' \t\r\n{}()[],;*/|!=>&^';

/** `undefined` where there is any doubt that the lexer would find the same constants. */
export function liftConstants(text: string): { shape: string; constants: Term[] } | undefined {
  const scanner = QuickScanner.afterPrologue(text);
  if (!scanner || DOUBTFUL.test(text)) return undefined;
  const constants: Term[] = [];
  let shape = '';
  for (;;) {
    shape += scanner.take(SHAPE_RUN);
    if (scanner.at === text.length) return { shape, constants };
    // After anything else a constant might join the token before it, as in `UNDEF1.5`; `<` and quotes never do.
    if (!BEFORE_CONSTANT.includes(text[scanner.at - 1]) && !'<"'.includes(text[scanner.at])) return undefined;
    const constant = scanner.constant();
    if (constant === undefined) return undefined;
    CALL.lastIndex = scanner.at;
    if (isIri(constant) && CALL.test(text)) {
      // Another function makes another plan.
      shape += constant;
    } else {
      shape += isIri(constant) ? IRI_SLOT : LITERAL_SLOT;
      constants.push(constant);
    }
  }
}
