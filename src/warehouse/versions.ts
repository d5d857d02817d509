// A warehouse is a folder of versions, each in the layout of an export and never changed once it has its number.
// An export in the folder itself is version 0.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, SparqlpError } from '../errors.js';

export interface Version {
  number: number;
  folder: string;
  /** It differs, too, for another version that came to have the same number. */
  id: string;
}

export function versionFolder(warehouse: string, number: number): string {
  return number === 0 ? warehouse : join(warehouse, 'versions', `${number}`);
}

export function latestVersion(warehouse: string): Version | undefined {
  try {
    const number = Math.max(0, ...numbersIn(warehouse));
    const folder = versionFolder(warehouse, number);
    const manifest = statSync(join(folder, 'manifest.json'), { throwIfNoEntry: false });
    return manifest && { number, folder, id: `${number}-${Math.round(manifest.mtimeMs).toString(36)}` };
  } catch (error) {
    throw new SparqlpError('store', `cannot read the warehouse ${warehouse}: ${messageOf(error)}`);
  }
}

export function requireVersion(warehouse: string): Version {
  const version = latestVersion(warehouse);
  if (version) return version;
  throw new SparqlpError(
    'not-found',
    `${warehouse} is no warehouse; sparqlp load --warehouse or sparqlp export makes one`,
  );
}

/** The one before stays for the requests that are still reading it. An export is left to its owner. */
export async function removeOldVersions(warehouse: string, latest: number): Promise<void> {
  for (const number of numbersIn(warehouse)) {
    if (number < latest - 1) await rm(versionFolder(warehouse, number), { recursive: true, force: true });
  }
}

function numbersIn(warehouse: string): number[] {
  const folder = join(warehouse, 'versions');
  return existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => /^[1-9]\d*$/.test(name))
        .map(Number)
    : [];
}
