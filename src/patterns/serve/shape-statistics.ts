// What the recent queries have cost, by their shape.
import { LRUCache } from 'lru-cache';

const MAX_SHAPES = 500;
const MAX_SAMPLES = 8;
const MAX_CHARACTERS = 4 << 20;
const RECENT_MS = 24 * 3_600_000;

export interface ShapeRecord {
  count: number;
  milliseconds: number;
  baseIri?: string;
  /** The latest texts that differ. */
  samples: string[];
}

export class ShapeStatistics {
  private readonly shapes = new LRUCache<string, ShapeRecord & { seenAt: number }>({
    max: MAX_SHAPES,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ samples }, shape) => shape.length + samples[0].length * MAX_SAMPLES,
  });

  record(shape: string, text: string, baseIri: string | undefined, milliseconds: number): void {
    const known = this.shapes.get(shape);
    if (!known) {
      this.shapes.set(shape, { count: 1, milliseconds, baseIri, samples: [text], seenAt: Date.now() });
      return;
    }
    known.count++;
    known.milliseconds += milliseconds;
    known.seenAt = Date.now();
    if (known.samples.includes(text)) return;
    if (known.samples.push(text) > MAX_SAMPLES) known.samples.shift();
  }

  /** The recent shapes that came with different constants, the costliest first. */
  costliest(): ShapeRecord[] {
    const varied = [...this.shapes.values()].filter(
      (it) => it.samples.length > 1 && Date.now() - it.seenAt < RECENT_MS,
    );
    return varied.sort((a, b) => b.milliseconds - a.milliseconds);
  }
}
