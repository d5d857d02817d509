import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { DiscoveredType, Schema } from '../../schema/discover.js';
import { svgElement } from '../dom.js';
import { counted } from '../figures.js';
import { labelOf } from '../knowledge.js';
import { split } from '../prefixes.js';
import { colourOf, slicesOf } from './partitions.js';

interface Node {
  type: DiscoveredType;
  radius: number;
  x: number;
  y: number;
}

/** All the links from one type to another. */
interface Edge {
  source: Node;
  target: Node;
  properties: string[];
  triples: number;
}

interface Drawing {
  svg: SVGElement;
  drawn: DiscoveredType[];
  /** What was left out, if anything. */
  omission?: string;
}

const MAX_NODES = 60;
const MAX_EDGES = 150;
/** With more edges, only those of the chosen type are labelled. */
const MAX_LABELLED_EDGES = 8;
const MAX_LABEL = 24;
const MAX_STRETCH = 2;
const MARGIN = 80;
const [MIN_WIDTH, MIN_HEIGHT] = [800, 560];

export function drawSchema(schema: Schema, onChoice: (type: DiscoveredType) => void): Drawing {
  const largest = schema.types[0].entities;
  const nodes = schema.types
    .slice(0, MAX_NODES)
    .map((type) => ({ type, radius: 8 + 20 * Math.sqrt(type.entities / largest), x: Number.NaN, y: Number.NaN }));
  const allEdges = edgesAmong(nodes, schema.links);
  const edges = allEdges.slice(0, MAX_EDGES);
  place(nodes, edges);

  const edgeViews = edges.map(edgeView);
  const choose = (chosen: Node): void => {
    for (const [at, node] of nodes.entries()) nodeViews[at].ariaPressed = String(node === chosen);
    for (const [at, { source, target }] of edges.entries()) {
      edgeViews[at].classList.toggle('chosen', source === chosen || target === chosen);
    }
    onChoice(chosen.type);
  };
  const nodeViews = nodes.map((node) => nodeView(node, () => choose(node)));
  const marker = { id: 'arrow', viewBox: '0 0 8 8', refX: 7, refY: 4, markerWidth: 9, markerHeight: 9, orient: 'auto' };
  const arrow = svgElement(
    'marker',
    { ...marker, markerUnits: 'userSpaceOnUse' },
    svgElement('path', { d: 'M0 0L8 4L0 8z' }),
  );
  const style = edges.length > MAX_LABELLED_EDGES ? 'graph dense' : 'graph';
  const attributes = { class: style, viewBox: frameOf(nodes), role: 'group', 'aria-label': 'Types and their links' };
  const svg = svgElement('svg', attributes, arrow, ...edgeViews, ...nodeViews);
  choose(nodes[0]);
  const omissions = [
    nodes.length < schema.types.length && `the ${nodes.length} largest of ${counted(schema.types.length, 'type')}`,
    edges.length < allEdges.length && `the ${edges.length} heaviest of ${counted(allEdges.length, 'link')}`,
  ].filter(Boolean);
  const omission = omissions.length > 0 ? `Drawn are ${omissions.join(', and ')}.` : undefined;
  return { svg, drawn: nodes.map(({ type }) => type), omission };
}

/** The heaviest first. */
function edgesAmong(nodes: Node[], links: Schema['links']): Edge[] {
  const byId = new Map(nodes.map((node) => [node.type.id, node]));
  const edges = new Map<string, Edge>();
  for (const { from, to, property, triples } of links) {
    const [source, target] = [byId.get(from), byId.get(to)];
    if (!source || !target) continue;
    const edge = edges.get(`${from} ${to}`) ?? { source, target, properties: [], triples: 0 };
    edge.properties.push(split(property)[1]);
    edge.triples += triples;
    edges.set(`${from} ${to}`, edge);
  }
  return [...edges.values()].sort((a, b) => b.triples - a.triples);
}

