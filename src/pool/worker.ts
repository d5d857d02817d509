// The entry point of a worker thread.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { COMMANDS, type CommandName, runCommand } from '../commands/commands.js';
import { localTask } from '../commands/local-task.js';
import { messageOf, SparqlpError } from '../errors.js';
import { limitTexts } from '../expression/text-limit.js';
import { Store } from '../store/store.js';
import { type FromWorker, PHASE, Phase, type ToWorker, type WorkerData } from './messages.js';
import { SharedBudget } from './shared-budget.js';
import { WorkerTask } from './worker-task.js';

const WARM_UP_QUERY = 'PREFIX : <urn:warm-up:> SELECT ?a { :a :b ?a . ?a :c ?b FILTER(?b > 1) } LIMIT 1';

const port = parentPort as MessagePort;
const data = workerData as WorkerData;
const { folder, settings, warmUp, writes, flags } = data;

/** Tells the pool of its commits: see `Phase`. */
class AnnouncingStore extends Store {
  override async write<Result>(work: () => Result | Promise<Result>, checkCancelled?: () => void): Promise<Result> {
    let phase = Atomics.load(flags, PHASE);
    try {
      const result = await super.write(async () => {
        const outcome = await work();
        if (phase === Phase.condemned || Atomics.compareExchange(flags, PHASE, phase, Phase.committing) !== phase) {
          throw new SparqlpError('cancelled', 'the request was cancelled');
        }
        return outcome;
      }, checkCancelled);
      phase = Phase.committed;
      return result;
    } finally {
      Atomics.compareExchange(flags, PHASE, Phase.committing, phase);
    }
  }
}

limitTexts(settings.queryMemoryBytes);
const store = new AnnouncingStore(folder, { cacheBytes: settings.cacheBytes });
let current: WorkerTask | undefined;

function failure(error: unknown): FromWorker {
  if (error instanceof SparqlpError) {
    return { type: 'failed', code: error.code, reason: error.reason, place: error.place };
  }
  if (error instanceof RangeError && /allocation failed|Invalid (string|typed array) length/.test(error.message)) {
    return { type: 'failed', code: 'limit', reason: `the request ran out of memory (${error.message})`, place: {} };
  }
  return { type: 'failed', code: 'internal', reason: messageOf(error), place: {}, stack: (error as Error)?.stack };
}

async function run(name: CommandName, call: unknown, deadline: number | undefined): Promise<void> {
  const task = new WorkerTask(store, settings, new SharedBudget(data, deadline), port);
  current = task;
  try {
    task.finish(await runCommand(name, call as never, task));
  } catch (error) {
    port.postMessage(failure(error));
  } finally {
    task.end();
    current = undefined;
  }
}

if (warmUp) {
  const task = localTask(store, {
    settings: { ...settings, warehouse: undefined },
    async send({ chunks }) {
      for await (const _ of chunks);
    },
  });
  // Whatever fails here fails again for the first request, which has someone to report it to.
  await runCommand('query', { text: WARM_UP_QUERY }, task).catch(() => {});
  if (writes) await COMMANDS.update.load();
}

port.on('message', (message: ToWorker) => {
  if (message.type === 'run') void run(message.name, message.call, message.deadline);
  else if (message.type !== 'close') current?.receive(message);
  else {
    store.close();
    process.exit();
  }
});
port.postMessage({ type: 'ready' } satisfies FromWorker);
