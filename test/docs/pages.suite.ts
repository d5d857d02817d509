import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { TestStore, temporaryFolder } from '../support/store.js';
import { examplesOf } from './examples.js';
import { Reader, ROOT } from './reader.js';

const SKIPPED = [
  [/^npm start/, 'test/cli/start.test.ts runs it'],
  [/^npm run (bench|soak)|^node dist\/bench/, 'it takes many minutes'],
  [/^git clone|^npm run conformance/, 'it needs the W3C suites'],
  [/--(warehouse|spark|kafka|redis)\b|^npm run test:(cluster|kafka)/, 'it needs a cluster'],
  [/^docker /, 'it needs Docker'],
  [/\bSERVICE </, 'it needs another host'],
];

/** What the pages say that an example gives. Of the others it is only asked that they succeed. */
const PRINTS = [
  ['GET moons(<http://example.org/Jupiter>)', 'Ganymede'],
  ['GET moonsOf(<http://example.org/Mars>)', 'Phobos'],
  ['/patterns/moonsOf/results', 'Amalthea'],
  ["store.get('moonsOf'", 'Amalthea'],
  ["store.get('moons'", 'Deimos'],
  ['INSERT DATA { <urn:a> <urn:b> 1 }', '{"inserted":1,"deleted":0}'],
];

/** The others start with the store that `npm start` makes. */
const WITHOUT_STORE = ['docs/library.md'];

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .map((name) => [name, examplesOf(readFileSync(join(ROOT, name), 'utf8'))])
  .filter(([, examples]) => examples.length > 0);

const sample = new TestStore();
beforeAll(async () => {
  await sample.run('load', { paths: [join(ROOT, 'examples/solar-system.ttl')] });
  await sample.run('define', { text: readFileSync(join(ROOT, 'examples/moons.rq'), 'utf8') });
  sample.store.close();
});

it('lists no example that has gone', () => {
  const texts = pages.flatMap(([, examples]) => examples.map(({ text }) => text));
  expect(SKIPPED.filter(([pattern]) => !texts.some((text) => pattern.test(text)))).toEqual([]);
  expect(PRINTS.filter(([part]) => !texts.some((text) => text.includes(part)))).toEqual([]);
});

describe.each(pages)('%s', (name, examples) => {
  let reader;
  /** A page declares a prefix once. */
  let prefixes = '';
  beforeAll(async () => {
    reader = await Reader.in(temporaryFolder());
    if (!WITHOUT_STORE.includes(name)) cpSync(sample.folder, join(reader.folder, 'db'), { recursive: true });
  });
  afterAll(() => reader.stopServer());

  for (const { language, text } of examples) {
    it(`${language}: ${text.replace(/\s+/g, ' ').slice(0, 100)}`, async ({ skip }) => {
      const whole = language === 'sparql' ? prefixes + text : text;
      if (language === 'sparql') {
        parseRequest(whole);
        prefixes += text.match(/^PREFIX .*>\n/gm)?.join('') ?? '';
      }
      const skipped = SKIPPED.find(([pattern]) => pattern.test(text));
      if (skipped) skip(skipped[1]);
      const printed = await reader.follow({ language, text: whole });
      for (const [part, expected] of PRINTS) if (text.includes(part)) expect(printed).toContain(expected);
    });
  }
});
