// The scanner against the parser alone. Where lines end with CR, the scanner takes nothing.
import { describe, expect, it } from 'vitest';
import { readDocument } from '../../src/input/read.js';
import { seededRandom } from '../support/random.js';
import { badData, read } from './reading.js';

const PROLOGUE =
  '@prefix : <http://example.org/> .\nPREFIX a: <http://a/>\n@prefix true: <t:> .\n' +
  '@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n';
const IRIS = [':s', ':', 'a:a', 'a:1', ':a.b', ':a:b', ':a-', ':_', ':%41', 'true:x', '<http://b/é>'];
const ODD_IRIS = [':é', ':a.é', String.raw`:a\-b`, '<relative>', String.raw`<http://b/\u00e9>`];
const LITERALS = [
  ...['"x"', '""', '"é # ."', String.raw`"a\"\n"`, '"x"@en-GB', '"1"^^xsd:int', '"x"^^xsd:string', '"x"^^<http://b/t>'],
  ...['1', '-01', '+1.50', '1e3', '1.5E-3', 'true', 'false'],
];
const ODD_LITERALS = ["'x'", '"""a .\nb"""', '.5', '1.e3', '"x"@ar--rtl', '"x"^^:thing', String.raw`"\u0041"`, '( 1 )'];
const GAPS = [' ', ' ', ' ', '\t', '\n  ', ' # a comment .\n'];

function documentOf(random) {
  const gap = () => random.pick(GAPS);
  const some = (make, separator) => Array.from({ length: 1 + random.int(2) }, make).join(separator + gap());
  const name = () => random.pick(random.chance(0.03) ? ODD_IRIS : IRIS);
  const node = (depth) => {
    if (depth < 2 && random.chance(0.1)) return `[${random.chance(0.8) ? gap() + properties(depth + 1) : ''} ]`;
    return random.chance(0.1) ? random.pick(['_:b', '_:1', '_:_b', '_:b.c']) : name();
  };
  const object = (depth) =>
    random.chance(0.5) ? node(depth) : random.pick(random.chance(0.06) ? ODD_LITERALS : LITERALS);
  const property = (depth) => (random.chance(0.2) ? 'a' : name()) + gap() + some(() => object(depth), ',');
  const properties = (depth) => some(() => property(depth), ' ;') + (random.chance(0.1) ? ';' : '');
  const statement = () => `${node(0)}${gap()}${properties(0)}${random.pick([' .', '.'])}\n`;
  const statements = () => Array.from({ length: 1 + random.int(4) }, statement).join('');
  const part = () => {
    if (random.chance(0.15)) return `@prefix a: <http://a/${random.int(9)}#> .\n`;
    return random.chance(0.25) ? `${random.pick([':g', '_:b', ''])} {\n${statements()}}\n` : statements();
  };
  return PROLOGUE + Array.from({ length: 4 }, part).join('');
}

function mangled(text, random) {
  const at = PROLOGUE.length + random.int(text.length - PROLOGUE.length);
  return text.slice(0, at) + random.pick([...'.;,[]{}"<>:_%#@^-ae1 ', '', '']) + text.slice(at + random.int(2));
}

/** The quads, or the line of the error. */
async function outcome(text, settings) {
  try {
    const quads = await read(text, { format: 'trig', baseIri: 'http://base/', ...settings });
    return quads.map((quad) => quad.replaceAll('\\r', '\\n'));
  } catch (error) {
    if (error.code !== 'bad-data') throw error;
    return error.place.line;
  }
}

describe('the Turtle scanner', () => {
  it('gives the quads, or the line of the error, that the parser gives', async () => {
    const random = seededRandom(8);
    const outcomes = { valid: 0, invalid: 0 };
    for (let round = 0; round < 1500; round++) {
      const whole = documentOf(random);
      const text = round % 3 === 0 ? whole : mangled(whole, random);
      const expected = await outcome(text.replaceAll('\n', '\r'));
      const chunkSize = random.chance(0.3) ? 20 + random.int(200) : undefined;
      expect(await outcome(text, { chunkSize }), text).toEqual(expected);
      outcomes[typeof expected === 'number' ? 'invalid' : 'valid']++;
    }
    expect(Math.min(outcomes.valid, outcomes.invalid)).toBeGreaterThan(400);
  });

  it('reads the common statements, also after an unusual one and within a graph', async () => {
    const common = ':s a :C ;\r\n  :p "x"@en, 1.5, [ :q true ] .\n'.repeat(200);
    const text = `${PROLOGUE}${common}:s :p ( 1 ) .\n${common}:g {\n${common}}`;
    const counts = { bytes: 0, text: 0 };
    const sink = { internBytes: () => ++counts.bytes, intern: () => ++counts.text, add() {}, checkpoint() {} };
    await readDocument({ name: 'data.trig', open: () => [Buffer.from(text)] }, sink, { blankPrefix: '' });
    expect(counts.bytes).toBeGreaterThan(counts.text * 10);
  });

  it('counts its lines in the place of an error', async () => {
    const text = `${PROLOGUE}${':s :p\n  :o . # fine\r\n'.repeat(100)}:s :p missing:o .\n`;
    await expect(read(text, { format: 'turtle' })).rejects.toMatchObject(badData(/missing/, 205));
  });
});
