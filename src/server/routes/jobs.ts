import type { Job } from '../../jobs/jobs.js';
import { Indexes } from '../../patterns/serve/indexes.js';
import type { Exchange, Route } from '../exchange.js';
import { jsonReply, type Reply } from '../reply.js';

function list({ site }: Exchange): Reply {
  const jobs = Indexes.of(site.pool).jobs.list();
  return jsonReply({ jobs: jobs.map((job) => job.status) });
}

function jobIn({ site, context }: Exchange): Job {
  return Indexes.of(site.pool).jobs.require(context.req.param('id') ?? '');
}

/** Replies once the job has stopped, with how it ended. */
async function cancel(exchange: Exchange): Promise<Reply> {
  const job = jobIn(exchange);
  job.cancel();
  await job.done.catch(() => {});
  return jsonReply(job.status);
}

export const JOB_ROUTES: Route[] = [
  { method: 'GET', path: '/jobs', access: 'read', handle: list },
  { method: 'GET', path: '/jobs/:id', access: 'read', handle: (exchange) => jsonReply(jobIn(exchange).status) },
  { method: 'DELETE', path: '/jobs/:id', access: 'write', handle: cancel },
];
