// A type's profile says which properties its entities have, and how many of them do.
import type { IdSets } from './id-sets.js';

export interface Profile {
  entities: number;
  /** By feature, the entities that have it. */
  holders: Map<number, number>;
}

/** A type made of two similar ones. Profiles are numbered on from those that were given. */
export interface GenericType {
  profile: Profile;
  subtypes: [number, number];
}

/** @param typeOfSet -1 for a set that is in no type */
export function profilesOf(sets: IdSets, counts: ArrayLike<number>, typeOfSet: Int32Array, types: number): Profile[] {
  const profiles = Array.from({ length: types }, (): Profile => ({ entities: 0, holders: new Map() }));
  for (const [set, type] of typeOfSet.entries()) {
    if (type < 0) continue;
    const { holders } = profiles[type];
    profiles[type].entities += counts[set];
    for (const feature of sets.itemsOf(set)) holders.set(feature, (holders.get(feature) ?? 0) + counts[set]);
  }
  return profiles;
}

export function mergedProfile(a: Profile, b: Profile): Profile {
  const holders = new Map(a.holders);
  for (const [feature, count] of b.holders) holders.set(feature, (holders.get(feature) ?? 0) + count);
  return { entities: a.entities + b.entities, holders };
}

/** The patterns that have every strong property of a type: one that all its entities have. None without any. */
export function patternsFitting({ entities, holders }: Profile, patterns: IdSets, withFeature: IdSets): number[] {
  const strong = new Set([...holders.keys()].filter((feature) => holders.get(feature) === entities));
  if (strong.size === 0) return [];
  const rarest = [...strong].reduce((a, b) => (withFeature.sizeOf(b) < withFeature.sizeOf(a) ? b : a));
  const fits = (pattern: number): boolean =>
    patterns.itemsOf(pattern).reduce((found, feature) => found + Number(strong.has(feature)), 0) === strong.size;
  return [...withFeature.itemsOf(rarest)].filter(fits);
}

/** Hierarchical clustering: the two most similar profiles get a generic type, until no two share a property. */
export function genericTypes(profiles: Profile[], check: () => void): GenericType[] {
  const all = [...profiles];
  const masses: number[] = [];
  const open = new Set<number>();
  let pairs: { similarity: number; subtypes: [number, number] }[] = [];
  const enter = (type: number): void => {
    check();
    masses[type] = [...all[type].holders.values()].reduce((sum, count) => sum + count, 0) / all[type].entities;
    for (const other of open) {
      // Jaccard's measure, with probabilities in place of membership.
      const shared = sharedMass(all[type], all[other]);
      if (shared > 0)
        pairs.push({ similarity: shared / (masses[type] + masses[other] - shared), subtypes: [other, type] });
    }
    open.add(type);
  };
  for (const type of profiles.keys()) enter(type);
  const generic: GenericType[] = [];
  while (pairs.length > 0) {
    const { subtypes } = pairs.reduce((a, b) => (b.similarity > a.similarity ? b : a));
    for (const type of subtypes) open.delete(type);
    pairs = pairs.filter((pair) => pair.subtypes.every((type) => open.has(type)));
    const profile = mergedProfile(all[subtypes[0]], all[subtypes[1]]);
    generic.push({ profile, subtypes });
    enter(all.push(profile) - 1);
  }
  return generic;
}

function sharedMass(a: Profile, b: Profile): number {
  if (a.holders.size > b.holders.size) return sharedMass(b, a);
  let mass = 0;
  for (const [feature, count] of a.holders) {
    mass += Math.min(count / a.entities, (b.holders.get(feature) ?? 0) / b.entities);
  }
  return mass;
}
