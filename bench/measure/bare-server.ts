/** The ceiling for any Node server: answers each request on the given port with the given number of bytes. */
import { createServer } from 'node:http';
import { LOOPBACK } from '../../scripts/services/process.js';

const [port, bytes] = process.argv.slice(2).map(Number);
const body = '{"results":{"bindings":[]}}'.padEnd(bytes);
const headers = { 'Content-Type': 'application/sparql-results+json', 'Content-Length': body.length };
createServer((_, response) => response.writeHead(200, headers).end(body)).listen(port, LOOPBACK);
