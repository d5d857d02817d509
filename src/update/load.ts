// LOAD, which reads a document as it arrives.
import type { UpdateOperation } from '../algebra/request.js';
import type { Buses } from '../engine/buses.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { type LoadOptions, loadDocuments } from '../ingest/load.js';
import { charsetOf, FORMATS, formatByMediaType } from '../input/formats.js';
import { iriValue } from '../rdf/term.js';
import { describeUrl, parseRemoteUrl } from '../remote/address-policy.js';
import { isSilenced } from '../remote/silence.js';
import { ensured } from './graphs.js';
import { NO_CHANGE, type UpdateReport } from './report.js';

type Load = Extract<UpdateOperation, { type: 'load' }>;

const ACCEPT = [...Object.values(FORMATS).map(({ mediaTypes }) => mediaTypes[0]), '*/*;q=0.1'].join(', ');

export async function loadRemote(load: Load, buses: Buses, task: Task, options: LoadOptions): Promise<UpdateReport> {
  try {
    const response = await buses.fetch(iriValue(load.source), { headers: { accept: ACCEPT } });
    try {
      return await loadResponse(load, response, task, options);
    } finally {
      if (response.body?.locked === false) await response.body.cancel().catch(() => {});
    }
  } catch (error) {
    task.budget.check();
    if (load.silent && isSilenced(error)) return NO_CHANGE;
    throw error;
  }
}

async function loadResponse(
  load: Load,
  response: Response,
  { store }: Task,
  options: LoadOptions,
): Promise<UpdateReport> {
  const { status, body, headers } = response;
  const url = parseRemoteUrl(response.url || iriValue(load.source));
  const name = describeUrl(url);
  const contentType = headers.get('content-type') ?? '';
  if (!body || (status !== 200 && status !== 203)) {
    throw new SparqlpError('remote', `cannot LOAD ${name}: it answered with status ${status}`);
  }
  if (/^\s*(text\/html|application\/xhtml)/i.test(contentType)) {
    throw new SparqlpError('remote', `cannot LOAD ${name}: it is a web page, not RDF`);
  }
  // A password in the URL must not find its way into the IRIs that are resolved against it.
  url.username = url.password = '';
  const document = {
    name,
    open: () => body,
    format: formatByMediaType(contentType),
    charset: charsetOf(contentType),
    baseIri: url.href,
    graph: load.graph,
  };
  const work = async (): Promise<UpdateReport> => {
    const { added } = await loadDocuments(store, [document], options);
    if (load.graph) ensured(load.graph, store);
    return { inserted: added, deleted: 0 };
  };
  return load.silent ? store.attempt(work) : work();
}
