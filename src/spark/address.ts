import { SparqlpError } from '../errors.js';

export interface SparkAddress {
  /** `host:port` */
  target: string;
  usesTls: boolean;
  token?: string;
}

const DEFAULT_PORT = 15002;

/** Spark's own connection string: `sc://host:port/;use_ssl=true;token=…`. A token implies TLS. */
export function parseSparkAddress(url: string): SparkAddress {
  const parts = /^sc:\/\/([\w.-]+|\[[\da-fA-F:.]+\])(?::(\d{1,5}))?\/?((?:;(?:use_ssl|token)=[^;]+)*);?$/.exec(url);
  if (!parts || Number(parts[2]) > 65_535) {
    throw new SparqlpError('bad-request', 'give Spark as sc://host:port, perhaps with /;use_ssl=true;token=SECRET');
  }
  const [, host, port = DEFAULT_PORT, options] = parts;
  const token = /;token=([^;]+)/.exec(options)?.[1];
  return { target: `${host}:${port}`, usesTls: /;use_ssl=true/i.test(options) || token !== undefined, token };
}
