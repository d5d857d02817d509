import { ZSTDDecoder } from 'zstddec/stream';
import { type ByteStream, CHUNK_BYTES } from '../byte-stream.js';

interface Libzstd {
  memory: { buffer: ArrayBuffer };
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  /** Zero at the end of a frame, negative for an error. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

declare const WebAssembly: { Instance: new (module: unknown, imports: unknown) => { exports: Libzstd } };

const WINDOW_TOO_LARGE = -16;

let compiled: unknown;

/**
 * The package's own loop ignores libzstd's errors, never ends on damaged input and leaks when it is left early.
 * So only its compiled module is taken, and each archive gets an instance that is collected with it.
 */
class ModuleLoader extends ZSTDDecoder {
  override _init(result: { module: unknown }): void {
    compiled = result.module;
  }
}

export async function* unzstd(input: ByteStream): AsyncGenerator<Uint8Array> {
  await new ModuleLoader().init();
  const zstd = new WebAssembly.Instance(compiled, { env: { emscripten_notify_memory_growth: () => {} } }).exports;
  const context = zstd.ZSTD_createDCtx();
  const source = zstd.malloc(CHUNK_BYTES);
  const target = zstd.malloc(CHUNK_BYTES);
  // A ZSTD_inBuffer, then a ZSTD_outBuffer: each an address, a size and a position. Growing memory detaches views.
  const structs = zstd.malloc(24);
  const fields = (): Uint32Array => new Uint32Array(zstd.memory.buffer, structs, 6);
  let status = 0;
  for await (const chunk of input) {
    new Uint8Array(zstd.memory.buffer).set(chunk, source);
    // libzstd leaves a frame's last byte unread until all its output is out, so this loop also drains it.
    for (let position = 0; position < chunk.length; position = fields()[2]) {
      fields().set([source, chunk.length, position, target, CHUNK_BYTES, 0]);
      status = zstd.ZSTD_decompressStream(context, structs + 12, structs);
      if (status === WINDOW_TOO_LARGE) throw new Error('or it needs a window over 128 MiB: unpack it with zstd --long');
      if (status < 0) throw new Error(`error ${-status}`);
      yield new Uint8Array(zstd.memory.buffer).slice(target, target + fields()[5]);
    }
  }
  if (status !== 0) throw new Error('unexpected end of file');
}
