import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { FormatWish } from '../output/formats.js';
import { readLayout } from '../partition/layout.js';
import { type ClusterOptions, DEFAULT_CLUSTERING } from '../schema/clustering.js';
import { discoverSchema } from '../schema/discover.js';
import { schemaFormatOf } from '../schema/render.js';
import { storeSource } from '../schema/triple-source.js';

export interface SchemaCall extends Partial<ClusterOptions>, FormatWish {}

const CHUNK_CHARACTERS = 1 << 16;

/** Sends the schema that all graphs show together. */
export async function run(call: SchemaCall, task: Task): Promise<void> {
  const { eps = DEFAULT_CLUSTERING.eps, minPoints = DEFAULT_CLUSTERING.minPoints } = call;
  if (!(eps > 0 && eps <= 1)) throw new SparqlpError('bad-request', 'eps must be a number above 0 and at most 1');
  if (!(Number.isInteger(minPoints) && minPoints >= 1)) {
    throw new SparqlpError('bad-request', 'min-points must be a whole number from 1 up');
  }
  const { mediaType, render } = schemaFormatOf(call);
  const check = (): void => task.budget.check();
  const { store } = task;
  const schema = await store.read(() =>
    discoverSchema(storeSource(store, check), { eps, minPoints }, readLayout(store), check),
  );
  await task.send({ mediaType, chunks: chunksOf(render(schema)) });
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
