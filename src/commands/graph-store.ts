// The writes of the Graph Store Protocol. Its reads are `dump`.
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { loadDocuments } from '../ingest/load.js';
import { ByteStream } from '../input/byte-stream.js';
import { decompressed } from '../input/compression/decompress.js';
import type { RdfDocument } from '../input/document.js';
import { limited, type SizeLimit } from '../input/size-limit.js';
import type { Term } from '../rdf/term.js';
import { emptyGraphs, ensured } from '../update/graphs.js';
import type { UpdateReport } from '../update/report.js';
import { loadHooks } from './load.js';
import { write } from './write.js';

/** The next `size` bytes of the upload are one document. */
export type UploadPart = Pick<RdfDocument, 'name' | 'format' | 'charset'> & { size: number };

export interface GraphStoreCall {
  graph: Term | 'default' | 'all';
  /** Whether what the graph holds goes first. */
  replaces: boolean;
  /** Without one, the graph is dropped. */
  upload?: { parts: UploadPart[]; baseIri: string; limit: SizeLimit };
}

export interface GraphStoreReport extends UpdateReport {
  created: boolean;
}

export function run({ graph, replaces, upload }: GraphStoreCall, task: Task): Promise<GraphStoreReport> {
  const { store } = task;
  const named = graph === 'default' || graph === 'all' ? undefined : graph;
  return write(task, async () => {
    const isNew = named !== undefined && !store.quads.hasGraph(store.dictionary.idOf(named));
    if (isNew && !upload) throw new SparqlpError('not-found', `the store has no graph ${graph}`);
    const type = upload && named ? 'clear' : 'drop';
    const deleted = replaces ? emptyGraphs({ type, target: graph, silent: true }, task).deleted : 0;
    if (!upload) return { inserted: 0, deleted, created: false };
    const { added } = await loadDocuments(store, documentsOf(upload, named, task), loadHooks(task));
    if (named) ensured(named, store);
    return { inserted: added, deleted, created: isNew };
  });
}

function documentsOf(upload: Required<GraphStoreCall>['upload'], graph: Term | undefined, task: Task): RdfDocument[] {
  const input = task.input()[Symbol.asyncIterator]();
  let unread: Uint8Array = new Uint8Array();
  let position = 0;
  /** Skips whatever the reader of the part before left. */
  async function* slice(start: number, end: number): AsyncGenerator<Uint8Array> {
    while (position < end) {
      if (unread.length === 0) {
        const { done, value } = await input.next();
        if (done) throw new Error('the upload is shorter than its parts');
        unread = value;
      }
      const isWanted = position >= start;
      const taken = unread.subarray(0, (isWanted ? end : start) - position);
      unread = unread.subarray(taken.length);
      position += taken.length;
      if (isWanted) yield taken;
    }
  }

  const total = { bytes: 0 };
  let offset = 0;
  return upload.parts.map(({ size, ...part }) => {
    const start = offset;
    offset += size;
    // Decompressed here, ahead of the reader, so that the limit holds for what an archive unpacks to.
    const open = (): AsyncIterable<Uint8Array> =>
      limited(decompressed(new ByteStream(slice(start, start + size)), part.name), upload.limit, total);
    return { ...part, graph, baseIri: upload.baseIri, open };
  });
}
