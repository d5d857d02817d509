import { describe, expect, test } from 'vitest';
import { compileExpression, isDeterministic } from '../../src/expression/compile.js';
import { AWKWARD_TERMS, evaluate, expression, scopeOf, term } from './notation.js';

const TABLES = {
  numbers: `
    + 01 int:2 => 3
    + 1.0 2 => 3.0
    + 0.1 0.2 => 0.3
    + 0.1e0 0.2e0 => 3.0000000000000004E-1
    + float:0.1 float:0.2 => float:3.0E-1
    + 9007199254740991 2 => 9007199254740993
    - -9007199254740991 2 => -9007199254740993
    - 9007199254740993 9007199254740992 => 1
    * 99999999999 99999999999 => 9999999999800000000001
    * -1 0 => 0
    * 1.5 -0.02 => -0.03
    / 4 2 => 2.0
    / 2 3 => 0.666666666666666666666667
    / -1 8 => -0.125
    / 1 30000000000 => 0.000000000033333333333333333333333
    / 1 0 => error
    / 1 0.0 => error
    / -1 0e0 => double:-INF
    + byte:128 1 => error
    + '1' 1 => error
    uminus 0e0 => -0.0E0
    uplus short:+05 => 5
    abs -1.50 => 1.5
    round 2.5 => decimal:3
    round -2.5 => decimal:-2
    round -0.5e0 => -0.0E0
    round 0.49999999999999999999 => decimal:0
    round -100000000000000000000.5 => decimal:-100000000000000000000
    floor -1.00000000000000000001 => decimal:-2
    ceil 1.00000000000000000001 => decimal:2
    isnumeric unsignedLong:18446744073709551615 => true
    isnumeric unsignedLong:18446744073709551616 => false
    isnumeric double:Infinity => false
    math:pow 2 10 => 1.024E3
    math:pi => 3.141592653589793E0
    math:sqrt 'a' => error`,
  comparisons: `
    = 1 01.0 => true
    sameterm 1 01 => false
    < 9007199254740992 9007199254740993 => true
    = 9007199254740993 9007199254740992e0 => true
    = 0.1 float:0.1 => true
    = 0.1e0 float:0.1 => false
    = float:16777217.0000000001 float:16777218 => true
    = double:INF double:INF => true
    != double:NaN double:NaN => true
    >= double:NaN 1 => false
    < 'ａ' '𝄞' => true
    < 'a'@en 'b'@en => error
    < <urn:a> <urn:b> => error
    = 'a'@en 'a'@EN => true
    = 'a'@en 'a'@en--ltr => false
    = 1 'a' => false
    = 'a'^^<urn:t> 'a'^^<urn:t> => true
    != 'a'^^<urn:t> 'b'^^<urn:t> => error
    != integer:x 'x' => error
    != integer:x 'x'@en => true
    = (triple <urn:s> <urn:p> 1) (triple <urn:s> <urn:p> 1.0) => true
    = (triple <urn:s> <urn:p> double:NaN) (triple <urn:s> <urn:p> float:NaN) => true
    = (triple <urn:s> <urn:p> 1) (triple <urn:t> <urn:p> 1) => false`,
  logic: `
    || ?none true => true
    || ?none false => error
    && ?none true false => false
    && ?none true => error
    ! '' => true
    ! double:NaN => true
    ! 'a'@en => error
    ! boolean:z => error
    if 1 2 (/ 1 0) => 2
    if ?none 1 2 => error
    coalesce ?none (/ 1 0) 03 => 03
    coalesce => error
    bound ?none => false
    in 2 (/ 1 0) 2.0 => true
    in 2 3 (/ 1 0) => error
    notin 2 3 'a' <urn:a> => true
    notin ?none => true
    <urn:unknown> 1 => error
    xsd:integer 1 2 => error`,
  time: `
    now => dateTime:2020-02-03T04:05:06.7Z
    = dateTime:1999-12-31T24:00:00Z dateTime:2000-01-01T01:00:00+01:00 => true
    = dateTime:2000-01-01T00:00:00 dateTime:2000-01-01T00:00:00Z => true
    < dateTime:2000-01-01T00:00:00.0000000001Z dateTime:2000-01-01T00:00:00.0000000002Z => true
    = date:2006-08-23 date:2006-08-23Z => error
    > date:2006-08-23Z date:2006-08-22 => true
    = time:24:00:00 time:00:00:00 => true
    year dateTime:1999-12-31T24:00:00 => 2000
    year date:-0044-03-15 => -44
    day date:1234567-12-31 => 31
    day date:1900-02-29 => error
    day date:0000-02-29 => 29
    hours dateTime:1969-12-31T23:58:07.50-05:00 => 23
    minutes dateTime:1969-12-31T23:58:07.50-05:00 => 58
    seconds dateTime:1969-12-31T23:58:07.50-05:00 => 7.5
    hours time:24:00:01 => error
    timezone dateTime:2000-01-01T00:00:00-05:30 => dayTimeDuration:-PT5H30M
    timezone dateTime:2000-01-01T00:00:00 => error
    tz dateTime:2000-01-01T00:00:00 => ''
    tz date:2000-01-01+14:01 => error
    - dateTime:2000-10-30T06:12:00-05:00 dateTime:1999-11-28T09:00:00Z => dayTimeDuration:P337DT2H12M
    + date:2000-01-31 yearMonthDuration:P1M => date:2000-02-29
    - date:2000-10-30 dayTimeDuration:P3DT1H15M => date:2000-10-26
    + time:23:12:00+03:00 dayTimeDuration:P1DT3H15M => time:02:27:00+03:00
    - dateTime:0000-01-01T00:00:00Z dayTimeDuration:PT0.25S => dateTime:-0001-12-31T23:59:59.75Z
    + time:12:00:00 duration:P1M => error
    - date:2000-01-01 duration:P1M => date:1999-12-01
    * 0 0.0 => 0.0
    xsd:gYear gYearMonth:2000-02 => error
    + date:2000-01-01 yearMonthDuration:P99999999999999Y => error
    * yearMonthDuration:P2Y11M 2.3 => yearMonthDuration:P6Y9M
    / yearMonthDuration:P3Y4M yearMonthDuration:-P1Y4M => -2.5
    / dayTimeDuration:P1DT2H30M10.5S 1.5 => dayTimeDuration:PT17H40M7S
    = duration:P1Y yearMonthDuration:P12M => true
    < duration:P1M duration:P30D => error
    < duration:P1M duration:P32D => true
    adjust date:2002-03-07-07:00 dayTimeDuration:-PT10H => date:2002-03-06-10:00
    adjust time:10:00:00 dayTimeDuration:-PT10H => time:10:00:00-10:00
    adjust time:10:00:00Z '' => time:10:00:00`,
  casts: `
    xsd:integer ' +013 ' => 13
    xsd:integer '1.5' => error
    xsd:integer -7.875e0 => -7
    xsd:integer double:INF => error
    xsd:decimal '1e0' => error
    xsd:decimal '-.50' => -0.5
    xsd:decimal 1e21 => 1000000000000000000000.0
    xsd:decimal float:0.1 => 0.1
    xsd:double true => 1.0E0
    xsd:float '-10.2E3' => float:-1.02E4
    xsd:float 1e39 => float:INF
    xsd:boolean '1' => true
    xsd:boolean 'yes' => error
    xsd:byte 127.9 => byte:127
    xsd:byte 128 => error
    xsd:string 1.0 => '1'
    xsd:string 1e6 => '1.0E6'
    xsd:string float:1.25 => '1.25'
    xsd:string boolean:0 => 'false'
    xsd:string _:a => error
    xsd:dateTime date:2000-01-02Z => dateTime:2000-01-02T00:00:00Z
    xsd:gMonthDay dateTime:2001-03-04T05:06:07+01:00 => gMonthDay:--03-04+01:00
    xsd:time date:2000-01-02 => error
    xsd:dateTimeStamp '2000-01-02T00:00:00' => error
    xsd:yearMonthDuration duration:P3D => yearMonthDuration:P0M
    xsd:dayTimeDuration 'P1M' => error
    xsd:duration 'PT' => error
    xsd:duration 'P14MT3600S' => duration:P1Y2MT1H`,
  strings: `
    strlen 'a𝄞' => 2
    substr 'a𝄞bc'@en-GB 2 2 => '𝄞b'@en-GB
    substr '12345' 0 3 => '12'
    substr '12345' 1.5 2.6 => '234'
    substr '12345' 5 -3 => ''
    substr '12345' double:NaN => ''
    ucase 'straße'@de--ltr => 'STRASSE'@de--ltr
    contains 'ab'@en 'b'@EN => true
    contains 'ab' 'b'@en => error
    strbefore 'ab'@en '' => ''@en
    strbefore 'ab'@en 'z' => ''
    strafter 'a"b'@en '"' => 'b'@en
    concat => ''
    concat 'a'@en 'b'@EN 'c'@en 'd'@en => 'abcd'@en
    concat 'a'@en--ltr 'b'@en => 'ab'
    concat 'a' 1 => error
    encode_for_uri '(é) ~*' => '%28%C3%A9%29%20~%2A'
    langmatches 'en-GB' 'EN' => true
    langmatches 'eng' 'en' => false
    langmatches '' '*' => false
    md5 'abc' => '900150983cd24fb0d6963f7d28e17f72'
    sha1 'abc'@en => error
    fn:upper-case 'a' => 'A'`,
  terms: `
    str 01 => '01'
    str _:a => error
    lang 'a'@en-GB--rtl => 'en-GB'
    langdir 'a'@en-GB--rtl => 'rtl'
    haslang <urn:a> => false
    datatype int:1 => <http://www.w3.org/2001/XMLSchema#int>
    strlang 'a' 'not a tag' => error
    strlangdir 'a' 'en' 'LTR' => error
    strdt 'a' <http://www.w3.org/1999/02/22-rdf-syntax-ns#langString> => error
    + 1 (strdt '2' <http://www.w3.org/2001/XMLSchema#integer>) => 3
    iri '../g?y#s' <http://a/b/c/d?q> => <http://a/b/g?y#s>
    iri '' <http://a/b?q#f> => <http://a/b?q>
    iri '//g/./x/..' <http://a/b> => <http://g/>
    iri 'relative' => error
    iri 'http://a/b c' => error
    iri 'http://a/%zz' => error
    triple 1 <urn:p> 2 => error
    object (triple _:s <urn:p> 'a b') => 'a b'`,
  'regular expressions': String.raw`
    regex 'abc'@en '^ab' => true
    regex 'abc' 'b$' => false
    regex 'ABC' 'a.c' 'i' => true
    regex 'abc' 'a b [ c]' 'x' => true
    regex 'abc' 'a.c' 'q' => false
    regex 'A.[' 'a.[' 'iq' => true
    regex 'a' 'a' 'g' => error
    regex '𝄞' '^.$' => true
    regex 'e' '[a-z-[aeiou]]' => false
    regex 'ee' '^[a-z-[a-f-[e]]]+$' => true
    regex '-' '[a-]' => true
    regex 'é٣' '^\w\d$' => true
    regex '_' '\w' => false
    regex 'a-1' '^\i\c*$' => true
    regex '1' '^[\I][\S]?$' => true
    regex 'я' '\p{IsCyrillic}' => true
    regex 'a' '\P{IsBasicLatin}' => false
    regex 'aa0' '(a)\10' => true
    regex 'a' '(a\1)' => error
    regex 'a' '(?=a)' => error
    regex 'a' '\ba' => error
    regex 'a' '[' => error
    regex 'a' '[]' => error
    regex <urn:a> 'a' => error
    replace 'abracadabra'@en 'a(.)' 'a$1$1' => 'abbraccaddabbra'@en
    replace 'abracadabra' '.*?' '$1' => error
    replace 'abcd' '(ab)|(a)' '[1=$1][2=$2][3=$3]' => '[1=ab][2=][3=]cd'
    replace 'ab' '(a)' '$0$12\$\\' => 'aa2$\b'
    replace 'ab' 'a' '$' => error
    replace 'ab' 'a' '\n' => error
    replace 'a.b' '.' '$1\' 'q' => 'a$1\b'
    replace 'aAb' 'a' '' 'i' => 'b'`,
};

