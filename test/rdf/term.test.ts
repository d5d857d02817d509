import { describe, expect, it } from 'vitest';
import * as term from '../../src/rdf/term.js';
import { RDF_DIR_LANG_STRING, XSD } from '../../src/rdf/vocabulary.js';

describe('terms', () => {
  it.each(['', 'plain', 'a "quote" and \\', 'tab\tline\n', '\0\x7f\uffff', '😀', '"@en', '"^^<x>'])(
    'keep the lexical form %j',
    (text) => {
      for (const made of [term.literal(text), term.literal(text, `${XSD}integer`), term.languageLiteral(text, 'en')]) {
        expect(term.lexicalForm(made)).toBe(text);
        expect(made).not.toMatch(/[\t\n\0]/);
      }
    },
  );

  it('keep the spelling of a language tag, and compare without it', () => {
    const made = term.languageLiteral('Mail@Home', 'en-GB', 'rtl');
    expect([term.languageOf(made), term.directionOf(made), term.datatypeOf(made)]).toEqual([
      'en-GB',
      'rtl',
      RDF_DIR_LANG_STRING,
    ]);
    expect(term.termIdentity(made)).toBe('"Mail@Home"@en-gb--rtl');
  });

  it('nest as triple terms', () => {
    const inner = term.tripleTerm('_:a', '<p:p>', '"x )>> y"');
    expect(term.tripleParts(term.tripleTerm(term.iri('s:a b'), '<p:p>', inner))).toEqual([
      '<s:a\\u0020b>',
      '<p:p>',
      inner,
    ]);
  });
});
