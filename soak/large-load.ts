// More data than there is memory, with default flags: by `sparqlp load`, and as an upload to a server.
import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { once } from 'node:events';
import { appendFileSync, createReadStream, rmSync, statSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Random } from '../bench/data/random.js';
import { LOOPBACK, type Service } from '../scripts/services/process.js';
import { batchOf, lineOf } from './data.js';
import { Inspection } from './inspection.js';
import { holdUnder, MEGABYTE } from './memory-cap.js';
import { Server, startCommand } from './server.js';

/** The file's size, as a multiple of the cap. */
const EXCESS = 1.25;
const BATCH_ITEMS = 5000;

/** Each has loaded the file when it resolves. */
const WAYS: Record<string, (file: string, folder: string, capBytes: number) => Promise<Service>> = {
  async load(file, folder, capBytes) {
    const command = startCommand(['load', '--store', folder, file], capBytes);
    holdUnder(capBytes, command);
    equal(await command.ended, 0, endOf(command));
    return command;
  },
  async upload(file, folder, capBytes) {
    const server = await Server.start(folder, ['--log', 'none'], capBytes);
    holdUnder(capBytes, server.process);
    try {
      // Unlike fetch, this waits for the reply however long the load takes.
      const headers = { 'content-type': 'application/n-quads' };
      const sent = request({ host: LOOPBACK, port: server.port, path: '/store', method: 'POST', headers });
      const [reply] = await once(createReadStream(file).pipe(sent), 'response');
      equal(reply.statusCode, 200, await text(reply));
    } catch (cause) {
      throw new Error(endOf(server.process), { cause });
    } finally {
      await server.process.stop();
    }
    return server.process;
  },
};

export async function loadUnderCap(scratch: string, capBytes: number, seed: number, only: string): Promise<void> {
  const file = join(scratch, 'data.nq');
  const quads = writeData(file, capBytes * EXCESS, new Random(seed));
  for (const [name, load] of Object.entries(WAYS).filter(([name]) => new RegExp(only).test(name))) {
    const folder = join(scratch, name);
    const peak = (await load(file, folder, capBytes)).peakMemory();
    ok(peak > 0, 'measuring memory needs /proc');
    ok(peak <= capBytes, `${name} took ${Math.round(peak / MEGABYTE)} MB`);
    await Inspection.of(folder, async (store) => {
      equal((await store.run('stats', {})).quads, quads);
      deepStrictEqual((await store.run('check', {})).problems, []);
    });
    console.log(`${name}: ${quads} quads; peak ${Math.round(peak / MEGABYTE)} MB`);
    rmSync(folder, { recursive: true });
  }
}

/** Returns the number of quads. */
function writeData(file: string, bytes: number, random: Random): number {
  let quads = 0;
  for (let batch = 0; batch === 0 || statSync(file).size < bytes; batch++) {
    const lines = batchOf(batch, BATCH_ITEMS, random).map(lineOf);
    appendFileSync(file, `${lines.join('\n')}\n`);
    quads += lines.length;
  }
  return quads;
}

function endOf(service: Service): string {
  return `failed with a peak of ${Math.round(service.peakMemory() / MEGABYTE)} MB: ${service.output}`;
}