describe.each(Object.entries(TABLES))('%s', (_, table) => {
  test.each(table.trim().split(/\n\s*/))('%s', (line) => {
    const [text, result] = line.split(' => ');
    const expected = result === 'error' ? undefined : term(result);
    expect([evaluate(text), evaluate(text, false)]).toEqual([expected, expected]);
  });
});

test('only the s and m flags look past a newline', () => {
  const cases = ["'a.b'", "'a.b' 's'", "'^b$'", "'^b$' 'm'", "'^$' 'm'"];
  const results = cases.map((rest) => evaluate(`regex 'a\nb\n' ${rest}`));
  expect(results).toEqual(['false', 'true', 'false', 'true', 'false'].map(term));
});

test('a pattern and a replacement may change from row to row', () => {
  const scope = scopeOf({ '?p': ['"a"', '"("', '"b"', '"a"'], '?r': ['"1"', '"2"', '"3"', '"4"'] });
  const replace = compileExpression(expression("replace 'ab' ?p ?r"), scope);
  expect([0, 1, 2, 3].map((row) => replace(row)?.text)).toEqual(['1b', undefined, 'a3', '4b']);
});

test('IN over constants agrees with a disjunction of =', () => {
  for (const a of AWKWARD_TERMS) {
    for (const b of AWKWARD_TERMS) expect(evaluate(`in ${a} ${b} 7`)).toBe(evaluate(`|| (= ${a} ${b}) (= ${a} 7)`));
  }
});

test('BNODE with a label gives one node for each label and solution', () => {
  const scope = scopeOf();
  const [a, again, b] = ['a', 'a', 'b'].map((label) => compileExpression(expression(`bnode '${label}'`), scope));
  const nodes = [a(0), a(1), again(0), b(0)].map((value) => value?.term);
  expect(nodes.map((node) => nodes.indexOf(node))).toEqual([0, 1, 0, 3]);
  for (const node of nodes) expect(node).toMatch(/^_:/);
});

test.each(['rand', 'uuid', 'struuid', 'bnode'])('%s is never folded', (name) => {
  const call = expression(`coalesce (${name})`);
  const evaluator = compileExpression(call, scopeOf());
  expect(evaluator(0)?.term).not.toBe(evaluator(0)?.term);
  expect(isDeterministic(call)).toBe(false);
});

test('EXISTS asks the scope for each row, and NOW is deterministic', () => {
  const exists = { type: 'exists', pattern: { type: 'bgp', triples: [] } };
  expect([0, 1].map((row) => compileExpression(exists, scopeOf())(row)?.text)).toEqual(['false', 'true']);
  expect([isDeterministic(exists), isDeterministic(expression('< ?x (now)'))]).toEqual([false, true]);
});
