// The one Redis key that names the version to serve of each index. Replacing it is what makes versions visible.
import { SparqlpError } from '../errors.js';
import type { Description } from '../patterns/catalog.js';
import type { IndexListing } from '../patterns/listing.js';
import type { RedisConnection } from './connection.js';

const FORMAT = 1;
/** The client may send a command again when it has lost the reply. */
const SWAP = `
local now = redis.call('GET', KEYS[1]) or ''
if now ~= ARGV[1] and now ~= ARGV[2] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
return 1`;

export interface PublishedIndex extends Pick<Description, 'parameters' | 'variables' | 'absent' | 'token'> {
  name: string;
  version: number;
  /** The state of the data that its rows are the answer for. */
  dataVersion: string;
  /** Differs whenever the rows do. */
  digest: string;
  listing: IndexListing;
}

export interface Directory {
  /** Tells the publishing store from all others. */
  source: string;
  indexes: PublishedIndex[];
  /** The versions that the last change replaced, in case its publisher did not get to make them expire. */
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
    if (directory.format === FORMAT) return directory;
  } catch {
    // Refused below.
  }
  throw new SparqlpError('remote', `the Redis key ${directoryKey(redis)} is not in a format that this release reads`);
}

/** Returns false, and changes nothing, when it is no longer as it was read. */
export async function swapDirectory(redis: RedisConnection, read: string, directory: Directory): Promise<boolean> {
  const text = JSON.stringify({ format: FORMAT, ...directory });
  return text === read || (await redis.script(SWAP, directoryKey(redis), [read, text])) === 1;
}
