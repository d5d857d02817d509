import { type BaseParser, type ILookaheadStrategy, LLkLookaheadStrategy } from '@traqula/chevrotain';

type Decision<Arguments extends unknown[], Result> = (this: BaseParser, ...values: Arguments) => Result;

function onFirstUse<Arguments extends unknown[], Result>(
  build: () => Decision<Arguments, Result>,
): Decision<Arguments, Result> {
  let decide: Decision<Arguments, Result> | undefined;
  return function (...values) {
    decide ??= build();
    return decide.apply(this, values);
  };
}

/** Working out every decision of the grammar in advance is half of the start-up, and a request meets few of them. */
export class LazyLookahead extends LLkLookaheadStrategy {
  override buildLookaheadForAlternation: ILookaheadStrategy['buildLookaheadForAlternation'] = (options) =>
    onFirstUse(() => super.buildLookaheadForAlternation(options));

  override buildLookaheadForOptional: ILookaheadStrategy['buildLookaheadForOptional'] = (options) =>
    onFirstUse(() => super.buildLookaheadForOptional(options));
}
