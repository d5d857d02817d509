import { expect, it } from 'vitest';
import { parseClusterUrl } from '../../src/remote/cluster-url.js';

const parse = (text) => parseClusterUrl(text, 'redis', 6379);

it('reads hosts, credentials, TLS and the prefix', () => {
  expect(parse('rediss://ann:p%2Fw@a,[::1]:7000/2?prefix=shop')).toMatchObject({
    hosts: [
      { host: 'a', port: 6379 },
      { host: '::1', port: 7000 },
    ],
    label: 'a,[::1]:7000',
    username: 'ann',
    password: 'p/w',
    path: '2',
    prefix: 'shop',
    tls: {},
  });
  expect(parse('a:1')).toMatchObject({ hosts: [{ host: 'a', port: 1 }], prefix: 'sparqlp', tls: undefined });
});

it.each([
  'http://:secret@a',
  'redis://:secret/x@a',
  'redis://ann:1?secret@a',
  'redis://:secret%@a',
  'redis://:secret@a:70000',
  'redis://:secret@',
  'redis://a?password=secret',
  'redis://:secret@a?prefix={x}',
  'redis://:secret@a?ca=file',
])('refuses %s without repeating the password', (text) => {
  expect(() => parse(text)).toThrow(/^--redis (?!.*secret)/);
});
