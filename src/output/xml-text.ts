import { SparqlpError } from '../errors.js';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that XML escapes or forbids
const SPECIAL = /[\u0000-\u001f&<>"\ufffe\uffff]/g;
// White space goes by reference because parsers normalise it in attributes, and carriage returns everywhere.
const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** Text fit for an element or a double-quoted attribute. */
export function escapeXml(text: string): string {
  return text.replace(SPECIAL, (character: string, offset: number) => {
    if (character in REFERENCES) return REFERENCES[character];
    const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const near = JSON.stringify(text.slice(Math.max(0, offset - 30), offset + 30));
    throw new SparqlpError('not-acceptable', `XML cannot carry the character U+${code} in ${near}; use another format`);
  });
}

/** The attributes that give a literal its base direction, or nothing. */
export function directionAttributes(direction: string): string {
  return direction && ` xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0" its:dir="${direction}"`;
}
