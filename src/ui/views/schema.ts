import type { DiscoveredType } from '../../schema/discover.js';
import { box, button, type Child, element, note, present, svgElement, table, tableRow } from '../dom.js';
import { listing } from '../editor/examples.js';
import { counted } from '../figures.js';
import { type Knowledge, knowledge, labelOf } from '../knowledge.js';
import { Outlet } from '../outlet.js';
import { split } from '../prefixes.js';
import { iriView } from '../results/term-view.js';
import { drawSchema } from '../schema/graph.js';
import { colourOf, slicesOf } from '../schema/partitions.js';
import type { Edit, View } from './view.js';

const MAX_PROPERTIES = 100;

export function schemaView(edit: Edit): View {
  const content = new Outlet();
  content.element.append(note('Discovering the schema…'));
  return {
    element: box('', element('h2', {}, 'Schema'), content.element),
    enter: () => content.show(async () => overview(await knowledge(), edit)),
  };
}

function overview(known: Knowledge, edit: Edit): Child[] {
  const { schema, layout } = known;
  if (schema.types.length === 0) return [note('The store has no entities to find types among.')];
  const details = box('card details');
  const { svg, drawn, omission } = drawSchema(schema, (type) =>
    details.replaceChildren(...present(typeView(type, known, edit))),
  );
  const used = new Set(drawn.flatMap(slicesOf).map(({ partition }) => partition));
  const keys = layout.partitions.flatMap(({ centroid, quads }, at) => {
    const around = centroid ? ` (${split(centroid)[1]})` : '';
    return used.has(at) ? [key(at, `Partition ${at}${around}: ${counted(quads, 'quad')}`)] : [];
  });
  if (used.has(undefined)) keys.push(key(undefined, layout.strategy ? 'Added since partitioning' : 'Not partitioned'));
  const figures = [
    counted(layout.quads, 'quad'),
    counted(schema.entities, 'entity', 'entities'),
    counted(schema.types.length, 'type'),
    counted(layout.partitions.length, 'partition'),
  ];
  return [
    note(`${figures.join(' · ')}. Types are found from the properties that entities have. `, omission),
    box('schema', box('card', svg, element('ul', { className: 'legend' }, ...keys)), details),
  ];
}

function key(partition: number | undefined, text: string): HTMLElement {
  const dot = svgElement('circle', { cx: 6, cy: 6, r: 6, fill: colourOf(partition) });
  return element('li', {}, svgElement('svg', { width: 12, height: 12, 'aria-hidden': 'true' }, dot), text);
}

function typeView(type: DiscoveredType, known: Knowledge, edit: Edit): Child[] {
  const rows = type.properties.slice(0, MAX_PROPERTIES).map(({ property, direction, probability }) => {
    const name = element('span', {}, direction === 'in' && '^', iriView(property, known.prefixes));
    return tableRow([name, probability < 0.01 ? '<1%' : `${Math.floor(probability * 100)}%`]);
  });
  const places = type.partitions.map(({ partition }) => partition).sort((a, b) => a - b);
  const where = places.length === 0 ? '' : ` (partition${places.length > 1 ? 's' : ''} ${places.join(', ')})`;
  const more = type.properties.length - rows.length;
  return [
    box(
      'bar',
      box('heading', element('h3', {}, labelOf(type))),
      button('Query', () => edit(listing(type, known))),
    ),
    note(counted(type.entities, 'entity', 'entities'), where),
    type.class !== undefined && note('Most often a ', iriView(type.class, known.prefixes)),
    table(['Property', 'Share'], element('tbody', {}, ...rows)),
    more > 0 && note(`And ${counted(more, 'rarer property', 'rarer properties')}.`),
  ];
}
