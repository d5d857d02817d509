import { beforeAll, expect, test } from 'vitest';
import { aptProgram, mavenClasspath } from '../../dist/scripts/services/install.js';
import { AWKWARD, DEFINITION, EX, GET, outputOf, programPath, useServer } from './server.js';

let classpath;
beforeAll(async () => {
  // Running a source file takes the compiler.
  await aptProgram('javac', 'default-jdk-headless');
  classpath = await mavenClasspath('jena-client', ['org.apache.jena:jena-rdfconnection:5.6.0']);
});
const server = useServer();
const play = (scenario, ...args) =>
  outputOf('java', ['-cp', classpath, programPath('JenaClient.java'), scenario, server.origin, ...args]);

test('RDFConnection reads', async () => {
  expect(await play('reads')).toEqual({
    select: AWKWARD,
    ask: true,
    construct: AWKWARD,
    describe: AWKWARD,
    fetch: AWKWARD,
    fetchDataset: AWKWARD,
  });
});

test('RDFConnection writes, by update and through the Graph Store', async () => {
  expect(await play('writes')).toEqual({ fetch: AWKWARD });
  expect(await server.rows('SELECT ?g ?name { GRAPH ?g { :ann :name ?name } }')).toEqual(
    [':posted', ':put', ':updated'].map((graph) => `${graph} ${AWKWARD}`),
  );
});

test('RDFConnection sends DEFINE and GET', async () => {
  expect(await play('gets', DEFINITION, GET)).toEqual({ friend: `${EX}bob` });
});
