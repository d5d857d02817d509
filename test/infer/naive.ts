// The rules as docs/inference.md states them, applied to all triples again and again.
const RDFS = [
  '?p rdfs:domain ?c . ?x ?p ?y => ?x rdf:type ?c',
  '?p rdfs:range ?c . ?x ?p ?y => ?y rdf:type ?c',
  '?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?r => ?p rdfs:subPropertyOf ?r',
  '?p rdfs:subPropertyOf ?q . ?x ?p ?y => ?x ?q ?y',
  '?c rdfs:subClassOf ?d . ?x rdf:type ?c => ?x rdf:type ?d',
  '?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?e => ?c rdfs:subClassOf ?e',
  '?p rdf:type rdfs:ContainerMembershipProperty => ?p rdfs:subPropertyOf rdfs:member',
  '?c rdf:type rdfs:Datatype => ?c rdfs:subClassOf rdfs:Literal',
];

/** A variable in capitals matches no literal. */
const OWL = [
  '?p rdf:type owl:FunctionalProperty . ?x ?p ?Y . ?x ?p ?Z => ?Y owl:sameAs ?Z',
  '?p rdf:type owl:InverseFunctionalProperty . ?x ?p ?z . ?y ?p ?z => ?x owl:sameAs ?y',
  '?p rdf:type owl:SymmetricProperty . ?x ?p ?y => ?y ?p ?x',
  '?p rdf:type owl:TransitiveProperty . ?x ?p ?y . ?y ?p ?z => ?x ?p ?z',
  '?x owl:sameAs ?y => ?y owl:sameAs ?x',
  '?p owl:inverseOf ?q . ?x ?p ?y => ?y ?q ?x',
  '?p owl:inverseOf ?q . ?x ?q ?y => ?y ?p ?x',
  '?c rdf:type rdfs:Class . ?c owl:sameAs ?d => ?c rdfs:subClassOf ?d',
  '?c rdf:type owl:Class . ?c owl:sameAs ?d => ?c rdfs:subClassOf ?d',
  '?p rdf:type rdf:Property . ?p owl:sameAs ?q => ?p rdfs:subPropertyOf ?q',
  '?p owl:sameAs ?q . ?x ?p ?y => ?p rdfs:subPropertyOf ?q',
  '?x owl:sameAs ?Z . ?x ?p ?y => ?Z ?p ?y',
  '?y owl:sameAs ?Z . ?x ?p ?y => ?x ?p ?Z',
  '?c owl:equivalentClass ?d => ?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c',
  '?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c => ?c owl:equivalentClass ?d',
  '?p owl:equivalentProperty ?q => ?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?p',
  '?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?p => ?p owl:equivalentProperty ?q',
  '?r owl:hasValue ?v . ?r owl:onProperty ?p . ?x ?p ?v => ?x rdf:type ?r',
  '?r owl:hasValue ?v . ?r owl:onProperty ?p . ?x rdf:type ?r => ?x ?p ?v',
  '?r owl:someValuesFrom ?c . ?r owl:onProperty ?p . ?y rdf:type ?c . ?x ?p ?y => ?x rdf:type ?r',
  '?r owl:allValuesFrom ?c . ?r owl:onProperty ?p . ?x rdf:type ?r . ?x ?p ?y => ?y rdf:type ?c',
  '?c owl:intersectionOf ?l . ?l rdf:first ?a . ?l rdf:rest ?m . ?m rdf:first ?b => ?c rdfs:subClassOf ?a . ?c rdfs:subClassOf ?b',
  '?c owl:intersectionOf ?l . ?l rdf:first ?a . ?l rdf:rest ?m . ?m rdf:first ?b . ?x rdf:type ?a . ?x rdf:type ?b => ?x rdf:type ?c',
];

const TRIVIAL = /^(\S+) (rdfs:sub(Class|Property)Of|owl:sameAs|owl:equivalent(Class|Property)) \1$/;
const isLiteral = (term) => term[0] === '"';

/** Triples are three prefixed names with spaces between. Intersections have two members. */
export function naiveClosure(triples, ruleSet) {
  const rules = (ruleSet === 'rdfs' ? RDFS : [...RDFS, ...OWL]).map((rule) =>
    rule.split(' => ').map((side) => side.split(' . ').map((atom) => atom.split(' '))),
  );
  const known = new Set(triples);
  for (let size = -1; size !== known.size; ) {
    size = known.size;
    const facts = [...known].map((triple) => triple.split(' '));
    for (const [body, head] of rules) {
      for (const binding of body.reduce((bindings, atom) => bindings.flatMap((it) => extend(it, atom, facts)), [{}])) {
        for (const [s, p, o] of head.map((atom) => atom.map((place) => binding[place] ?? place))) {
          if (!isLiteral(s) && !isLiteral(p) && !TRIVIAL.test(`${s} ${p} ${o}`)) known.add(`${s} ${p} ${o}`);
        }
      }
    }
  }
  return [...known].sort();
}

function extend(binding, atom, facts) {
  const places = atom.map((place) => binding[place] ?? place);
  const fits = (place, term) => (place[0] === '?' ? !(place[1] < 'a' && isLiteral(term)) : place === term);
  return facts
    .filter((fact) => fits(places[1], fact[1]) && fits(places[0], fact[0]) && fits(places[2], fact[2]))
    .map((fact) => ({ ...binding, [atom[0]]: fact[0], [atom[1]]: fact[1], [atom[2]]: fact[2] }));
}
