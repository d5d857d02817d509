import type { Pool } from '../pool/pool.js';
import type { Connections } from './connections.js';
import type { Site } from './exchange.js';
import type { Reply } from './reply.js';

/** Upper bounds, in seconds. */
const BUCKETS = [0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, Number.POSITIVE_INFINITY];

/** Counts for one route. Counting a request makes no string and no object. */
export class RouteMetrics {
  readonly statuses = new Map<number, number>();
  readonly buckets = new Float64Array(BUCKETS.length);
  seconds = 0;

  count(status: number, seconds: number): void {
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
    let bucket = 0;
    while (seconds > BUCKETS[bucket]) bucket++;
    this.buckets[bucket]++;
    this.seconds += seconds;
  }
}

export class Metrics {
  /** Replies that failed after their first byte. */
  broken = 0;
  private readonly routes = new Map<string, RouteMetrics>();

  route(method: string, path: string): RouteMetrics {
    const labels = `method="${method}",route=${JSON.stringify(path)}`;
    const metrics = this.routes.get(labels) ?? new RouteMetrics();
    this.routes.set(labels, metrics);
    return metrics;
  }

  /** In Prometheus's text format. */
  render(pool: Pool | undefined, connections: Connections | undefined): string {
    const routes = [...this.routes].filter(([, { statuses }]) => statuses.size > 0);
    const lanes = pool ? Object.entries(pool.lanes) : [];
    const perLane = (value: (lane: (typeof lanes)[number][1]) => number): string[] =>
      lanes.map(([name, lane]) => `{lane="${name}"} ${value(lane)}`);
    const { user, system } = process.cpuUsage();
    return [
      family(
        'sparqlp_requests_total counter Requests answered.',
        routes.flatMap(([labels, { statuses }]) =>
          [...statuses].map(([status, count]) => `{${labels},status="${status}"} ${count}`),
        ),
      ),
      family(
        'sparqlp_request_duration_seconds histogram Time until the reply is complete.',
        routes.flatMap(([labels, metrics]) => histogram(labels, metrics)),
      ),
      family('sparqlp_broken_replies_total counter Replies cut off after their first byte.', [` ${this.broken}`]),
      family('sparqlp_connections gauge Open connections.', connections ? [` ${connections.size}`] : []),
      family(
        'sparqlp_workers gauge Worker threads.',
        perLane(({ threads }) => threads.size),
      ),
      family(
        'sparqlp_busy_workers gauge Worker threads that have a request.',
        perLane(({ threads }) => [...threads].filter(({ job }) => job).length),
      ),
      family(
        'sparqlp_queued_requests gauge Requests that wait for a worker thread.',
        perLane(({ queue }) => queue.length),
      ),
      family('process_resident_memory_bytes gauge Resident memory.', [` ${process.memoryUsage.rss()}`]),
      family('process_cpu_seconds_total counter User and system time.', [` ${(user + system) / 1e6}`]),
      family('process_start_time_seconds gauge Since the Unix epoch.', [` ${performance.timeOrigin / 1000}`]),
    ].join('');
  }
}

/** @param pool absent on a server without a store */
export function metricsReply({ metrics, connections }: Site, pool?: Pool): Reply {
  const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };
  return { status: 200, headers, body: metrics.render(pool, connections) };
}

/** @param heading the name, the type and the help text */
function family(heading: string, samples: string[]): string {
  const [name, type, ...help] = heading.split(' ');
  const lines = [`# HELP ${name} ${help.join(' ')}`, `# TYPE ${name} ${type}`, ...samples.map((it) => name + it)];
  return `${lines.join('\n')}\n`;
}

function histogram(labels: string, { buckets, seconds }: RouteMetrics): string[] {
  let count = 0;
  const samples = BUCKETS.map((bound, index) => {
    count += buckets[index];
    return `_bucket{${labels},le="${Number.isFinite(bound) ? bound : '+Inf'}"} ${count}`;
  });
  return [...samples, `_sum{${labels}} ${seconds}`, `_count{${labels}} ${count}`];
}
