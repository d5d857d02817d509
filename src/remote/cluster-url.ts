// The address of Redis or Kafka: scheme://user:password@host:port,host:port/path?option=value
import { readFileSync } from 'node:fs';
import { messageOf, SparqlpError } from '../errors.js';

const SHAPE = /^([a-z]+):\/\/(?:([^:/?]*)(?::([^/?]*))?@)?([^/?@]+)(?:\/([^?@]*))?(?:\?(.*))?$/;
const HOST = /^(?:\[([\da-fA-F:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/;
const TLS_FILES = ['ca', 'cert', 'key'] as const;

export interface ClusterUrl {
  hosts: { host: string; port: number }[];
  /** The hosts alone, which is all that a message may show. */
  label: string;
  username?: string;
  password?: string;
  path: string;
  /** Starts the name of every key or topic. */
  prefix: string;
  tls?: Partial<Record<(typeof TLS_FILES)[number], Buffer>>;
  options: URLSearchParams;
}

/**
 * No error repeats the text, which may hold a password.
 * @param scheme with an `s` after it, it means TLS
 */
export function parseClusterUrl(text: string, scheme: string, defaultPort: number, own: string[] = []): ClusterUrl {
  const refuse = (cause: string): never => {
    throw new SparqlpError('bad-request', `--${scheme} ${cause}`);
  };
  const malformed = (): never =>
    refuse(`takes ${scheme}://[user:password@]host:port[,host:port], with the password percent-encoded`);
  const [, given, user, secret, list, path = '', query] =
    SHAPE.exec(text.includes('://') ? text : `${scheme}://${text}`) ?? malformed();
  if (given !== scheme && given !== `${scheme}s`) malformed();
  const hosts = list.split(',').map((it) => {
    const [, address, name, port = defaultPort] = HOST.exec(it) ?? malformed();
    return Number(port) > 65_535 ? malformed() : { host: address ?? name, port: Number(port) };
  });
  const options = new URLSearchParams(query);
  const known = ['prefix', ...TLS_FILES, ...own];
  if ([...options.keys()].some((name) => !known.includes(name))) refuse(`knows only the options ${known.join(', ')}`);
  const prefix = options.get('prefix') ?? 'sparqlp';
  if (!/^[\w-]{1,100}$/.test(prefix)) refuse('takes a prefix of letters, digits, _ and -');
  const files = TLS_FILES.filter((name) => options.has(name));
  if (files.length > 0 && given === scheme) refuse(`takes ${files[0]} only with ${scheme}s://`);
  const read = (name: string): [string, Buffer] => {
    try {
      return [name, readFileSync(options.get(name) ?? '')];
    } catch (error) {
      return refuse(`cannot read its ${name} file: ${messageOf(error)}`);
    }
  };
  const [username, password] = [user, secret].map((it) => {
    try {
      return it ? decodeURIComponent(it) : undefined;
    } catch {
      return malformed();
    }
  });
  const tls = given === scheme ? undefined : Object.fromEntries(files.map(read));
  return { hosts, label: list, username, password, path, prefix, tls, options };
}
