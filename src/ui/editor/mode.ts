// YASQE's SPARQL mode, taught the statements of SPARQLP.
import Yasqe from '@zazuko/yasqe';
import type CodeMirror from 'codemirror';

interface State {
  inLiteral?: string;
  /** The part of a statement that comes next. SPARQL's parser sees none of it, and so can still indent the rest. */
  expects?: 'name' | 'arguments';
  isDefinition?: boolean;
}

export const MODE = 'sparqlp';
const STATEMENT = /^(?:define(?:\s+or\s+replace)?|get|refresh|undefine(?:\s+silent)?)(?=\s|$)/i;
const BARE_NAME = /^[A-Za-z_]\w*(?![\w:.-])/;

// YASQE extends the copy of CodeMirror that it bundles.
const library: typeof CodeMirror = Object.getPrototypeOf(Yasqe);

library.defineMode(MODE, (config) => {
  const sparql = library.getMode(config, 'sparql11') as Required<CodeMirror.Mode<State>>;
  const styleOf = (stream: CodeMirror.StringStream, state: State): string | null => {
    if (!state.expects) {
      if (state.inLiteral || !stream.match(STATEMENT)) return sparql.token(stream, state);
      state.expects = 'name';
      state.isDefinition = /^define/i.test(stream.current());
      return 'keyword';
    }
    if (stream.eatSpace()) return null;
    const isName = state.expects === 'name';
    state.expects = 'arguments';
    if (isName && stream.match(BARE_NAME)) return 'def';
    const style = sparql.token(stream, sparql.startState());
    if ((state.isDefinition ? /^as$/i : /^\(?\s*\)$/).test(stream.current())) state.expects = undefined;
    return style;
  };
  // The server judges syntax: this mode knows nothing of SPARQL 1.2.
  return { ...sparql, token: (stream, state) => styleOf(stream, state)?.replace('error', '') || null };
});
