// The stored form of a block of sorted rows; docs/storage.md describes it.
import { crc32 } from 'node:zlib';
import { SparqlpError } from '../errors.js';

export const BLOCK_ROWS = 4096;
const CHECKSUM_BYTES = 4;

/** Room for three columns of the longest varints. */
const scratch = Buffer.allocUnsafeSlow(CHECKSUM_BYTES + BLOCK_ROWS * 3 * 5);

/** Rows `[start, end)`, at most a block's. The result is valid until the next call. */
export function encodeBlock(columns: Int32Array[], start: number, end: number): Buffer {
  const length = columns.reduce(
    (at, column, position) => encodeColumn(column.subarray(start, end), scratch, at, Number(position > 0)),
    CHECKSUM_BYTES,
  );
  scratch.writeUInt32LE(crc32(scratch.subarray(CHECKSUM_BYTES, length)));
  return scratch.subarray(0, length);
}

export function decodeBlock(encoded: Buffer | undefined, width: number, rows: number): Int32Array[] {
  const body = encoded?.subarray(CHECKSUM_BYTES);
  if (!encoded || !body?.length || encoded.readUInt32LE() !== crc32(body)) {
    throw new SparqlpError('store', 'a block of the store is damaged; restore the store from a backup');
  }
  // One buffer for all columns, since each costs a call to the allocator and work for the collector.
  const ids = new Int32Array(width * rows);
  const columns = Array.from({ length: width }, (_, position) => ids.subarray(position * rows, (position + 1) * rows));
  columns.reduce((at, column, position) => decodeColumn(encoded, at, column, Number(position > 0)), CHECKSUM_BYTES);
  return columns;
}

// These two spell out their varints, which is twice as quick as ByteBuilder and ByteReader. Each returns where the next
// column starts. `signBits` is 1 for differences that have a sign, and otherwise 0.

function encodeColumn(column: Int32Array, bytes: Uint8Array, start: number, signBits: number): number {
  let at = start;
  let previous = 0;
  for (let row = 0; row < column.length; row++) {
    const difference = column[row] - previous;
    previous = column[row];
    let rest = (difference << signBits) ^ ((difference >> 31) & -signBits);
    for (; rest >>> 7 !== 0; rest >>>= 7) bytes[at++] = rest | 0x80;
    bytes[at++] = rest;
  }
  return at;
}

function decodeColumn(bytes: Uint8Array, start: number, column: Int32Array, signBits: number): number {
  let at = start;
  let id = 0;
  for (let row = 0; row < column.length; row++) {
    let byte = bytes[at++];
    let difference = byte & 0x7f;
    for (let shift = 7; byte >= 0x80; shift += 7) {
      byte = bytes[at++];
      difference |= (byte & 0x7f) << shift;
    }
    id = (id + ((difference >>> signBits) ^ -(difference & signBits))) | 0;
    column[row] = id;
  }
  return at;
}