function place(nodes: Node[], edges: Edge[]): void {
  // The more nodes, the closer they stand, so that the drawing keeps a size at which labels can be read.
  const room = Math.min(1, 10 / nodes.length);
  forceSimulation(nodes)
    .force(
      'link',
      forceLink(edges.filter(({ source, target }) => source !== target))
        .distance(100 + 100 * room)
        .strength(0.2),
    )
    .force('repel', forceManyBody().strength(-900 * room))
    .force(
      'collide',
      forceCollide<Node>(({ radius }) => radius + 30 + 12 * room),
    )
    .force('x', forceX().strength(0.07))
    .force('y', forceY().strength(0.12))
    .stop()
    .tick(300);
  // A small graph is spread over the frame, which makes room for its labels.
  for (const [axis, length] of [
    ['x', MIN_WIDTH],
    ['y', MIN_HEIGHT],
  ] as const) {
    const values = nodes.map((node) => node[axis]);
    const stretch = (length - 2 * MARGIN) / (Math.max(...values) - Math.min(...values));
    for (const node of nodes) node[axis] *= Math.max(1, Math.min(MAX_STRETCH, stretch));
  }
}

function frameOf(nodes: Node[]): string {
  const span = (values: number[], least: number): number[] => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const length = Math.max(least, high - low + 2 * MARGIN);
    return [(low + high - length) / 2, length];
  };
  const [left, width] = span(
    nodes.map(({ x }) => x),
    MIN_WIDTH,
  );
  const [top, height] = span(
    nodes.map(({ y }) => y),
    MIN_HEIGHT,
  );
  return `${left} ${top} ${width} ${height}`;
}

function nodeView({ type, radius, x, y }: Node, choose: () => void): SVGElement {
  const label = labelOf(type);
  const title = `${label}, ${counted(type.entities, 'entity', 'entities')}`;
  const view = svgElement(
    'g',
    { class: 'node', transform: `translate(${x} ${y})`, tabindex: 0, role: 'button', 'aria-label': title },
    svgElement('title', {}, title),
    ...pieOf(type, radius),
    svgElement('text', { y: radius + 16 }, clipped(label)),
  );
  view.onclick = choose;
  view.onfocus = choose;
  return view;
}

/** A circle in the first slice's colour, with the others on top. */
function pieOf(type: DiscoveredType, radius: number): SVGElement[] {
  const [first, ...others] = slicesOf(type);
  const rimAfter = (entities: number): string => {
    const angle = (2 * Math.PI * entities) / type.entities;
    return `${radius * Math.sin(angle)} ${-radius * Math.cos(angle)}`;
  };
  let before = first.entities;
  const sectors = others.map(({ partition, entities }) => {
    const start = rimAfter(before);
    before += entities;
    const d = `M0 0L${start}A${radius} ${radius} 0 ${Number(entities > type.entities / 2)} 1 ${rimAfter(before)}z`;
    return svgElement('path', { d, fill: colourOf(partition) });
  });
  return [svgElement('circle', { r: radius, fill: colourOf(first.partition) }), ...sectors];
}

function edgeView(edge: Edge): SVGElement {
  const { properties, triples } = edge;
  const { d, x, y } = edge.source === edge.target ? loopOf(edge.source) : arcOf(edge);
  return svgElement(
    'g',
    { class: 'edge' },
    svgElement('title', {}, `${properties.join(', ')}: ${counted(triples, 'triple')}`),
    svgElement('path', { d, 'marker-end': 'url(#arrow)' }),
    svgElement('text', { x, y }, clipped(properties.join(', '))),
  );
}

/** A path, and the place of its label. */
type Curve = { d: string; x: number; y: number };

function loopOf({ x, y, radius }: Node): Curve {
  const top = y - radius;
  return { d: `M${x - 5} ${top}c-25 -40 35 -40 10 0`, x, y: top - 36 };
}

/** It bends to its own left, so that the edges of two directions stay apart. */
function arcOf({ source, target }: Edge): Curve {
  const [dx, dy] = [target.x - source.x, target.y - source.y];
  const [bendX, bendY] = [source.x + dx / 2 + dy / 6, source.y + dy / 2 - dx / 6];
  const rim = ({ x, y, radius }: Node): string => {
    const share = (radius + 2) / Math.hypot(bendX - x, bendY - y);
    return `${x + (bendX - x) * share} ${y + (bendY - y) * share}`;
  };
  return { d: `M${rim(source)}Q${bendX} ${bendY} ${rim(target)}`, x: bendX - dy / 12, y: bendY + dx / 12 };
}

function clipped(label: string): string {
  return label.length > MAX_LABEL ? `${label.slice(0, MAX_LABEL - 1).toWellFormed()}…` : label;
}
