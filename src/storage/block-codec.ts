// The stored form of a block of sorted rows; docs/storage.md describes it.
import { crc32 } from 'node:zlib';
import { ByteBuilder } from '../columns/byte-builder.js';
import { SparqlpError } from '../errors.js';

export const BLOCK_ROWS = 4096;
const CHECKSUM_BYTES = 4;

const scratch = new ByteBuilder(BLOCK_ROWS * 16);

/** Rows `[start, end)`. The result is valid until the next call. */
export function encodeBlock(columns: Int32Array[], start: number, end: number): Buffer {
  scratch.length = CHECKSUM_BYTES;
  columns.forEach((column, position) => {
    let previous = 0;
    for (let row = start; row < end; row++) {
      if (position === 0) scratch.varint(column[row] - previous);
      else scratch.signedVarint(column[row] - previous);
      previous = column[row];
    }
  });
  const encoded = scratch.build();
  encoded.writeUInt32LE(crc32(encoded.subarray(CHECKSUM_BYTES)));
  return encoded;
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

/**
 * Returns where the next column starts. The varints are read in place, which is twice as quick as a ByteReader.
 * @param signBits 1 for differences that have a sign, and otherwise 0
 */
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
