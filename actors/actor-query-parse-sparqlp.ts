import {
  ActorQueryParse,
  type IActionQueryParse,
  type IActorQueryParseArgs,
  type IActorQueryParseOutput,
} from '@comunica/bus-query-parse';
import { type IActorTest, passTestVoid, type TestResult } from '@comunica/core';
import { ShapeCache } from '../grammar/shape-cache.js';
import { PARSE_OPTIONS } from './context-keys.js';
import type { ParsedOperation } from './operations.js';

/** Parses SPARQL and SPARQLP. The bus's mediator is a race, so this must be its only actor. */
export class ActorQueryParseSparqlp extends ActorQueryParse {
  private readonly shapes = new ShapeCache();

  // The components generator cannot read an inherited generic constructor.
  constructor(args: IActorQueryParseArgs) {
    super(args);
  }

  async test(): Promise<TestResult<IActorTest>> {
    return passTestVoid();
  }

  async run({ query, context }: IActionQueryParse): Promise<IActorQueryParseOutput> {
    const operation: ParsedOperation = {
      type: 'sparqlp-request',
      ...this.shapes.parse(query, context.get(PARSE_OPTIONS)),
    };
    return { operation };
  }
}
