import type { IndexReport } from '../../commands/define.js';
import type { JobStatus } from '../../jobs/jobs.js';
import { announce, readJson, submit } from '../api.js';
import { badge, box, button, type Child, element, note, present } from '../dom.js';
import { counted, duration } from '../figures.js';
import { Outlet, problemView } from '../outlet.js';
import { summary } from './answer.js';

export const POLL_MILLISECONDS = 400;

export function isActive({ state }: JobStatus): boolean {
  return state === 'queued' || state === 'running';
}

/** Its button outlives each update, so that it keeps the focus and no click is lost. */
export class JobCard {
  readonly element: HTMLElement;
  private readonly heading = box('heading');
  private readonly body = box('');
  private readonly cancel: HTMLButtonElement;

  constructor(private job: JobStatus) {
    const refusal = new Outlet();
    const cancelled = async (): Promise<Child[]> => {
      this.update(await readJson('write', `jobs/${job.id}`, { method: 'DELETE' }));
      return [];
    };
    this.cancel = button('Cancel', () => refusal.show(cancelled));
    this.element = box('card job', box('bar', this.heading, this.cancel), this.body, refusal.element);
    this.draw();
  }

  /** A late reply cannot bring an ended job back. */
  update(job: JobStatus): void {
    if (!isActive(this.job)) return;
    this.job = job;
    this.draw();
    if (!isActive(job)) announce('indexes');
  }

  /** Keeps the card up to date until the job ends, or the signal fires. */
  async follow(signal: AbortSignal): Promise<void> {
    try {
      for (let wait = 25; isActive(this.job); wait = Math.min(2 * wait, POLL_MILLISECONDS)) {
        await new Promise((resolve) => setTimeout(resolve, wait));
        this.update(await readJson('read', `jobs/${this.job.id}`, { signal }));
      }
    } catch (error) {
      if (!signal.aborted) this.body.append(problemView(error));
    }
  }

  private draw(): void {
    const { kind, name, state, createdAt, milliseconds, stages, stage, progress, error } = this.job;
    const when = `${new Date(createdAt).toLocaleTimeString()} · ${duration(milliseconds)}`;
    this.heading.replaceChildren(element('h3', {}, `${kind} ${name}`), badge(state), element('small', {}, when));
    this.cancel.hidden = !isActive(this.job);
    const bar = element('progress', { ariaLabel: stage ?? 'Progress' });
    if (progress !== undefined) bar.value = progress;
    const items = stages.map((it) =>
      element(
        'li',
        { ariaCurrent: it.name === stage ? 'step' : null },
        element('strong', {}, it.name),
        element('small', {}, `${counted(it.rows, 'row')} · ${duration(it.milliseconds)}`),
      ),
    );
    const failure = state === 'failed' && problemView(error?.detail);
    const list = items.length > 0 && element('ol', { className: 'stages' }, ...items);
    const notes = stages.flatMap((it) => it.notes ?? []).join('\n');
    const more = notes !== '' && element('details', {}, element('summary', {}, 'Notes'), element('pre', {}, notes));
    const comfort = isActive(this.job) && note('The job goes on if you leave this page.');
    this.body.replaceChildren(...present([state === 'running' && bar, list, more, failure, comfort]));
  }
}

/** Carries out a DEFINE, a REFRESH or an UNDEFINE, and shows its job if it has one. The signal only ends the watching. */
export async function statementView(text: string, signal: AbortSignal): Promise<Child[]> {
  const response = await submit(text, 'sparql', { headers: { prefer: 'respond-async' } });
  if (response.status !== 202) {
    const { name, outcome }: IndexReport = await response.json();
    announce('indexes');
    return [summary(`The index ${name} is ${outcome === 'undefined' ? 'dropped' : outcome}`)];
  }
  const card = new JobCard(await response.json());
  void card.follow(signal);
  return [card.element];
}
