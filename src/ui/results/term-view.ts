import {
  datatypeOf,
  directionOf,
  iriValue,
  isIri,
  isLiteral,
  isTripleTerm,
  languageOf,
  lexicalForm,
  type Term,
  tripleParts,
} from '../../rdf/term.js';
import { XSD, XSD_STRING } from '../../rdf/vocabulary.js';
import { element } from '../dom.js';
import { type Prefixes, prefixedName } from '../prefixes.js';

/** Any other scheme may run code, or open a program. */
const WEB_ADDRESS = /^https?:\/\//i;

const SELF_EVIDENT = ['integer', 'decimal', 'double', 'boolean'].map((name) => XSD + name);

export function iriView(value: string, prefixes: Prefixes): HTMLElement {
  const text = prefixedName(value, prefixes) ?? value;
  const common = { className: 'iri', title: value };
  if (!WEB_ADDRESS.test(value)) return element('span', common, text);
  return element('a', { ...common, href: value, target: '_blank', rel: 'noopener noreferrer' }, text);
}

export function termView(term: Term, prefixes: Prefixes): HTMLElement {
  if (isTripleTerm(term)) {
    const parts = tripleParts(term).flatMap((part) => [termView(part, prefixes), ' ']);
    return element('span', {}, '<<( ', ...parts, ')>>');
  }
  if (isIri(term)) return iriView(iriValue(term), prefixes);
  if (!isLiteral(term)) return element('span', {}, term);
  const datatype = datatypeOf(term);
  if (SELF_EVIDENT.includes(datatype))
    return element('span', { className: 'number', title: datatype }, lexicalForm(term));
  const tag = tagOf(term, prefixes);
  // Isolated, so that direction marks in it cannot reorder the text around it.
  const text = element('bdi', { className: 'literal', dir: directionOf(term) || 'auto' }, lexicalForm(term));
  return element('span', {}, text, tag !== '' && element('small', {}, tag));
}

function tagOf(term: Term, prefixes: Prefixes): string {
  if (languageOf(term)) return term.slice(term.lastIndexOf('@'));
  const datatype = datatypeOf(term);
  if (datatype === XSD_STRING) return '';
  return prefixedName(datatype, prefixes) ?? datatype.replace(XSD, 'xsd:');
}
