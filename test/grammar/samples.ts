// Requests for the property tests, and ways to vary them.
import { SparqlpError } from '../../src/errors.js';
import type { Random } from '../support/random.js';

export const PROLOGUE =
  'PREFIX : <http://e/> PREFIX ex: <http://x/#>\nPREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n';

/** `%I` stands for an IRI and `%C` for any constant. All are plain SPARQL 1.1. */
export const SPARQL_11 = [
  'SELECT ?x WHERE { ?x a %I . ?x %I %C }',
  'SELECT * { ?s %I %C, %C; %I [ %I (%C ?y) ]. FILTER(?y < %C && ?y != %C || ?y >= %C) } LIMIT 5 OFFSET 2',
  'SELECT DISTINCT ?s FROM %I FROM NAMED %I { GRAPH %I { ?s %I/^%I* ?o } MINUS { ?s !(%I|^%I) %C } } ORDER BY DESC(?s)',
  'SELECT ?s (GROUP_CONCAT(?o; SEPARATOR=", ") AS ?all) (SUM(?o * %C) AS ?n) { ?s ?p ?o } GROUP BY ?s HAVING(COUNT(*) > %C)',
  'SELECT ?a { VALUES (?a ?b) { (%C UNDEF) (%C %C) } OPTIONAL { ?a %I ?c FILTER(?c IN (%C, %C)) } BIND(?a -1 + %C AS ?d) }',
  'ASK { { ?s %I _:b } UNION { ?s ?p %C } FILTER NOT EXISTS { ?s %I %C } FILTER(%I(?s) = xsd:integer(%C)) }',
  'CONSTRUCT { ?s %I [ %I %C ] } WHERE { { SELECT ?s { ?s ?p %C } LIMIT 3 } BIND(IRI(%C) AS ?i) } # end',
  'CONSTRUCT WHERE { ?s %I %C }',
  'DESCRIBE %I ?x { ?x %I %C } VALUES ?x { %C %C }',
  'SELECT * { SERVICE SILENT %I { ?s %I %C FILTER(?s != %C) } }',
  'INSERT DATA { %I %I %C . GRAPH %I { _:a %I %C } } ; DELETE DATA { %I %I %C }',
  'WITH %I DELETE { ?s %I ?o } INSERT { ?s %I %C } USING %I WHERE { ?s %I ?o }',
  'DELETE WHERE { GRAPH %I { ?s %I %C } } ; PREFIX ex: <http://other/> INSERT DATA { ex:a %I %C }',
  'LOAD SILENT %I INTO GRAPH %I ; COPY DEFAULT TO %I ; DROP GRAPH %I ; CLEAR ALL',
];

export const GETS = [
  'GET f(%C)',
  'get count ( %C , %C ) limit 10 offset 007',
  'GET %I(%C,%C)OFFSET 1 LIMIT 0',
  '# why\nGET get_2() # none',
];

export const EXTENDED = [
  ...GETS,
  'VERSION "1.2" SELECT * { << ?s %I %C ~ ?r >> %I <<( %I %I %C )>> }',
  'SELECT * { %I %I %C {| %I %C |} }',
  'SELECT ?y { ?x %I %C { GET %I(?x, %C) LIMIT 2 } }',
  'DEFINE OR REPLACE f(?p) AS SELECT { ?x %I ?p, %C }',
  'REFRESH %I',
  'UNDEFINE SILENT %I',
];

const IRIS = [':a', ':', 'ex:b.c', 'ex:1', 'ex:a:b-', '<http://e/a>', '<urn:x#y>', '<http://e/é>', 'xsd:string'];
const LITERALS = ['1', '01', '2.50', '.5', '1.0E0', '"a"', '\'b "c"\'', '""', '"é\t#<"', '"x"@en-GB', '"1"^^xsd:int'];
const RARE_IRIS = ['no:a', '<relative>', 'ex:a\\.b', 'ex:a%20b', 'ex:é', '<http://e/\\u0041>', '<x-shape-slot:0>'];
const RARE_LITERALS = [
  ...['-1', '+1.5', '1.e3', 'TRUE', 'false', '"""a"b"""', '"\\n"', '"x"@en--rtl', '"x"@en--up', '"x" @en'],
  ...['"s"^^xsd:string', '"s"^^no:t', '"x-shape-slot:1"', '_:z', '?v', '"\ud800"', '<http://e/#\u007f>'],
];

/** With `rare`, also spellings that the quick scanners decline and some that are errors. */
export function fill(template: string, random: Random, rare = false): string {
  const body = template.replace(/%[IC]/g, (slot) => {
    const wantsIri = slot === '%I' || random.chance(0.3);
    if (rare && random.chance(0.1)) return random.pick(wantsIri ? RARE_IRIS : RARE_LITERALS);
    return random.pick(wantsIri ? IRIS : LITERALS);
  });
  return PROLOGUE + body;
}

const FRAGMENTS = [
  ...' \n\r#.,;:{}()[]<>"\'\\@^|!?$*+-_=%~0eaé\u0001',
  ...['<<', '>>', '^^', 'UNDEF', 'LIMIT ', 'GET ', ' a ', 'SELECT ', 'PREFIX ', '_:', '%I', '%C', ' %C '],
];

/** A few small edits, which often leave a request that still parses. */
export function mangle(text: string, random: Random): string {
  let result = text;
  for (let edits = 1 + random.int(2); edits > 0; edits--) {
    const at = random.int(result.length + 1);
    const [before, after] = [result.slice(0, at), result.slice(at)];
    result = random.pick([
      before + after.replace(' ', ''),
      before + after.replace(' ', random.pick(FRAGMENTS)),
      before + after.slice(1 + random.int(4)),
      before + random.pick(FRAGMENTS) + after,
    ]);
  }
  return result;
}

/** The result, or the code and message of a `SparqlpError`. Any other error fails the test. */
export function outcome<Result>(run: () => Result): { result?: Result; error?: string } {
  try {
    return { result: run() };
  } catch (error) {
    if (error instanceof SparqlpError) return { error: `${error.code}: ${error.message}` };
    throw error;
  }
}
