// Dictionary decoding, the last stage: from columns of ids straight to the bytes of a result document.
import type { IdRows } from '../execute/execution.js';
import {
  chooseFormat,
  createGraphWriter,
  createSolutionWriter,
  type FormatWish,
  writeBoolean,
} from '../output/formats.js';
import type { ResultWriter } from '../output/writer.js';
import type { Answer, TermSource } from './answer.js';

/** A result that fits one chunk is sent whole, so an error in it can still be reported properly. */
export const CHUNK_BYTES = 1 << 18;

/** A document that is written as it is read. */
export interface ResultDocument {
  mediaType: string;
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

export function decode(answer: Answer, wish: FormatWish): ResultDocument {
  if (answer.kind === 'boolean') {
    const { format, mediaType } = chooseFormat(answer.kind, wish);
    return { mediaType, chunks: [writeBoolean(format, answer.value)] };
  }
  if (answer.kind === 'solutions') {
    const { format, mediaType } = chooseFormat(answer.kind, wish);
    return { mediaType, chunks: written(answer.rows, answer.terms, createSolutionWriter(format, answer.variables)) };
  }
  const { format, mediaType } = chooseFormat(answer.kind, wish);
  return { mediaType, chunks: written(answer.rows, answer.terms, createGraphWriter(format)) };
}

function* written(batches: Iterable<IdRows>, terms: TermSource, writer: ResultWriter): Generator<Uint8Array> {
  for (const rows of batches) {
    for (let row = 0; row < rows.length; ) {
      row = writeRows(rows, row, terms, writer);
      if (writer.pending >= CHUNK_BYTES) yield writer.take();
    }
  }
  writer.end();
  yield writer.take();
}

/** Writes until the rows end or a chunk is full, and returns the next row. */
function writeRows({ length, columns }: IdRows, from: number, terms: TermSource, writer: ResultWriter): number {
  let row = from;
  for (; row < length && writer.pending < CHUNK_BYTES; row++) {
    for (let column = 0; column < columns.length; column++) {
      const id = columns[column][row];
      if (id !== 0) terms.write(writer, column, id);
    }
    writer.endRow();
  }
  return row;
}
