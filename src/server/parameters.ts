import { isUtf8 } from 'node:buffer';
import { SparqlpError } from '../errors.js';

const MAX_PARAMETERS = 100_000;

/** The parameters of a query string or a form. Unlike URLSearchParams, it refuses bytes that it cannot decode. */
export class Parameters {
  private readonly names: string[] = [];
  private readonly values: string[] = [];

  /** @param charset that of the percent-encoded bytes */
  add(encoded: string, charset?: string): this {
    const pairs = encoded.split('&', MAX_PARAMETERS + 1);
    if (pairs.length > MAX_PARAMETERS) {
      throw new SparqlpError('too-large', `a request may have ${MAX_PARAMETERS} parameters`);
    }
    for (const pair of pairs) {
      if (pair === '') continue;
      const equals = pair.indexOf('=');
      this.names.push(decodeComponent(equals < 0 ? pair : pair.slice(0, equals), charset));
      this.values.push(equals < 0 ? '' : decodeComponent(pair.slice(equals + 1), charset));
    }
    return this;
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  /** The first value. */
  get(name: string): string | undefined {
    const index = this.names.indexOf(name);
    return index < 0 ? undefined : this.values[index];
  }

  /** The value of a parameter that must not be repeated. */
  only(name: string): string | undefined {
    if (this.names.indexOf(name) !== this.names.lastIndexOf(name)) {
      throw new SparqlpError('bad-request', `the request has more than one "${name}" parameter`);
    }
    return this.get(name);
  }

  all(name: string): string[] {
    return this.values.filter((_, index) => this.names[index] === name);
  }

  entries(): [name: string, value: string][] {
    return this.names.map((name, index) => [name, this.values[index]]);
  }
}

function decodeComponent(encoded: string, charset: string | undefined): string {
  const spaced = encoded.replaceAll('+', ' ');
  if (!spaced.includes('%')) return spaced;
  if (isUtf8Name(charset)) {
    try {
      return decodeURIComponent(spaced);
    } catch {
      // A percent sign that starts no escape stands for itself.
    }
  }
  return spaced.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    decodeText(Buffer.from(run.replaceAll('%', ''), 'hex'), charset),
  );
}

function isUtf8Name(charset: string | undefined): boolean {
  return charset === undefined || /^(utf-?8|(us-)?ascii)$/i.test(charset);
}

/** The protocol prescribes UTF-8. Some clients declare Latin-1 or the like, which is honoured; UTF-16 is not. */
export function decodeText(bytes: Buffer, charset: string | undefined): string {
  if (isUtf8Name(charset)) {
    if (!isUtf8(bytes)) throw new SparqlpError('bad-request', 'the request is not valid UTF-8');
    return bytes.toString();
  }
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    if (!decoder.encoding.startsWith('utf-16')) return decoder.decode(bytes);
  } catch {
    // An unknown charset, or bytes that are not of it: refused below.
  }
  throw new SparqlpError('unsupported-media-type', `the request cannot be read as ${charset}; send it in UTF-8`);
}
