import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';

export type Cell = bigint | string | null;

export interface Column {
  name: string;
  type: 'integer' | 'text';
  nullable?: boolean;
}

/** A row group ends at this many rows, or about this many bytes. */
const GROUP_ROWS = 1 << 17;
const GROUP_BYTES = 32 << 20;

/** The one Parquet file of a folder, written a row group at a time. */
export class ParquetFile {
  /** An estimate of what the rows not yet written take in memory. */
  heldBytes = 0;
  private readonly writer: ParquetWriter;
  private cells: Cell[][];

  constructor(
    folder: string,
    private readonly columns: Column[],
  ) {
    mkdirSync(folder, { recursive: true });
    const schema = [{ name: 'schema', num_children: columns.length }, ...columns.map(schemaElement)];
    this.writer = new ParquetWriter({ writer: fileWriter(join(folder, 'part-00000.parquet')), schema });
    this.cells = columns.map(() => []);
  }

  add(row: Cell[]): void {
    for (let column = 0; column < row.length; column++) {
      const cell = row[column];
      this.cells[column].push(cell);
      this.heldBytes += 32 + (typeof cell === 'string' ? cell.length : 0);
    }
    if (this.cells[0].length === GROUP_ROWS || this.heldBytes > GROUP_BYTES) this.endRowGroup();
  }

  endRowGroup(): void {
    const columnData = this.columns.map(({ name }, column) => ({ name, data: this.cells[column] }));
    this.writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    this.cells = this.columns.map(() => []);
    this.heldBytes = 0;
  }

  close(): void {
    this.endRowGroup();
    this.writer.finish();
  }
}

function schemaElement({ name, type, nullable }: Column): SchemaElement {
  const repetition_type = nullable ? 'OPTIONAL' : 'REQUIRED';
  return type === 'integer'
    ? { name, repetition_type, type: 'INT64' }
    : { name, repetition_type, type: 'BYTE_ARRAY', converted_type: 'UTF8' };
}
