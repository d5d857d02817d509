import { messageOf } from '../errors.js';
import { announce, Problem } from './api.js';
import { button, type Child, element, note, present } from './dom.js';

export function problemView(error: unknown): HTMLElement {
  const wantsToken = error instanceof Problem && error.wantsToken;
  return element(
    'div',
    { className: 'problem', role: 'alert' },
    element('span', {}, messageOf(error)),
    wantsToken && button('Enter token', () => announce('token-wanted')),
  );
}

/** A place that shows the outcome of the latest work given to it. New work cancels the old. */
export class Outlet {
  readonly element = element('div', { className: 'outlet' });
  private running: AbortController | undefined;

  get isBusy(): boolean {
    return this.element.ariaBusy === 'true';
  }

  /** @param waiting shown until the work ends; without it, what is there stays */
  async show(work: (signal: AbortSignal) => Promise<Child[]>, waiting?: string): Promise<void> {
    this.running?.abort();
    const running = new AbortController();
    this.running = running;
    this.element.ariaBusy = 'true';
    if (waiting)
      this.element.replaceChildren(
        note(
          `${waiting}… `,
          button('Stop', () => running.abort()),
        ),
      );
    const stopped = 'Stopped. A write that had already ended stays.';
    const children = await work(running.signal).catch((error) => [
      running.signal.aborted ? note(stopped) : problemView(error),
    ]);
    if (this.running !== running) return;
    const [shown, next] = [this.element.childNodes, present(children)];
    // Putting the same nodes back would take the focus from them.
    if (shown.length !== next.length || next.some((node, at) => node !== shown[at]))
      this.element.replaceChildren(...next);
    this.element.ariaBusy = 'false';
  }
}
