import { expect, test } from 'vitest';
import { isAllowListed, isPublicAddress, parseRemoteUrl, refusalOf } from '../../src/remote/address-policy.js';

test.each(['8.8.8.8', '172.32.0.1', '2606:4700::1', '::ffff:8.8.8.8', '64:ff9b::808:808', '2002:808:808::1'])(
  '%s is public',
  (address) => expect(isPublicAddress(address)).toBe(true),
);

test.each(
  `127.9.0.1 10.0.0.1 172.16.0.1 192.168.1.1 169.254.1.1 0.0.0.0 0.1.2.3 100.64.0.1 224.0.0.1 255.255.255.255 198.18.0.1
  :: ::1 fe80::1 fe80::1%eth0 fec0::1 fd00::1 ff02::1 ::ffff:10.0.0.1 ::ffff:7f00:1 ::7f00:1 64:ff9b::a00:1
  64:ff9b:1::808:808 2002:c0a8:101::1 2001::1 2001:db8::1 nonsense`.split(/\s+/),
)('%s is not public', (address) => expect(isPublicAddress(address)).toBe(false));

test.each([
  ['http://a:80', 'http://A/x', true],
  ['http://a:80', 'http://a:8080/', false],
  ['http://a', 'http://a.evil/', false],
  ['http://a', 'http://a@evil/', false],
  ['http://a', 'https://a/', false],
  ['http://a/data', 'http://a/data?query=x', true],
  ['http://a/data', 'http://a/data/sparql', true],
  ['http://a/data', 'http://a/database', false],
  ['http://a/data/', 'http://a/data/%2e%2e/admin', false],
  ['http://a/data/', 'http://a/data/..%2Fadmin', false],
  ['http://a/data/', 'http://a/data/..;/admin', false],
])('the prefix %s and %s: %s', (prefix, url, allowed) => {
  expect(isAllowListed(new URL(url), [prefix])).toBe(allowed);
});

test('a refusal names the flag and hides credentials', () => {
  const url = new URL('http://user:secret@a/x?key=secret');
  expect(refusalOf(url, '10.0.0.1', [])).toMatchObject({ code: 'forbidden' });
  expect(refusalOf(url, '10.0.0.1', []).message).toMatch(
    /^refused to fetch http:\/\/a\/x: .*--allow-remote http:\/\/a\/$/,
  );
  expect(refusalOf(url, '10.0.0.1', ['http://a'])).toBeUndefined();
  expect(refusalOf(url, '8.8.8.8', [])).toBeUndefined();
});

test.each(['file:///data.ttl', 'ftp://a/', 'data:,x'])('%s is neither fetched nor a prefix', (url) => {
  expect(() => parseRemoteUrl(url)).toThrow(expect.objectContaining({ code: 'forbidden' }));
  expect(() => isAllowListed(new URL('http://a'), [url])).toThrow(/--allow-remote takes/);
});
