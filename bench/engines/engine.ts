import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Service } from '../../scripts/services/process.js';

export interface Engine {
  readonly name: string;
  /** Installs it if need be and returns its version; fails if it cannot be had. Comes before any other call. */
  install(): Promise<string>;
  /** Bulk-loads `file` into the default graph of a new store in the empty `directory`. */
  load(file: string, directory: string): Promise<Load>;
  /** Starts a server on the store, on loopback, and returns without waiting for it. */
  start(directory: string): Promise<Server>;
}

export interface Load {
  /** Until the data is on disk and ready to query. */
  seconds: number;
  bytes: number;
  peakMemory: number;
}

export interface Endpoint {
  port: number;
  queryPath: string;
  updatePath: string;
}

export interface Server extends Endpoint {
  service: Service;
}

/** The bytes in a directory's files, less the holes of sparse ones and files whose name matches `skip`. */
export function bytesOnDisk(directory: string, skip?: RegExp): number {
  let bytes = 0;
  for (const entry of readdirSync(directory, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile() || skip?.test(entry.name)) continue;
    const { size, blocks } = statSync(join(entry.parentPath, entry.name));
    bytes += Math.min(size, blocks * 512);
  }
  return bytes;
}

export async function timed<T>(work: () => Promise<T>): Promise<[seconds: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [(performance.now() - start) / 1000, result];
}
