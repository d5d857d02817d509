// A type's entities by partition, as the slices of its circle.
import type { DiscoveredType } from '../../schema/discover.js';

const COLOURS = ['#4e79a7', '#f28e2b', '#59a14f', '#e15759', '#b07aa1', '#76b7b2', '#edc948', '#ff9da7', '#9c755f'];
const NO_PARTITION = '#9aa1ad';

export interface Slice {
  /** Absent for the entities that are in none. */
  partition?: number;
  entities: number;
}

export function slicesOf({ partitions, entities }: DiscoveredType): Slice[] {
  const unplaced = partitions.reduce((left, slice) => left - slice.entities, entities);
  return unplaced > 0 ? [...partitions, { entities: unplaced }] : partitions;
}

export function colourOf(partition: number | undefined): string {
  if (partition === undefined) return NO_PARTITION;
  // Steps of the golden angle keep any number of hues apart.
  return COLOURS[partition] ?? `hsl(${Math.round(partition * 137.5) % 360} 55% 55%)`;
}
