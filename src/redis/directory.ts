// The one Redis key that names the buckets to serve of each index. Replacing it is what makes them visible.
import { SparqlpError } from '../errors.js';
import type { Description } from '../patterns/catalog.js';
import type { IndexListing } from '../patterns/listing.js';
import type { Location } from './buckets.js';
import type { RedisConnection } from './connection.js';

/** A reader that knows nothing of patches must refuse a directory that has some, or it would serve stale rows. */
const Format = { whole: 1, patched: 2 } as const;
/** The client may send a command again when it has lost the reply. */
const SWAP = `
local now = redis.call('GET', KEYS[1]) or ''
if now ~= ARGV[1] and now ~= ARGV[2] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
return 1`;

export interface PublishedIndex extends Location, Pick<Description, 'parameters' | 'variables' | 'absent' | 'token'> {
  name: string;
  /** The state of the data that its rows are the answer for. */
  dataVersion: string;
  /** Within one build, it differs whenever the rows do. */
  digest: string;
  listing: IndexListing;
}

export interface Directory {
  /** Tells the publishing store from all others. */
  source: string;
  indexes: PublishedIndex[];
  /** The versions that the last change left unused, in case its publisher did not get to make them expire. */
  retired: number[];
}

export function directoryKey(redis: RedisConnection): string {
  return redis.key('directory');
}

/** Empty when there is none. */
export async function directoryText(redis: RedisConnection): Promise<string> {
  return (await redis.run((client) => client.get(directoryKey(redis)))) ?? '';
}

export function parseDirectory(text: string, redis: RedisConnection): Directory {
  try {
    const directory = JSON.parse(text);
    if (Object.values(Format).includes(directory.format)) return directory;
  } catch {
    // Refused below.
  }
  throw new SparqlpError('remote', `the Redis key ${directoryKey(redis)} is not in a format that this release reads`);
}

/** Returns false, and changes nothing, when it is no longer as it was read. */
export async function swapDirectory(redis: RedisConnection, read: string, directory: Directory): Promise<boolean> {
  const format = directory.indexes.some(({ patches }) => patches) ? Format.patched : Format.whole;
  const text = JSON.stringify({ format, ...directory });
  return text === read || (await redis.script(SWAP, directoryKey(redis), [read, text])) === 1;
}
