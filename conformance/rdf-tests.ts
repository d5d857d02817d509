// The tests of RDF syntaxes, through `load` and `dump`.
import assert from 'node:assert';
import { Readable } from 'node:stream';
import type { RdfFormat } from '../src/input/formats.js';
import { parseQuads } from './graph.js';
import { assertSame } from './isomorphism.js';
import type { Suites, TestCase } from './manifests.js';
import { roundTrip } from './round-trip.js';

export const RDF_TEST = /^Test(NTriples|NQuads|Turtle|Trig|XML)(PositiveSyntax|NegativeSyntax|Eval|PositiveC14N)$/;

export async function rdfTest({ type, entry }: TestCase, suites: Suites): Promise<void> {
  const [, syntax, kind] = RDF_TEST.exec(type) as RegExpExecArray;
  const format = (syntax === 'XML' ? 'rdfxml' : syntax.toLowerCase()) as RdfFormat;
  const action = entry.get('mf:action');
  const bytes = suites.bytesAt(suites.pathOf(action));
  const loading = roundTrip(
    { paths: ['-'], format, baseIri: action.value },
    () => Readable.from([bytes]),
    kind === 'PositiveC14N',
  );
  if (kind === 'NegativeSyntax') return assert.rejects(loading, { code: 'bad-data' });
  const actual = parseQuads(await loading, 'nq');
  if (kind === 'PositiveSyntax') return;

  const expected = suites.bytesAt(suites.pathOf(entry.get('mf:result'))).toString();
  assertSame(parseQuads(expected, 'nq'), actual);
  if (kind === 'PositiveC14N') assert.deepStrictEqual(linesOf(await loading), linesOf(expected));
}

/** A store keeps neither the order of statements nor the labels of blank nodes. */
function linesOf(text: string): string[] {
  return text
    .replace(/(^| )_:\S+/gm, '$1_:')
    .split('\n')
    .sort();
}
