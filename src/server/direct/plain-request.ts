// Recognises the plainest HTTP/1.1 requests. It must accept nothing that a parser could read in another way, so it
// takes only printable ASCII, CRLF, each header once, and a body of a stated length.

const REQUEST_LINE = /^(?:GET|HEAD|POST|PUT|DELETE|OPTIONS) \/[!-~]* HTTP\/1\.1$/;
const HEADER = /^([\w-]+): *([!-~](?:[ -~]*[!-~])?|)$/;
const LENGTH = /^\d{1,15}$/;
/** They change how the connection goes on. */
const REFUSED_HEADERS = ['transfer-encoding', 'upgrade', 'expect', 'proxy-connection'];
const MAX_HEAD_BYTES = 16 << 10;
const MAX_HEADERS = 100;

export type Headers = Readonly<Record<string, string | undefined>>;

export interface PlainRequest {
  method: string;
  target: string;
  /** By names in lower case. */
  headers: Headers;
  /** Of its head and its body together. */
  bytes: number;
}

/** For one connection, whose requests mostly have the same headers. */
export class PlainRequests {
  private lastText = '';
  private lastHeaders: Headers | undefined;

  /** The request that `chunk` starts with, if its whole head is there and it is plain. */
  read(chunk: Buffer): PlainRequest | undefined {
    const text = chunk.toString('latin1', 0, MAX_HEAD_BYTES);
    const lineEnd = text.indexOf('\r\n');
    const headEnd = text.indexOf('\r\n\r\n', lineEnd);
    const line = text.slice(0, lineEnd);
    if (headEnd < 0 || !REQUEST_LINE.test(line)) return undefined;
    const headerText = text.slice(lineEnd + 2, headEnd);
    if (headerText !== this.lastText) this.lastHeaders = plainHeaders(headerText);
    this.lastText = headerText;
    const headers = this.lastHeaders;
    if (!headers) return undefined;
    const space = line.indexOf(' ');
    return {
      method: line.slice(0, space),
      target: line.slice(space + 1, -' HTTP/1.1'.length),
      headers,
      bytes: headEnd + 4 + Number(headers['content-length'] ?? 0),
    };
  }
}

function plainHeaders(text: string): Headers | undefined {
  const headers: Record<string, string | undefined> = Object.create(null);
  const lines = text.split('\r\n');
  for (const line of lines) {
    const [, name, value] = HEADER.exec(line) ?? [];
    if (name === undefined || name.toLowerCase() in headers) return undefined;
    headers[name.toLowerCase()] = value;
  }
  const isPlain =
    lines.length <= MAX_HEADERS &&
    !REFUSED_HEADERS.some((name) => name in headers) &&
    LENGTH.test(headers['content-length'] ?? '0') &&
    (headers.connection ?? 'keep-alive').toLowerCase() === 'keep-alive';
  return isPlain ? headers : undefined;
}
