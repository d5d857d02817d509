// YASGUI's editor, with all that would make it send a request switched off.
import '@zazuko/yasqe/build/yasqe.min.css';
import './editor.css';
import Yasqe, { type Hint, type HintList, type PartialConfig } from '@zazuko/yasqe';
import type CodeMirror from 'codemirror';
import { box, element } from '../dom.js';
import { knowledgeIfAny, listIndexes } from '../knowledge.js';
import { BEFORE_INDEX_NAME, type Completion, completionsOf, WORD } from './completion.js';
import { MODE } from './mode.js';

/** A word is looked for in this many characters before the cursor. */
const LOOK_BEHIND = 400;

export class Editor {
  readonly element = box('editor');
  private readonly yasqe: Yasqe;
  private readonly doc: CodeMirror.Doc;
  private mark: CodeMirror.TextMarker | undefined;

  constructor(actions: Record<'run' | 'explain' | 'changed', () => void>) {
    Yasqe.defaults.autocompleters = [];
    const config = {
      mode: MODE,
      value: '',
      screenReaderLabel: 'SPARQL editor',
      syntaxErrorCheck: false,
      showQueryButton: false,
      resizeable: false,
      editorHeight: '',
      createShareableLink: null,
      consumeShareLink: null,
      persistenceId: null,
      extraKeys: {
        'Ctrl-Enter': actions.run,
        'Cmd-Enter': actions.run,
        'Shift-Ctrl-Enter': actions.explain,
        'Shift-Cmd-Enter': actions.explain,
        'Ctrl-Space': () => this.complete(),
        // Left to the browser, so that the keyboard is never trapped here.
        Tab: false,
        'Shift-Tab': false,
      },
    };
    // Its types lack the nulls that switch a feature off.
    this.yasqe = new Yasqe(this.element, config as unknown as PartialConfig);
    this.doc = this.yasqe.getDoc();
    this.yasqe.on('changes', () => {
      this.mark?.clear();
      actions.changed();
    });
    this.yasqe.on('inputRead', () => this.offerCompletion());
    new ResizeObserver(() => this.yasqe.refresh()).observe(this.element);
  }

  get text(): string {
    return this.doc.getValue();
  }

  set text(text: string) {
    this.doc.setValue(text);
  }

  focus(): void {
    this.yasqe.focus();
  }

  /** Both count from 1. */
  markFault(line: number, column = 1): void {
    const from = { line: line - 1, ch: column - 1 };
    const length = /^\S+/.exec(this.doc.getLine(from.line)?.slice(from.ch) ?? '')?.[0].length;
    const [start, end] = length ? [from, { ...from, ch: from.ch + length }] : [{ ...from, ch: 0 }, from];
    this.mark?.clear();
    this.mark = this.doc.markText(start, end, { className: 'fault' });
    this.doc.setCursor(from);
  }

  private wordAtCursor(): { word: string; before: string } {
    const cursor = this.doc.getCursor();
    const text = this.doc.getLine(cursor.line).slice(Math.max(0, cursor.ch - LOOK_BEHIND), cursor.ch);
    const start = text.search(WORD);
    return { word: text.slice(start), before: text.slice(0, start) };
  }

  private offerCompletion(): void {
    if (this.yasqe.state.completionActive) return;
    if (['string', 'comment'].includes(this.yasqe.getTokenTypeAt(this.doc.getCursor()))) return;
    const { word, before } = this.wordAtCursor();
    if (/^[?$<].|:/.test(word) || BEFORE_INDEX_NAME.test(before)) this.complete();
  }

  private complete(): void {
    this.yasqe.showHint({ hint: () => this.hints(), completeSingle: false, container: document.body });
  }

  private async hints(): Promise<HintList> {
    const wantsIndex = BEFORE_INDEX_NAME.test(this.wordAtCursor().before);
    const [known, indexes] = wantsIndex
      ? [undefined, await listIndexes().catch(() => [])]
      : [await knowledgeIfAny(), []];
    const { word, before } = this.wordAtCursor();
    const to = this.doc.getCursor();
    const found = completionsOf(word, before, { request: this.text, indexes, known });
    // After a whole word, Enter must begin a line and not pick a longer word.
    const list = found.some(({ text }) => text === word) ? [] : found.map((it) => this.hintOf(it));
    return { list, from: { line: to.line, ch: to.ch - word.length }, to };
  }

  private hintOf({ text, kind, needs }: Completion): Hint & { hint(): void } {
    return {
      text,
      render: (item) => item.append(element('span', {}, text), element('small', {}, kind)),
      hint: () => {
        const to = this.doc.getCursor();
        this.doc.replaceRange(text, { line: to.line, ch: to.ch - this.wordAtCursor().word.length }, to);
        if (needs) this.doc.replaceRange(needs, { line: 0, ch: 0 });
      },
    };
  }
}
