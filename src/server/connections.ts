// The open connections of one server. Those that wait for their client give way to those that bring requests, so
// clients that dawdle cannot shut others out.
import { readFileSync } from 'node:fs';
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { SparqlpError } from '../errors.js';
import { refuseOnSocket, responseOn } from './raw-reply.js';
import { UNCOUNTED_BYTES } from './request-memory.js';

const MAX_DEFAULT_CONNECTIONS = 10_000;
/** Past the limit there is room for this many, so that each newcomer has the time to send its request. */
const SPARE_CONNECTIONS = 128;
/** For the store, the threads and uploads. */
const OTHER_FILES = 256;
/** A connection that was quiet for less is closed only when the spare room is used up too. */
const GRACE_MS = 1000;
const SWEEP_MS = 200;

export interface ConnectionLimits {
  /** By default 10,000, or what the process's limit on open files allows. */
  count?: number;
  /** What the requests that are still arriving may hold together. */
  arrivingBytes: number;
  /** How long a client may leave a reply unread. 0 is no limit. */
  patienceMs: number;
}

class Connection {
  /** When bytes last moved, as far as the sweeps have seen. */
  activeAt = performance.now();
  private movedBytes = 0;
  /** The socket's count of bytes read at the end of the last whole request. */
  private requestStart = 0;
  /** Of the request whose body is arriving. */
  private headBytes = 0;
  private hasHadRequest = false;

  constructor(readonly socket: Socket) {}

  get waitsForClient(): boolean {
    return !responseOn(this.socket)?.req.complete || this.socket.writableLength > 0;
  }

  /** What it holds of an unfinished request, without the part of a large body that `RequestMemory` counts. */
  get arrivingBytes(): number {
    const bytes = this.socket.bytesRead - this.requestStart;
    return this.headBytes > 0 ? Math.min(bytes, this.headBytes + UNCOUNTED_BYTES) : bytes;
  }

  begin(request: IncomingMessage): void {
    this.hasHadRequest = true;
    const { headers } = request;
    if (headers['content-length'] === undefined && headers['transfer-encoding'] === undefined) {
      this.endRequest();
      return;
    }
    this.headBytes = this.socket.bytesRead - this.requestStart;
    request.once('close', () => this.endRequest());
  }

  endRequest(): void {
    this.requestStart = this.socket.bytesRead;
    this.headBytes = 0;
  }

  observe(now: number): void {
    const { bytesRead, bytesWritten } = this.socket;
    if (bytesRead + bytesWritten !== this.movedBytes) this.activeAt = now;
    this.movedBytes = bytesRead + bytesWritten;
  }

  /** Tells the client why, if its request is still to come or incomplete, and so has certainly changed nothing. */
  close(reason: SparqlpError): void {
    const { socket } = this;
    const response = responseOn(socket);
    // Under HTTP/1.0 an orderly close is how a body ends, so only a reset shows that it is cut.
    if (response?.headersSent && socket.remotePort) socket.resetAndDestroy();
    else if (this.waitsForClient && (!this.hasHadRequest || this.arrivingBytes > 0)) refuseOnSocket(socket, reason);
    else socket.destroy();
  }
}

export class Connections {
  private readonly open = new Map<Socket, Connection>();
  private readonly limit: number;

  constructor(private readonly limits: ConnectionLimits) {
    this.limit = limits.count ?? defaultLimit();
  }

  get size(): number {
    return this.open.size;
  }

  watch(server: Server): void {
    server.on('connection', (socket: Socket) => {
      this.open.set(socket, new Connection(socket));
      socket.once('close', () => this.open.delete(socket));
      if (this.open.size > this.limit + SPARE_CONNECTIONS) this.trim(performance.now());
    });
    server.prependListener('request', (request) => this.open.get(request.socket)?.begin(request));
    const sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
    server.once('close', () => clearInterval(sweeper));
  }

  /** For a request that the server never emitted. */
  noteAnswered(socket: Socket): void {
    this.open.get(socket)?.endRequest();
  }

  /** Throws if one more request that waits for a worker would leave no connection to give way. */
  checkRoom(own: Socket | undefined): void {
    if (this.open.size <= this.limit) return;
    let working = 0;
    for (const { socket, waitsForClient } of this.open.values()) if (socket !== own && !waitsForClient) working++;
    if (working >= this.limit) throw this.tooMany();
  }

  closeAll(): void {
    const reason = new SparqlpError('cancelled', 'the server is stopping');
    for (const connection of this.open.values()) this.close(connection, reason);
  }

  private sweep(): void {
    const now = performance.now();
    let arriving = 0;
    for (const connection of this.open.values()) {
      const { socket } = connection;
      connection.observe(now);
      arriving += connection.arrivingBytes;
      // Node's timer sees the progress within one write, and closes the socket when there is none.
      if (socket.writableLength > 0 && !socket.timeout) socket.setTimeout(this.limits.patienceMs);
    }
    if (this.open.size > this.limit) this.trim(now);
    if (arriving > this.limits.arrivingBytes) this.shed(arriving - this.limits.arrivingBytes);
  }

  /** The quietest go first. */
  private trim(now: number): void {
    const spare = this.open.size > this.limit + SPARE_CONNECTIONS ? SPARE_CONNECTIONS / 2 : SPARE_CONNECTIONS;
    const reason = this.tooMany();
    for (const connection of this.waiting().sort((a, b) => a.activeAt - b.activeAt)) {
      if (this.open.size <= this.limit + (now - connection.activeAt < GRACE_MS ? spare : 0)) return;
      this.close(connection, reason);
    }
  }

  /** The largest go first. */
  private shed(excessBytes: number): void {
    const reason = new SparqlpError(
      'busy',
      `the requests that are still arriving together hold ${Math.round(this.limits.arrivingBytes / 2 ** 20)} MB, ` +
        'which is their share of the memory; try again, or lower --max-connections or --header-timeout',
    );
    const held = this.waiting().map((connection) => ({ connection, bytes: connection.arrivingBytes }));
    let left = excessBytes;
    for (const { connection, bytes } of held.sort((a, b) => b.bytes - a.bytes)) {
      if (left <= 0 || bytes === 0) return;
      left -= bytes;
      this.close(connection, reason);
    }
  }

  private waiting(): Connection[] {
    return [...this.open.values()].filter(({ waitsForClient }) => waitsForClient);
  }

  private close(connection: Connection, reason: SparqlpError): void {
    this.open.delete(connection.socket);
    connection.close(reason);
  }

  private tooMany(): SparqlpError {
    return new SparqlpError('busy', `${this.limit} connections are open, the limit that --max-connections sets`);
  }
}

/** A process without a free file number can neither accept a connection nor start a thread. */
function defaultLimit(): number {
  try {
    const files = Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1]);
    const room = Math.max(files - OTHER_FILES - SPARE_CONNECTIONS, Math.floor(files / 4));
    return Math.min(room || MAX_DEFAULT_CONNECTIONS, MAX_DEFAULT_CONNECTIONS);
  } catch {
    return MAX_DEFAULT_CONNECTIONS;
  }
}
