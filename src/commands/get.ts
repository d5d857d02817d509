import { scanGet } from '../../grammar/get-scanner.js';
import { type Get, refuseDatasetOfGet } from '../algebra/request.js';
import type { RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { FormatWish } from '../output/formats.js';
import { answerKeys, answerOneKey, type ManyKeys } from '../patterns/look-up.js';

export type GetCall = FormatWish & (RequestText | { get: Get } | { many: ManyKeys });

/** Sends the rows of one key or of many, from one snapshot. Returns the name of the index. */
export async function run(call: GetCall, task: Task): Promise<string> {
  const request = 'many' in call ? call.many : 'get' in call ? call.get : await parseGet(call);
  await task.store.read(async () => {
    await task.send(await ('keys' in request ? answerKeys(request, call, task) : answerOneKey(request, call, task)));
  });
  return request.name;
}

async function parseGet({ text, baseIri, dataset }: RequestText): Promise<Get> {
  refuseDatasetOfGet(dataset);
  const request = scanGet(text) ?? (await import('../../grammar/parse.js')).parseRequest(text, { baseIri });
  if (request.type === 'get') return request;
  throw new SparqlpError('bad-request', `expected a GET, and got ${request.type.toUpperCase()}`);
}
