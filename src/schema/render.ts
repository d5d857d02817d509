// A discovered schema as JSON, as text for people, and as SHACL shapes in Turtle.
import Negotiator from 'negotiator';
import { SparqlpError } from '../errors.js';
import type { FormatWish } from '../output/formats.js';
import { iri, literal } from '../rdf/term.js';
import { RDFS } from '../rdf/vocabulary.js';
import type { DiscoveredType, Schema, SchemaType } from './discover.js';

type Property = SchemaType['properties'][number];

const PREFIXES = {
  sh: 'http://www.w3.org/ns/shacl#',
  rdfs: RDFS,
  void: 'http://rdfs.org/ns/void#',
  type: 'urn:sparqlp:type:',
};

interface Format {
  name: string;
  mediaType: string;
  render(schema: Schema): Iterable<string>;
}

/** The first is the default. */
const FORMATS: Format[] = [
  { name: 'json', mediaType: 'application/json', render: (schema) => [`${JSON.stringify(schema)}\n`] },
  { name: 'turtle', mediaType: 'text/turtle', render: schemaShapes },
  { name: 'text', mediaType: 'text/plain', render: schemaText },
];

export function schemaFormatOf({ format, accept }: FormatWish): Format {
  const wanted =
    format || new Negotiator({ headers: { accept: accept || '*/*' } }).mediaType(FORMATS.map((it) => it.mediaType));
  const found = FORMATS.find(({ name, mediaType }) => wanted === name || wanted === mediaType);
  if (found) return found;
  const offers = FORMATS.map(({ name, mediaType }) => `${name} (${mediaType})`).join(', ');
  throw new SparqlpError('not-acceptable', `the schema is not available as ${format || accept}; use one of ${offers}`);
}

function* schemaText(schema: Schema): Generator<string> {
  const { entities, patterns, types, noise, comparedTypes } = schema;
  const all = [...types, ...schema.genericTypes];
  const nameOf = (id: number): string => `${labelOf(all[id - 1])} (${id})`;
  const linked = linkedTypes(schema);
  yield `Entities: ${entities}, patterns: ${patterns}, types: ${types.length}, entities in no type: ${noise}\n`;
  if (comparedTypes < types.length) yield `Overlaps and supertypes cover the ${comparedTypes} largest types only.\n`;
  for (const type of types) {
    const lines = [`${nameOf(type.id)}  entities: ${type.entities}, patterns: ${type.patterns}`];
    if (type.class) lines.push(`most often a ${iri(type.class)}`);
    if (type.partitions.length > 0) lines.push(placesOf(type));
    if (type.subClassOf) lines.push(`subtype of ${nameOf(type.subClassOf)}`);
    for (const { type: other, entities } of type.overlaps) lines.push(`also fits ${entities} of ${nameOf(other)}`);
    for (const property of type.properties) {
      const path = `${property.direction === 'in' ? '^' : ' '}${iri(property.property)}`;
      const others = linked(type, property).map(nameOf).join(', ');
      const arrow = others && (property.direction === 'in' ? '  from ' : '  to ');
      lines.push(`${percentOf(property).padStart(6)} ${path}${arrow}${others}`);
    }
    yield `\n${lines.join('\n  ')}\n`;
  }
  for (const { id, entities, subClassOf, properties } of schema.genericTypes) {
    const strong = properties.filter(({ probability }) => probability === 1);
    const lines = [
      `${nameOf(id)}  generic, entities: ${entities}`,
      ...(subClassOf ? [`subtype of ${nameOf(subClassOf)}`] : []),
      ...strong.map(({ direction, property }) => `  100% ${direction === 'in' ? '^' : ' '}${iri(property)}`),
    ];
    yield `\n${lines.join('\n  ')}\n`;
  }
}

/** The data conforms to them: a shape targets its class only when it describes all the class's instances. */
function* schemaShapes(schema: Schema): Generator<string> {
  const linked = linkedTypes(schema);
  for (const [prefix, namespace] of Object.entries(PREFIXES)) yield `@prefix ${prefix}: <${namespace}> .\n`;
  if (schema.comparedTypes < schema.types.length) {
    yield `\n# rdfs:subClassOf covers the ${schema.comparedTypes} largest types only.\n`;
  }
  const all: (SchemaType & Partial<DiscoveredType>)[] = [...schema.types, ...schema.genericTypes];
  for (const type of all) {
    const parts = ['a sh:NodeShape', `rdfs:label ${literal(labelOf(type))}`, `void:entities ${type.entities}`];
    if (type.class) parts.push(`${type.coversClass ? 'sh:targetClass' : 'rdfs:seeAlso'} ${iri(type.class)}`);
    if (type.subClassOf) parts.push(`rdfs:subClassOf type:${type.subClassOf}`);
    for (const property of type.properties) {
      const path = iri(property.property);
      const constraints = [
        `sh:path ${property.direction === 'in' ? `[ sh:inversePath ${path} ]` : path}`,
        ...(property.probability === 1 ? ['sh:minCount 1'] : []),
        `void:entities ${property.entities}`,
        ...linked(type, property).map((other) => `rdfs:range type:${other}`),
      ];
      parts.push(`sh:property [ ${constraints.join(' ; ')} ]`);
    }
    yield `\ntype:${type.id} ${parts.join(' ;\n  ')} .\n`;
  }
}

/** The types at the other end of a type's property. */
function linkedTypes({ links }: Schema): (type: SchemaType, property: Property) => number[] {
  const ends = new Map<string, number[]>();
  const add = (key: string, other: number): void => {
    if (!ends.get(key)?.push(other)) ends.set(key, [other]);
  };
  for (const { from, property, to } of links) {
    add(`${from} out ${property}`, to);
    add(`${to} in ${property}`, from);
  }
  return ({ id }, { direction, property }) => ends.get(`${id} ${direction} ${property}`) ?? [];
}

function placesOf({ partitions, entities }: DiscoveredType): string {
  if (partitions[0].entities === entities) return `in partition ${partitions[0].partition}`;
  return partitions.map((it) => `${it.entities} in partition ${it.partition}`).join(', ');
}

function labelOf(type: SchemaType): string {
  return type.class === undefined ? 'Unnamed' : (/[^/#:]+$/.exec(type.class)?.[0] ?? type.class);
}

/** 100% is kept for a property that every entity has. */
function percentOf({ probability }: Property): string {
  if (probability < 0.001) return '<0.1%';
  return probability === 1 ? '100%' : `${Math.min(99.9, probability * 100).toFixed(1)}%`;
}
