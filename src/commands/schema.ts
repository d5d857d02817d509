import Negotiator from 'negotiator';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { FormatWish } from '../output/formats.js';
import { type ClusterOptions, DEFAULT_CLUSTERING } from '../schema/clustering.js';
import { discoverSchema, type Schema } from '../schema/discover.js';
import { schemaShapes, schemaText } from '../schema/render.js';
import { storeSource } from '../schema/triple-source.js';

export interface SchemaCall extends Partial<ClusterOptions>, FormatWish {}

interface Format {
  name: string;
  mediaType: string;
  render(schema: Schema): Iterable<string>;
}

/** The first is the default. */
const FORMATS: Format[] = [
  { name: 'json', mediaType: 'application/json', render: (schema) => [`${JSON.stringify(schema)}\n`] },
  { name: 'turtle', mediaType: 'text/turtle', render: schemaShapes },
  { name: 'text', mediaType: 'text/plain', render: schemaText },
];
const CHUNK_CHARACTERS = 1 << 16;

/** Sends the schema that all graphs show together. */
export async function run(call: SchemaCall, task: Task): Promise<void> {
  const { eps = DEFAULT_CLUSTERING.eps, minPoints = DEFAULT_CLUSTERING.minPoints } = call;
  if (!(eps > 0 && eps <= 1)) throw new SparqlpError('bad-request', 'eps must be a number above 0 and at most 1');
  if (!(Number.isInteger(minPoints) && minPoints >= 1)) {
    throw new SparqlpError('bad-request', 'min-points must be a whole number from 1 up');
  }
  const { mediaType, render } = formatOf(call);
  const check = (): void => task.budget.check();
  const schema = await task.store.read(() => discoverSchema(storeSource(task.store, check), { eps, minPoints }, check));
  await task.send({ mediaType, chunks: chunksOf(render(schema)) });
}

function formatOf({ format, accept }: FormatWish): Format {
  const wanted =
    format || new Negotiator({ headers: { accept: accept || '*/*' } }).mediaType(FORMATS.map((it) => it.mediaType));
  const found = FORMATS.find(({ name, mediaType }) => wanted === name || wanted === mediaType);
  if (found) return found;
  const offers = FORMATS.map(({ name, mediaType }) => `${name} (${mediaType})`).join(', ');
  throw new SparqlpError('not-acceptable', `the schema is not available as ${format || accept}; use one of ${offers}`);
}

function* chunksOf(texts: Iterable<string>): Generator<Uint8Array> {
  let pending = '';
  for (const text of texts) {
    pending += text;
    if (pending.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(pending);
    pending = '';
  }
  yield Buffer.from(pending);
}
