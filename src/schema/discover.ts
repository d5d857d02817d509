// The types that the data's structure shows, with their profiles and the links between them.
import { gather } from '../columns/columns.js';
import type { Layout } from '../partition/layout.js';
import { iriValue, isIri } from '../rdf/term.js';
import { RDFS } from '../rdf/vocabulary.js';
import { type ClusterOptions, clusterPatterns } from './clustering.js';
import { sumBy } from './id-sets.js';
import { countLinks } from './links.js';
import { genericTypes, mergedProfile, type Profile, patternsFitting, profilesOf } from './profiles.js';
import { featureCounts, patternsOf, projectOnto, signaturesOf } from './signatures.js';
import { fixedId, type TripleSource } from './triple-source.js';

/** Overlaps and the hierarchy compare types pairwise, so they are worked out for this many of the largest. */
const MAX_COMPARED_TYPES = 256;

/** IRIs are bare. */
export interface Schema extends ClusterOptions {
  /** The terms with a property outside RDF, RDFS and OWL; their distinct patterns; those in no type. */
  entities: number;
  patterns: number;
  noise: number;
  /** Largest first. */
  types: DiscoveredType[];
  /** How many of `types`, from the first, have their overlaps and supertypes worked out. */
  comparedTypes: number;
  /** Each is the supertype of two others. */
  genericTypes: SchemaType[];
  links: { from: number; property: string; to: number; triples: number }[];
}

export interface SchemaType {
  id: number;
  /** The most frequent rdf:type of its entities. For a generic type, one that most of both subtypes have. */
  class?: string;
  entities: number;
  /** The most probable first. */
  properties: { property: string; direction: 'out' | 'in'; entities: number; probability: number }[];
  subClassOf?: number;
}

export interface DiscoveredType extends SchemaType {
  patterns: number;
  /** Whether the type holds every instance of its class, and the class has no subclass. */
  coversClass: boolean;
  /** The entities of other types that have all of this one's strong properties, and so are of this type too. */
  overlaps: { type: number; entities: number }[];
  /** Where its entities lie, the most first. Those that came after the layout was made are in none. */
  partitions: { partition: number; entities: number }[];
}

