/** A keep-alive HTTP/1.1 client on a bare socket: node:http's client costs more per request than a fast server does. */
import { connect, type Socket } from 'node:net';
import { LOOPBACK } from '../../scripts/services/process.js';
import type { Endpoint } from '../engines/engine.js';

export interface Reply {
  status: number;
  body: Buffer[];
  bytes: number;
}

export class Timeout extends Error {}

const LONGEST_URL = 2000;
const EMPTY: Buffer = Buffer.alloc(0);
/** Every socket reads into this, which spares a stream event and a large allocation for each read. */
const INBOX = Buffer.alloc(1 << 20);

/** By GET while the URL is short, as clients do, otherwise by POST. */
export function queryRequest({ port, queryPath }: Endpoint, query: string): Buffer {
  const form = `query=${encodeURIComponent(query)}`;
  if (form.length > LONGEST_URL) return post(port, queryPath, form);
  return Buffer.from(`${head('GET', port, `${queryPath}${queryPath.includes('?') ? '&' : '?'}${form}`)}\r\n`);
}

export function updateRequest({ port, updatePath }: Endpoint, update: string): Buffer {
  return post(port, updatePath, `update=${encodeURIComponent(update)}`);
}

function post(port: number, path: string, form: string): Buffer {
  const content = `Content-Type: application/x-www-form-urlencoded\r\nContent-Length: ${form.length}`;
  return Buffer.from(`${head('POST', port, path)}${content}\r\n\r\n${form}`);
}

function head(method: string, port: number, target: string): string {
  return `${method} ${target} HTTP/1.1\r\nHost: ${LOOPBACK}:${port}\r\nAccept: application/sparql-results+json\r\n`;
}

export function bodyText(reply: Reply): string {
  return Buffer.concat(reply.body).toString();
}

interface Exchange {
  request: Buffer;
  parser: ReplyParser;
  /** A server may close an idle connection just as a request leaves; that request is sent again. */
  mayResend: boolean;
  resolve(reply: Reply): void;
  reject(error: Error): void;
}

/** One request at a time. Fails on an error status, a cut reply or a timeout. */
export class Connection {
  #socket?: Socket;
  #exchange?: Exchange;
  readonly #timer: NodeJS.Timeout;

  constructor(
    private readonly port: number,
    timeoutSeconds: number,
  ) {
    const expire = (): void => this.#fail(new Timeout(`over ${timeoutSeconds} s`));
    this.#timer = setTimeout(expire, timeoutSeconds * 1000).unref();
  }

  send(request: Buffer): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#exchange = { request, parser: new ReplyParser(), mayResend: this.#socket !== undefined, resolve, reject };
      this.#timer.refresh();
      (this.#socket ?? this.#open()).write(request);
    });
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#drop();
  }

  #open(): Socket {
    const callback = (bytes: number): boolean => {
      this.#receive(Buffer.from(INBOX.subarray(0, bytes)));
      return true;
    };
    const socket = connect({ port: this.port, host: LOOPBACK, noDelay: true, onread: { buffer: INBOX, callback } });
    const ended = (error?: Error): void => {
      if (this.#socket === socket) this.#lost(error ?? new Error('the server closed the connection mid-reply'));
    };
    socket.on('error', ended).on('end', ended);
    this.#socket = socket;
    return socket;
  }

  #receive(data: Buffer): void {
    const exchange = this.#exchange;
    if (!exchange) return;
    exchange.mayResend = false;
    const reply = exchange.parser;
    if (!reply.take(data)) return;
    this.#exchange = undefined;
    if (reply.closes) this.#drop();
    if (reply.status < 300) exchange.resolve(reply);
    else exchange.reject(new Error(`HTTP ${reply.status}: ${bodyText(reply).slice(0, 300)}`));
  }

  #lost(error: Error): void {
    this.#drop();
    if (this.#exchange?.mayResend) {
      this.#exchange.mayResend = false;
      this.#open().write(this.#exchange.request);
    } else this.#fail(error);
  }

  #fail(error: Error): void {
    this.#drop();
    this.#exchange?.reject(error);
    this.#exchange = undefined;
  }

  #drop(): void {
    this.#socket?.destroy();
    this.#socket = undefined;
  }
}

/** Sends one request on a connection of its own. */
export async function sendOnce(port: number, request: Buffer, timeoutSeconds: number): Promise<Reply> {
  const connection = new Connection(port, timeoutSeconds);
  try {
    return await connection.send(request);
  } finally {
    connection.close();
  }
}

class ReplyParser implements Reply {
  status = 0;
  body: Buffer[] = [];
  bytes = 0;
  closes = false;
  #expecting: 'head' | 'content' | 'chunk size' | 'chunk end' | 'trailer' | 'nothing' = 'head';
  #chunked = false;
  #remaining = 0;
  #unread = EMPTY;

  /** True once the reply is complete. */
  take(received: Buffer): boolean {
    const data = this.#unread.length > 0 ? Buffer.concat([this.#unread, received]) : received;
    let at = 0;
    while (at < data.length && this.#expecting !== 'nothing') {
      if (this.#expecting === 'content') {
        const piece = data.subarray(at, at + this.#remaining);
        this.body.push(piece);
        this.bytes += piece.length;
        this.#remaining -= piece.length;
        at += piece.length;
        if (this.#remaining === 0) this.#expecting = this.#chunked ? 'chunk end' : 'nothing';
        continue;
      }
      const terminator = this.#expecting === 'head' ? '\r\n\r\n' : '\r\n';
      const end = data.indexOf(terminator, at, 'latin1');
      if (end < 0) break;
      this.#read(data.toString('latin1', at, end));
      at = end + terminator.length;
    }
    this.#unread = at < data.length ? data.subarray(at) : EMPTY;
    return this.#expecting === 'nothing';
  }

  #read(text: string): void {
    if (this.#expecting === 'head') {
      this.status = Number(text.slice(9, 12));
      this.closes = /\nconnection: *close/i.test(text);
      this.#chunked = /\ntransfer-encoding: *chunked/i.test(text);
      this.#remaining = Number(/\ncontent-length: *(\d+)/i.exec(text)?.[1] ?? 0);
      if (this.#chunked) this.#expecting = 'chunk size';
      else this.#expecting = this.#remaining > 0 ? 'content' : 'nothing';
    } else if (this.#expecting === 'chunk size') {
      this.#remaining = Number.parseInt(text, 16);
      this.#expecting = this.#remaining > 0 ? 'content' : 'trailer';
    } else if (this.#expecting === 'chunk end') this.#expecting = 'chunk size';
    else if (text === '') this.#expecting = 'nothing';
  }
}
