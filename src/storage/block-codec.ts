// The stored form of a block of sorted rows; docs/storage.md describes it.
import { crc32 } from 'node:zlib';
import { ByteBuilder, ByteReader } from '../columns/byte-builder.js';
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
  const reader = new ByteReader(body);
  const columns: Int32Array[] = [];
  for (let position = 0; position < width; position++) {
    const column = new Int32Array(rows);
    let id = 0;
    if (position === 0) for (let row = 0; row < rows; row++) column[row] = id += reader.varint();
    else for (let row = 0; row < rows; row++) column[row] = id += reader.signedVarint();
    columns.push(column);
  }
  return columns;
}
