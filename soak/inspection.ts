import { deepStrictEqual } from 'node:assert';
import { readdirSync } from 'node:fs';
import { Readable } from 'node:stream';
import { type CallOf, type CommandName, type ResultOf, runCommand } from '../src/commands/commands.js';
import { type LocalTaskOptions, localTask } from '../src/commands/local-task.js';
import { Store } from '../src/store/store.js';
import { INDEXES, queryOf } from './data.js';

const STORE_FILES = /^(store\.sqlite(-wal|-shm)?|build\.lock)$/;

/** A new connection, as the next process to open the store would have. */
export class Inspection {
  private constructor(private readonly store: Store) {}

  static async of<Result>(folder: string, work: (inspection: Inspection) => Promise<Result>): Promise<Result> {
    const store = new Store(folder, { create: true });
    try {
      return await work(new Inspection(store));
    } finally {
      store.close();
    }
  }

  run<Name extends CommandName>(name: Name, call: CallOf<Name>, options?: LocalTaskOptions): Promise<ResultOf<Name>> {
    return runCommand(name, call, localTask(this.store, { settings: { indexRewrite: false }, ...options }));
  }

  async load(nquads: string[]): Promise<void> {
    const input = (): Readable => Readable.from([Buffer.from(nquads.join('\n'))]);
    await this.run('load', { paths: ['-'], format: 'nquads' }, { input });
  }

  /** The lines of a command's document, sorted. */
  async lines<Name extends CommandName>(name: Name, call: CallOf<Name>): Promise<string[]> {
    const parts: Uint8Array[] = [];
    await this.run(name, call, {
      async send({ chunks }) {
        for await (const chunk of chunks) parts.push(chunk);
      },
    });
    return Buffer.concat(parts).toString().split('\n').slice(0, -1).sort();
  }

  /** Throws unless `check` finds nothing, every GET equals its query, and no debris stays. */
  async verify(): Promise<void> {
    const { database } = this.store;
    deepStrictEqual((await this.run('check', {})).problems, []);
    for (const index of INDEXES) {
      for (const key of index.keys) {
        deepStrictEqual(
          await this.lines('get', { text: `GET ${index.name}(${key})`, format: 'tsv' }),
          await this.lines('query', { text: queryOf(index, key), format: 'tsv' }),
        );
      }
    }
    // What a server does on starting, and the next DEFINE before it builds.
    await this.run('sweep', {});
    const strayRows = database.value(`SELECT count(*) FROM
      (SELECT version FROM index_chunks UNION ALL SELECT version FROM index_touched)
      WHERE version NOT IN (SELECT id FROM indexes)`);
    deepStrictEqual(
      {
        files: readdirSync(database.folder).filter((file) => !STORE_FILES.test(file)),
        versions: database.value('SELECT count(*) FROM indexes'),
        strayBlocks: database.value('SELECT count(*) FROM blocks WHERE id NOT IN (SELECT block FROM fences)'),
        strayRows,
      },
      { files: [], versions: INDEXES.length, strayBlocks: 0, strayRows: 0 },
    );
  }
}
