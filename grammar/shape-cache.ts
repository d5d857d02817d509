// Applications send the same few queries with different constants. Each such shape is parsed once.
import { LRUCache } from 'lru-cache';
import type { Request } from '../src/algebra/request.js';
import { SparqlpError } from '../src/errors.js';
import type { Term } from '../src/rdf/term.js';
import { type ParseOptions, parseRequest } from './parse.js';
import { IRI_SLOT, LITERAL_SLOT, liftConstants } from './shape.js';

export interface ShapedRequest {
  /** It may share nodes with other requests of its shape. */
  request: Request;
  /** Equal for requests whose algebra differs only in terms. Absent where the cache cannot tell. */
  shape?: string;
}

/** Makes a part of a request from the constants of a text. */
type Template = (constants: Term[]) => unknown;

const MARK = 'x-shape-slot:';
const SLOTS = new RegExp(`[${IRI_SLOT}${LITERAL_SLOT}]`, 'g');
const MAX_CHARACTERS = 1_000_000;

export class ShapeCache {
  /** `false` records that a shape has to be parsed every time. */
  private readonly templates: LRUCache<string, Template | false>;

  constructor(maxShapes = 1000) {
    this.templates = new LRUCache({
      max: maxShapes,
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (_, shape) => shape.length + 1,
    });
  }

  get size(): number {
    return this.templates.size;
  }

  /** Returns and throws exactly what `parseRequest` does. */
  parse(text: string, options: ParseOptions = {}): ShapedRequest {
    const lifted = liftConstants(text);
    if (!lifted) return { request: parseRequest(text, options) };
    // The base is an operand of IRI(). No shape holds a backslash, so it can divide the two.
    const shape = options.baseIri ? `${lifted.shape}\\${options.baseIri}` : lifted.shape;
    const known = this.templates.get(shape);
    if (known) return { request: known(lifted.constants) as Request, shape };

    const request = parseRequest(text, options);
    if (known === false) return { request };
    const template = templateOf(lifted.shape, options.baseIri);
    this.templates.set(shape, template);
    return template ? { request, shape } : { request };
  }
}

/** Parses the shape with a marker in each slot, to see where in the algebra the constants end up. */
function templateOf(shape: string, baseIri: string | undefined): Template | false {
  if (shape.includes(MARK) || baseIri?.includes(MARK)) return false;
  const slots = new Map<string, number>();
  const probe = shape.replace(SLOTS, (kind) => {
    const marker = kind === IRI_SLOT ? `<${MARK}${slots.size}>` : `"${MARK}${slots.size}"`;
    slots.set(marker, slots.size);
    return ` ${marker} `;
  });
  let request: Request;
  try {
    request = parseRequest(probe, { baseIri });
  } catch (error) {
    if (error instanceof SparqlpError) return false;
    throw error;
  }
  if (request.type !== 'update' && !('pattern' in request)) return false;
  const compiler = new TemplateCompiler(slots);
  const template = compiler.compile(request) ?? (() => request);
  return compiler.isExact && template;
}

class TemplateCompiler {
  private readonly unused: Set<string>;
  private opaque = false;

  constructor(private readonly slots: Map<string, number>) {
    this.unused = new Set(slots.keys());
  }

  /** Whether every constant arrives whole, as a term, and has no other effect. */
  get isExact(): boolean {
    return !this.opaque && this.unused.size === 0;
  }

  /** `undefined` for a part without slots, which all requests of the shape then share. */
  compile(part: unknown): Template | undefined {
    if (typeof part === 'string') return this.compileString(part);
    if (typeof part !== 'object' || part === null) return undefined;
    // The text of a service follows the spacing of the request, which a shape does not keep exactly.
    if ('type' in part && part.type === 'service') this.opaque = true;
    const fields = Object.entries(part).flatMap(([key, value]) => {
      const fill = this.compile(value);
      return fill ? { key: Array.isArray(part) ? Number(key) : key, fill } : [];
    });
    if (fields.length === 0) return undefined;
    return (constants) => {
      const copy = (Array.isArray(part) ? part.slice() : { ...part }) as Record<string | number, unknown>;
      for (const { key, fill } of fields) copy[key] = fill(constants);
      return copy;
    };
  }

  private compileString(text: string): Template | undefined {
    const slot = this.slots.get(text);
    if (slot === undefined) {
      if (text.includes(MARK)) this.opaque = true;
      return undefined;
    }
    this.unused.delete(text);
    return (constants) => constants[slot];
  }
}
