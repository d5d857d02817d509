import { expect, test } from 'vitest';
import { createSolutionWriter, writeRow } from '../../src/output/formats.js';
import { guardedFetch } from '../../src/remote/guarded-fetch.js';
import { selectRemote } from '../../src/remote/sparql-client.js';
import { allowing, serve } from './loopback-server.js';

const QUERY = 'SELECT * { ?a <a:é+&> ?b }';

async function select(body, headers = {}, status = 200) {
  const { url, requests } = await serve((_, response) => response.writeHead(status, headers).end(body));
  const result = await selectRemote((target, init) => guardedFetch(target, init, allowing(url)), url, QUERY);
  expect(new URLSearchParams(requests[0].body).get('query')).toBe(QUERY);
  return result;
}
const json = (...terms) => JSON.stringify({ head: { vars: ['a'] }, results: { bindings: terms.map((a) => ({ a })) } });
const xml = (term) =>
  `<sparql><head><variable name="a"/></head><results><result><binding name="a">${term}</binding></result></results></sparql>`;

test.each(['json', 'xml'])('%s keeps terms as they were spelled', async (format) => {
  const variables = ['?a', '?__proto__'];
  const rows = [
    ['<a:é>', '"01"^^<http://www.w3.org/2001/XMLSchema#integer>'],
    [null, '" a\\r\\n"@en-GB'],
    ['<<( <a:s> <a:p> "x"@he--rtl )>>', '""'],
    [null, null],
  ];
  const writer = createSolutionWriter(format, variables);
  for (const row of rows)
    writeRow(
      writer,
      row.map((term) => term ?? undefined),
    );
  writer.end();
  expect(await select(writer.take())).toEqual({ variables, rows });
});

test('typed-literal, CDATA and a declared encoding are read', async () => {
  expect((await select(json({ type: 'typed-literal', value: '1', datatype: 'a:t' }))).rows).toEqual([['"1"^^<a:t>']]);
  const latin1 = `<?xml version="1.0" encoding="ISO-8859-1"?>${xml('<literal>é<![CDATA[<b>]]><!-- -->c</literal>')}`;
  expect((await select(Buffer.from(latin1, 'latin1'))).rows).toEqual([['"é<b>c"']]);
  const windows = `<?xml version="1.0" encoding="windows-1252"?>${xml('<literal>\x80</literal>')}`;
  expect((await select(Buffer.from(windows, 'latin1'))).rows).toEqual([['"€"']]);
});

test('blank nodes get valid labels of their reply alone', async () => {
  const body = json(...['nodeID://1', 'a b', 'nodeID://1'].map((value) => ({ type: 'bnode', value })));
  const [first, second] = [(await select(body)).rows.flat(), (await select(body)).rows.flat()];
  expect(first.join(' ')).toMatch(/^(_:\w+) _:\w+ \1$/);
  expect(new Set([...first, ...second]).size).toBe(4);
});

test.each(
  [
    ['cut JSON', json().slice(0, -2)],
    ['cut XML', xml('<uri>a:a</uri>').replace('</results></sparql>', '')],
    ['nothing', ''],
    ['a page', '<html><body>Welcome</body></html>'],
    ['a boolean', '{"head":{},"boolean":true}'],
    ['a bad tag', json({ type: 'literal', value: 'a', 'xml:lang': 'en "' })],
    ['an unknown type', json({ type: 'thing', value: 'a' })],
    ['an external entity', `<!DOCTYPE sparql [<!ENTITY e SYSTEM "e.txt">]>${xml('<literal>&e;</literal>')}`],
    ['a row cap', json(), { 'X-SPARQL-MaxRows': '10000' }],
    ['a time cap', json(), { 'X-SQL-State': 'S1TAT' }],
    ['an error status', json(), {}, 500],
  ].map(([name, ...reply]) => ({ name, reply })),
)('$name is an error', async ({ reply }) => {
  await expect(select(...reply)).rejects.toMatchObject({
    code: 'remote',
    message: expect.stringMatching(/^the endpoint/),
  });
});
