// Usage: npm run test:files -- DIR
// Each RDF file in DIR must come back from `load` and `dump` as the dataset that Oxigraph reads in it.
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { messageOf } from '../src/errors.js';
import { documentsAt, type RdfDocument } from '../src/input/document.js';
import { parseQuads } from './graph.js';
import { assertSame } from './isomorphism.js';
import { roundTrip } from './round-trip.js';

async function check({ name, baseIri }: RdfDocument): Promise<number> {
  const plainName = name.replace(/\.gz$/, '');
  const bytes = plainName === name ? readFileSync(name) : gunzipSync(readFileSync(name));
  const expected = parseQuads(bytes.toString(), extname(plainName).slice(1), baseIri);
  assertSame(expected, parseQuads(await roundTrip({ paths: [name] }), 'nq'));
  return expected.length;
}

const documents = await documentsAt(process.argv.slice(2));
if (documents.length === 0) {
  console.error('Usage: npm run test:files -- DIR, where DIR holds RDF files, plain or gzipped');
  process.exit(2);
}
let failed = 0;
for (const document of documents) {
  try {
    console.log(`${document.name}: ${await check(document)} quads came back`);
  } catch (error) {
    failed++;
    console.log(`FAILED ${document.name}\n${messageOf(error)}`);
  }
}
console.log(`\n${documents.length - failed} passed, ${failed} failed, 0 skipped`);
if (failed > 0) process.exitCode = 1;
