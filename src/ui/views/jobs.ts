import type { JobStatus } from '../../jobs/jobs.js';
import { readJson } from '../api.js';
import { box, element, note } from '../dom.js';
import { problemView } from '../outlet.js';
import { isActive, JobCard, POLL_MILLISECONDS } from '../results/job-card.js';
import type { View } from './view.js';

const IDLE_POLL_MILLISECONDS = 2000;

export function jobsView(): View {
  const [notice, list] = [box(''), box('')];
  const cards = new Map<string, JobCard>();

  /** Cards stay where they are, since moving one would take the focus from its button. */
  const draw = (jobs: JobStatus[]): void => {
    for (const [id, card] of cards) {
      if (!jobs.some((job) => job.id === id) && cards.delete(id)) card.element.remove();
    }
    for (const job of jobs.toReversed()) {
      const card = cards.get(job.id) ?? new JobCard(job);
      if (cards.has(job.id)) card.update(job);
      else list.prepend(card.element);
      cards.set(job.id, card);
    }
    notice.replaceChildren(jobs.length > 0 ? '' : note('No job has run since the server started. DEFINE starts one.'));
  };
  const enter = async (signal: AbortSignal): Promise<void> => {
    while (!signal.aborted) {
      let wait = IDLE_POLL_MILLISECONDS;
      try {
        const { jobs } = await readJson<{ jobs: JobStatus[] }>('read', 'jobs', { signal });
        draw(jobs);
        if (jobs.some(isActive)) wait = POLL_MILLISECONDS;
      } catch (error) {
        const problem = problemView(error);
        if (!signal.aborted && problem.textContent !== notice.textContent) notice.replaceChildren(problem);
      }
      // A tab that is out of sight gets no frames, and so asks nothing.
      await new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve), wait));
    }
  };
  return { element: box('', element('h2', {}, 'Jobs'), notice, list), enter };
}
