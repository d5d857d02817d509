/** Each engine's store of each dataset: loaded once a run, or kept from an earlier one. */
import {
  createReadStream,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { cachePath } from '../../scripts/services/install.js';
import type { Dataset } from '../data/datasets.js';
import { type Engine, type Load, type Server, timed } from '../engines/engine.js';
import type { Options } from '../options.js';
import { queryRequest, sendOnce } from './client.js';

export interface Store {
  engine: Engine;
  directory: string;
  load: Load;
  reused: boolean;
}

export interface RunningServer extends Server {
  /** From starting the process to the first answer that reads the store. */
  startSeconds: number;
}

const FIRST_QUERY = 'SELECT ?o WHERE { <urn:bench:s> <urn:bench:p> ?o }';

export class Stores {
  readonly #opened = new Map<string, Promise<Store>>();

  constructor(private readonly reuse: Options['reuse']) {}

  open(engine: Engine, dataset: Dataset): Promise<Store> {
    return this.openWith(engine, dataset, async (directory) => engine.load(await dataset.file(), directory));
  }

  /** As `open`, for data that `load` gets into the empty directory in a way of its own. */
  openWith(
    engine: Engine,
    dataset: Pick<Dataset, 'id' | 'title'>,
    load: (directory: string) => Promise<Load>,
  ): Promise<Store> {
    const directory = cachePath('bench', 'stores', dataset.id, engine.name);
    const mayReuse = this.reuse === true || this.reuse?.includes(engine.name);
    async function open(): Promise<Store> {
      if (mayReuse && existsSync(receipt(directory))) {
        return { engine, directory, load: JSON.parse(readFileSync(receipt(directory), 'utf8')), reused: true };
      }
      console.error(`${engine.name}: loading ${dataset.title}`);
      for (const path of [receipt(directory), directory]) rmSync(path, { recursive: true, force: true });
      mkdirSync(directory, { recursive: true });
      const figures = await load(directory);
      writeFileSync(receipt(directory), JSON.stringify(figures));
      return { engine, directory, load: figures, reused: false };
    }
    const store = this.#opened.get(directory) ?? open();
    this.#opened.set(directory, store);
    return store;
  }

  /** For `work` that writes and then undoes its writes. If it does not finish, the store is never used again. */
  async changing<T>(store: Store, work: (server: RunningServer) => Promise<T>): Promise<T> {
    const kept = receipt(store.directory);
    renameSync(kept, `${kept}.aside`);
    this.#opened.delete(store.directory);
    const result = await serving(store, work);
    renameSync(`${kept}.aside`, kept);
    this.#opened.set(store.directory, Promise.resolve(store));
    return result;
  }
}

export async function startServer({ engine, directory }: Store): Promise<RunningServer> {
  await readIntoPageCache(directory);
  const [startSeconds, server] = await timed(async () => {
    const started = await engine.start(directory);
    await started.service.waitUntilUp(() => sendOnce(started.port, queryRequest(started, FIRST_QUERY), 60));
    return started;
  });
  return { ...server, startSeconds };
}

/** A store that was loaded long ago may have left the page cache, and its engine would be timed on the disk. */
async function readIntoPageCache(directory: string): Promise<void> {
  for (const entry of readdirSync(directory, { recursive: true, withFileTypes: true })) {
    if (entry.isFile())
      await finished(createReadStream(join(entry.parentPath, entry.name), { highWaterMark: 1 << 22 }).resume());
  }
}

export async function serving<T>(store: Store, work: (server: RunningServer) => Promise<T>): Promise<T> {
  const server = await startServer(store);
  try {
    return await work(server);
  } finally {
    await server.service.stop();
  }
}

/** Exists only beside a store that holds exactly its dataset. */
function receipt(directory: string): string {
  return `${directory}.json`;
}
