// The rules, under their names in RDF 1.1 Semantics and in ter Horst's pD*. Any order gives the same closure, save
// where a comment says otherwise; this one takes few rounds, by finishing the schema before the data.
import { equatePredicates, equateValues, replaceEquals } from './equality.js';
import { applyIntersections } from './intersections.js';
import type { Name } from './names.js';
import { patternRule } from './pattern-rule.js';
import { forEachProperty, type Rule } from './rule.js';
import { closeTransitively } from './transitive.js';

function transitive(name: Name): Rule {
  return (facts, delta) => closeTransitively(facts, facts.id(name), delta);
}

const RDFS_SCHEMA = {
  rdfs12: patternRule('?q rdf:type rdfs:ContainerMembershipProperty => ?q rdfs:subPropertyOf rdfs:member'),
  rdfs13: patternRule('?c rdf:type rdfs:Datatype => ?c rdfs:subClassOf rdfs:Literal'),
  rdfs5: transitive('rdfs:subPropertyOf'),
  rdfs11: transitive('rdfs:subClassOf'),
};

const RDFS_DATA = {
  rdfs7: patternRule('?p rdfs:subPropertyOf ?q . ?x ?p ?y => ?x ?q ?y', true),
  rdfs2: patternRule('?p rdfs:domain ?c . ?x ?p ?y => ?x rdf:type ?c'),
  rdfs3: patternRule('?p rdfs:range ?c . ?x ?p ?y => ?y rdf:type ?c'),
  rdfs9: patternRule('?c rdfs:subClassOf ?d . ?x rdf:type ?c => ?x rdf:type ?d', true),
};

const OWL_HORST = {
  rdfp12ab: patternRule('?c owl:equivalentClass ?d => ?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c'),
  rdfp13ab: patternRule('?q owl:equivalentProperty ?r => ?q rdfs:subPropertyOf ?r . ?r rdfs:subPropertyOf ?q'),
  intersectionOf: applyIntersections,
  ...RDFS_SCHEMA,
  rdfp12c: patternRule('?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c => ?c owl:equivalentClass ?d'),
  rdfp13c: patternRule('?q rdfs:subPropertyOf ?r . ?r rdfs:subPropertyOf ?q => ?q owl:equivalentProperty ?r'),

  rdfp3: patternRule('?p rdf:type owl:SymmetricProperty . ?x ?p ?y => ?y ?p ?x'),
  rdfp4: forEachProperty('owl:TransitiveProperty', closeTransitively),
  rdfp8a: patternRule('?p owl:inverseOf ?q . ?x ?p ?y => ?y ?q ?x'),
  rdfp8b: patternRule('?q owl:inverseOf ?p . ?x ?p ?y => ?y ?q ?x'),
  ...RDFS_DATA,

  rdfp14a: patternRule('?r owl:onProperty ?p . ?r owl:hasValue ?v . ?x ?p ?v => ?x rdf:type ?r'),
  rdfp14b: patternRule('?r owl:onProperty ?q . ?r owl:hasValue ?v . ?x rdf:type ?r => ?x ?q ?v'),
  rdfp15: patternRule('?r owl:onProperty ?p . ?r owl:someValuesFrom ?c . ?x ?p ?y . ?y rdf:type ?c => ?x rdf:type ?r'),
  rdfp16: patternRule('?r owl:onProperty ?p . ?r owl:allValuesFrom ?c . ?x rdf:type ?r . ?x ?p ?y => ?y rdf:type ?c'),

  rdfp1: forEachProperty('owl:FunctionalProperty', (facts, p, delta) => equateValues(facts, p, 'bySubject', delta)),
  rdfp2: forEachProperty('owl:InverseFunctionalProperty', (facts, p, delta) =>
    equateValues(facts, p, 'byObject', delta),
  ),
  // These three stay together, since the last needs owl:sameAs closed.
  rdfp6: patternRule('?x owl:sameAs ?y => ?y owl:sameAs ?x'),
  rdfp7: transitive('owl:sameAs'),
  rdfp11: replaceEquals,
  rdfp9: patternRule('?c rdf:type rdfs:Class . ?c owl:sameAs ?d => ?c rdfs:subClassOf ?d'),
  rdfp9Owl: patternRule('?c rdf:type owl:Class . ?c owl:sameAs ?d => ?c rdfs:subClassOf ?d'),
  rdfp10: patternRule('?q rdf:type rdf:Property . ?q owl:sameAs ?r => ?q rdfs:subPropertyOf ?r'),
  rdfp10Used: equatePredicates,
};

export interface RuleSet {
  rules: Rule[];
  /** What the rules conclude with, besides the RDF and RDFS terms that every store has. */
  vocabulary: Name[];
}

export const RULE_SETS = {
  rdfs: { rules: Object.values({ ...RDFS_SCHEMA, ...RDFS_DATA }), vocabulary: [] },
  'owl-horst': {
    rules: Object.values(OWL_HORST),
    vocabulary: ['owl:sameAs', 'owl:equivalentClass', 'owl:equivalentProperty'],
  },
} satisfies Record<string, RuleSet>;

export type RuleSetName = keyof typeof RULE_SETS;