export function discoverSchema(
  source: TripleSource,
  options: ClusterOptions,
  layout: Layout | undefined,
  check: () => void,
): Schema {
  const { signatures, ofTerm } = signaturesOf(source);
  const { features } = signatures;
  const patterns = patternsOf(signatures);
  const counts = sumBy(patterns.images, patterns.sets.count, signatures.counts);
  counts[0] = 0;
  const clusters = clusterPatterns(patterns.sets, counts, options, check);
  const typeOfSignature = gather(clusters.ofPattern, patterns.images);
  const profiles = profilesOf(patterns.sets, counts, clusters.ofPattern, clusters.count);
  const compared = profiles.slice(0, MAX_COMPARED_TYPES);

  const typeSets = projectOnto(signatures, ({ role, term }) => role === 'instance' && isIri(source.termOf(term)));
  const classProfiles = profiles.map(({ entities }): Profile => ({ entities, holders: new Map() }));
  for (const [signature, type] of typeOfSignature.entries()) {
    if (type < 0) continue;
    const { holders } = classProfiles[type];
    for (const feature of typeSets.sets.itemsOf(typeSets.images[signature])) {
      holders.set(feature, (holders.get(feature) ?? 0) + signatures.counts[signature]);
    }
  }
  const instances = featureCounts(signatures);
  /** Among equally frequent classes, the one with the fewest instances says most. */
  const classOf = ({ holders }: Profile, isAllowed: (feature: number) => boolean = () => true): number | undefined =>
    [...holders].filter(([it]) => isAllowed(it)).sort(([a, m], [b, n]) => n - m || instances[a] - instances[b])[0]?.[0];
  const nameOf = (term: number): string => iriValue(source.termOf(term));
  const describe = (id: number, { entities, holders }: Profile, named: number | undefined): SchemaType => ({
    id,
    class: named === undefined ? undefined : nameOf(features[named].term),
    entities,
    properties: Array.from(holders, ([feature, count]): SchemaType['properties'][number] => ({
      property: nameOf(features[feature].term),
      direction: features[feature].role === 'subject' ? 'out' : 'in',
      entities: count,
      probability: count / entities,
    })).sort((a, b) => b.entities - a.entities || byText(b.direction, a.direction) || byText(a.property, b.property)),
  });

  const withFeature = patterns.sets.inverted(features.length);
  const overlapsOf = (type: number): DiscoveredType['overlaps'] => {
    check();
    const shared = new Map<number, number>();
    for (const pattern of patternsFitting(profiles[type], patterns.sets, withFeature)) {
      const other = clusters.ofPattern[pattern];
      if (other === type || other < 0 || other >= compared.length) continue;
      shared.set(other, (shared.get(other) ?? 0) + counts[pattern]);
    }
    return [...shared].sort(([a], [b]) => a - b).map(([other, entities]) => ({ type: other + 1, entities }));
  };
  const superclasses = new Set(source.pairsOf(fixedId(source, `${RDFS}subClassOf`))[1]);
  const patternCounts = sumBy(clusters.ofPattern, clusters.count, counts.map(Math.sign));
  const typeOfTerm = gather(typeOfSignature, ofTerm);
  const places = placesOfTypes(typeOfTerm, clusters.count, layout);
  const types = profiles.map((profile, type): DiscoveredType => {
    const named = classOf(classProfiles[type]);
    const holdsAll = named !== undefined && classProfiles[type].holders.get(named) === instances[named];
    return {
      ...describe(type + 1, profile, named),
      patterns: patternCounts[type],
      coversClass: holdsAll && !superclasses.has(features[named].term),
      overlaps: type < compared.length ? overlapsOf(type) : [],
      partitions: places[type],
    };
  });

  const ranked: SchemaType[] = types.slice(0, compared.length);
  const rankedClasses = classProfiles.slice(0, compared.length);
  for (const [number, { profile, subtypes }] of genericTypes(compared, check).entries()) {
    const [a, b] = subtypes.map((type) => rankedClasses[type]);
    const isCommon = (feature: number): boolean =>
      [a, b].every((it) => (it.holders.get(feature) ?? 0) > it.entities / 2);
    const classes = mergedProfile(a, b);
    const generic = describe(types.length + number + 1, profile, classOf(classes, isCommon));
    for (const type of subtypes) ranked[type].subClassOf = generic.id;
    ranked.push(generic);
    rankedClasses.push(classes);
  }

  const predicates = features.filter((it) => it.role === 'subject' && !it.isPrimitive).map(({ term }) => term);
  const links = countLinks(source, predicates, typeOfTerm, clusters.count);
  const entities = counts.reduce((sum, count) => sum + count, 0);
  return {
    ...options,
    entities,
    patterns: counts.filter(Boolean).length,
    noise: types.reduce((left, type) => left - type.entities, entities),
    types,
    comparedTypes: compared.length,
    genericTypes: ranked.slice(compared.length),
    links: Array.from(links.predicates, (predicate, link) => ({
      from: links.from[link] + 1,
      property: nameOf(predicate),
      to: links.to[link] + 1,
      triples: links.triples[link],
    })).sort((a, b) => a.from - b.from || byText(a.property, b.property) || a.to - b.to),
  };
}

/** @param typeOfTerm negative for a term that is in no type */
function placesOfTypes(typeOfTerm: Int32Array, count: number, layout?: Layout): DiscoveredType['partitions'][] {
  const places = Array.from({ length: count }, (): DiscoveredType['partitions'] => []);
  for (let partition = 0; layout && partition < layout.partitions; partition++) {
    const { first, last } = layout.rangeOf(partition);
    for (const type of typeOfTerm.subarray(first, last + 1)) {
      if (type < 0) continue;
      const latest = places[type].at(-1);
      if (latest?.partition === partition) latest.entities++;
      else places[type].push({ partition, entities: 1 });
    }
  }
  return places.map((list) => list.sort((a, b) => b.entities - a.entities));
}

function byText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
