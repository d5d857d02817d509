// Which partition a discovered type is in. The layout's report names classes, and numbers the types of untyped data.
import type { DiscoveredType } from '../../schema/discover.js';
import type { Knowledge } from '../knowledge.js';

const COLOURS = ['#4e79a7', '#f28e2b', '#59a14f', '#e15759', '#b07aa1', '#76b7b2', '#edc948', '#ff9da7', '#9c755f'];
const NO_PARTITION = '#9aa1ad';

export function partitionFinder({ schema, layout }: Knowledge): (type: DiscoveredType) => number | undefined {
  const byName = new Map(layout.partitions.flatMap(({ types }, at) => types.map((name) => [name, at] as const)));
  // Both number types by size, so the numbers agree when both saw the same types, and no two are of one size.
  const placed = layout.partitions.reduce((sum, { typeCount }) => sum + typeCount, 0) - Number(byName.has('untyped'));
  const numbersAgree =
    layout.laterQuads === 0 && placed === schema.types.length && !schema.types.some((it) => it.class);
  return (type) => {
    if (layout.partitions.length === 1 && layout.laterQuads === 0) return 0;
    if (type.class) return byName.get(type.class);
    if (!numbersAgree) return undefined;
    const tied = schema.types.filter(({ entities }) => entities === type.entities);
    const partitions = new Set(tied.map(({ id }) => byName.get(`discovered type ${id}`)));
    return partitions.size === 1 ? [...partitions][0] : undefined;
  };
}

export function colourOf(partition: number | undefined): string {
  if (partition === undefined) return NO_PARTITION;
  // Steps of the golden angle keep any number of hues apart.
  return COLOURS[partition] ?? `hsl(${Math.round(partition * 137.5) % 360} 55% 55%)`;
}
