import {
  ActorQueryResultSerialize,
  type IActionSparqlSerialize,
  type IActorQueryResultSerializeArgs,
  type IActorQueryResultSerializeOutput,
} from '@comunica/bus-query-result-serialize';
import { type IActorTest, passTestVoid, type TestResult } from '@comunica/core';
import { decode } from '../src/answer/decode.js';
import type { AnswerResult } from './operations.js';

/** Decodes ids through the dictionary into the bytes of a result. It negotiates the format itself. */
export class ActorResultSerializeDecode extends ActorQueryResultSerialize {
  constructor(args: IActorQueryResultSerializeArgs) {
    super(args);
  }

  async testHandle(): Promise<TestResult<IActorTest>> {
    return passTestVoid();
  }

  async runHandle(action: IActionSparqlSerialize): Promise<IActorQueryResultSerializeOutput> {
    const { answer, wish } = action as unknown as AnswerResult;
    return decode(answer, wish) as unknown as IActorQueryResultSerializeOutput;
  }

  async testMediaType(): Promise<TestResult<boolean>> {
    return passTestVoid();
  }

  async getMediaTypes(): Promise<Record<string, number>> {
    return { '*/*': 1 };
  }

  async testMediaTypeFormats(): Promise<TestResult<boolean>> {
    return passTestVoid();
  }

  async getMediaTypeFormats(): Promise<Record<string, string>> {
    return {};
  }
}
