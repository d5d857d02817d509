import { beforeAll, describe, expect, it } from 'vitest';
import { AccessRules } from '../../dist/src/server/access.js';
import { serverSettings } from '../../dist/src/server/options.js';
import { poolWith, serve } from '../support/server.js';

let pool;
beforeAll(async () => {
  pool = await poolWith(':a :b :c .');
});

const bearer = (token) => ({ authorization: `Bearer ${token}` });
const basic = (token) => ({ authorization: `Basic ${Buffer.from(`anyone:${token}`).toString('base64')}` });
const APP = 'https://app.example.org';

/** 200 stands for any reply that is not a refusal of access. */
async function outcomes(server, headers) {
  const replies = {
    health: [server.send('GET', '/health', { headers })],
    patterns: [server.query('GET f()', headers)],
    read: [
      server.query('ASK {}', headers),
      ...['/sparql', '/store', '/metrics', '/explain?query=ASK{}'].map((it) => server.send('GET', it, { headers })),
    ],
    write: [
      server.update('INSERT DATA { :a :b :c }', headers),
      ...['DEFINE f(', 'REFRESH g', 'UNDEFINE g'].map((text) => server.query(text, headers)),
      ...['PUT', 'POST', 'DELETE'].map((method) => server.send(method, '/store?graph=urn:g', { headers })),
    ],
  };
  const statuses = [];
  for (const group of Object.values(replies)) {
    const found = (await Promise.all(group)).map(({ status }) => (status === 401 || status === 403 ? status : 200));
    statuses.push([...new Set(found)].join('/'));
  }
  return statuses.join(' ');
}

it.each([
  // Health, patterns, other reads, writes
  [{}, {}, '200 200 200 200'],
  [{ readOnly: true, token: 'w' }, bearer('w'), '200 200 200 403'],
  [{ token: 'w' }, {}, '200 200 200 401'],
  [{ token: 'w' }, bearer('ww'), '200 200 200 401'],
  [{ token: 'w' }, bearer('w'), '200 200 200 200'],
  [{ token: 'w:é' }, basic('w:é'), '200 200 200 200'],
  [{ token: 'w', readToken: 'r' }, {}, '200 401 401 401'],
  [{ token: 'w', readToken: 'r' }, basic('r'), '200 200 200 401'],
  [{ token: 'w', readToken: 'r' }, bearer('w'), '200 200 200 200'],
  [{ readToken: 'r' }, bearer('r'), '200 200 200 403'],
  [{ public: true }, {}, '200 200 403 403'],
  [{ public: true, token: 'w' }, {}, '200 200 403 401'],
  [{ public: true, token: 'w' }, bearer('w'), '200 200 200 200'],
  [{}, { origin: APP }, '200 200 200 403'],
  [{}, { origin: 'null' }, '200 200 200 403'],
  [{}, { 'sec-fetch-site': 'same-site' }, '200 200 200 403'],
  [{}, { host: 'localhost:1234', origin: 'http://localhost:1234' }, '200 200 200 200'],
  [{}, { host: 'localhost:1234', origin: 'http://localhost:4321' }, '200 200 200 403'],
  [{ token: 'w' }, { origin: APP, ...basic('w') }, '200 200 200 403'],
  [{ cors: ['*'] }, { origin: APP }, '200 200 200 403'],
  [{ cors: [`${APP}/`] }, { origin: APP, 'sec-fetch-site': 'cross-site' }, '200 200 200 200'],
  [{}, { host: 'other.example' }, '403 403 403 403'],
  [{}, { host: '127.0.0.1.other.example' }, '403 403 403 403'],
  [{}, { host: '[::1]:7171' }, '200 200 200 200'],
  [{ allowHost: ['Data.example'] }, { host: 'data.example:8080' }, '200 200 200 403'],
])('under %j, %j gets %s', async (options, headers, expected) => {
  expect(await outcomes(await serve(pool, options), headers)).toBe(expected);
});

describe('beyond loopback', () => {
  const write = (options, address, headers = {}) => {
    const caller = { method: 'POST', host: 'data.example', address, header: (name) => headers[name] };
    return () => new AccessRules(serverSettings(options)).check('write', caller);
  };

  it.each(['0.0.0.0', '::', '192.0.2.1', 'data.example'])('%s is read-only without a token, and says why', (host) => {
    expect(write({ host }, '127.0.0.1')).toThrow(/read-only, since it listens on .* no --token/);
    expect(write({ host, token: 'w' }, '192.0.2.2', bearer('w'))).not.toThrow();
    expect(() => new AccessRules(serverSettings({ host })).checkHost('any.example')).not.toThrow();
  });

  it('no one writes without a token, whatever the host is said to be', () => {
    expect(write({}, '192.0.2.2')).toThrow('only this machine');
    expect(write({}, '::ffff:127.0.0.1')).not.toThrow();
    expect(write({ token: '' })).toThrow('cannot be empty');
  });
});

it('lets only the named origins read replies', async () => {
  const server = await serve(pool, { cors: [APP], token: 'w' });
  const preflight = (origin) =>
    server.send('OPTIONS', '/store', { headers: { origin, 'access-control-request-headers': 'authorization' } });
  expect((await preflight(APP)).headers).toMatchObject({
    'access-control-allow-origin': APP,
    'access-control-allow-headers': 'authorization',
    'access-control-allow-methods': expect.stringContaining('PUT'),
  });
  expect((await preflight('https://other.example')).headers).not.toHaveProperty('access-control-allow-origin');
  expect((await server.update('', { origin: APP })).headers).toMatchObject({
    'access-control-allow-origin': APP,
    'www-authenticate': expect.stringMatching(/^Basic/),
    vary: 'Origin',
  });
});

it('logs requests by id, and never a token', async () => {
  const server = await serve(pool, { token: 'secret', log: 'requests', slowQuery: 0 });
  const { headers } = await server.update('INSERT DATA {}', bearer('secret'));
  await server.send('GET', '/health?token=secret', { headers: { 'x-request-id': 'mine', ...basic('secret') } });
  expect(server.logged).toMatchObject([
    { id: headers['x-request-id'], message: 'slow request', status: 200, query: expect.stringContaining('INSERT') },
    { id: 'mine', path: '/health' },
  ]);
  expect(JSON.stringify(server.logged)).not.toMatch(/secret|Basic/);

  const quiet = await serve(pool, { slowQuery: 1000 });
  await quiet.query('ASK {}');
  expect(quiet.logged).toEqual([]);
});
