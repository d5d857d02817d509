import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, readdir, realpath, rename, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { messageOf, SparqlpError } from '../errors.js';

/** Has `fill` write a folder under another name, so that `path` appears complete and on disk, or not at all. */
export async function publishFolder<Result>(
  path: string,
  fill: (folder: string) => Result | Promise<Result>,
): Promise<Result> {
  const target = existsSync(path) ? await realpath(path) : resolve(path);
  if (existsSync(target) && (await readdir(target).catch(() => undefined))?.length !== 0) {
    throw new SparqlpError('conflict', `${path} exists and is not an empty folder; nothing is overwritten`);
  }
  const partial = `${target}.partial-${randomBytes(4).toString('hex')}`;
  try {
    await mkdir(partial, { recursive: true });
    const result = await fill(partial);
    for (const entry of ['.', ...(await readdir(partial, { recursive: true }))]) await sync(join(partial, entry));
    // This fails, too, if the target has been filled meanwhile.
    await rename(partial, target);
    await sync(dirname(target));
    return result;
  } catch (error) {
    await rm(partial, { recursive: true, force: true }).catch(() => {});
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new SparqlpError('bad-request', `cannot write ${path}: ${messageOf(error)}`);
  }
}

async function sync(path: string): Promise<void> {
  // Windows syncs neither folders nor files that are open for reading.
  if (process.platform === 'win32') return;
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}
