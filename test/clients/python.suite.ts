import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { pipEnvironment } from '../../dist/scripts/services/install.js';
import { AWKWARD, DEFINITION, EX, GET, outputOf, programPath, useServer } from './server.js';

let python;
beforeAll(async () => {
  python = join(await pipEnvironment('clients', ['SPARQLWrapper>=2,<3', 'rdflib>=7,<8']), 'python');
});
const server = useServer();
const play = (scenario, ...args) => outputOf(python, [programPath('clients.py'), scenario, server.url, ...args]);

test('SPARQLWrapper reads by each method and in each format', async () => {
  expect(await play('wrapper_reads')).toEqual({
    names: Array(8).fill(AWKWARD),
    csv: 'age\r\n42\r\n',
    ask: true,
    refusal: expect.stringContaining('line 1'),
  });
});

test('SPARQLWrapper writes', async () => {
  await play('wrapper_writes', AWKWARD);
  expect(await server.rows('SELECT ?s ?o { ?s :note ?o }')).toEqual([`:direct ${AWKWARD}`, `:form ${AWKWARD}`]);
});

test('rdflib reads by each method', async () => {
  expect(await play('rdflib_reads')).toEqual(Array(3).fill({ size: 4, name: AWKWARD, age: 42, knows: true }));
});

test('rdflib writes', async () => {
  expect(await play('rdflib_writes', AWKWARD)).toEqual({ size: 2, graphs: [`${EX}notes`] });
  expect(await server.rows('SELECT ?s ?o { GRAPH :notes { ?s :note ?o } }')).toEqual([
    `:ann ${AWKWARD}`,
    `:cy ${AWKWARD}`,
  ]);
});

test.each(['wrapper', 'rdflib'])('%s sends DEFINE and GET', async (client) => {
  expect(await play(`${client}_gets`, DEFINITION, GET)).toEqual([`${EX}bob`]);
});
