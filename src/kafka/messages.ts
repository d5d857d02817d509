// What goes through Kafka. A task is only a reference: its order is in a ticket, and its data in the shared folder.
import type { DefinitionText } from '../commands/shards.js';
import type { Progress, Settings } from '../engine/task.js';
import type { ErrorCode } from '../errors.js';
import type { StatementCall } from '../patterns/statements.js';
import type { Shards } from '../warehouse/define/shards.js';

/** `build` is for an embedded store. On a warehouse one worker computes the shards, and each is then a part to load. */
export type Work =
  | { type: 'build'; call: StatementCall }
  | { type: 'compute'; source: DefinitionText; token: string }
  | { type: 'load'; source: DefinitionText; shards: Shards; version: number };

export interface Order {
  work: Work;
  /** The server's, since they decide what the index holds. */
  settings: Pick<Settings, 'unionDefaultGraph' | 'maxIndexBytes'>;
}

export interface TaskMessage {
  ticket: string;
  part: number;
}

export type Outcome = { type: 'done'; result: unknown } | { type: 'failed'; code: ErrorCode; detail: string };
export type News = Outcome | { type: 'running'; progress?: Progress };

/** `attempt` is unique to one worker's one go at the task, so a report that arrives twice counts once. */
export type Report = TaskMessage & { attempt: string } & News;

/** Undefined for anything else that was written to the topic. */
export function parseMessage<Message extends TaskMessage>(value: Buffer | null): Message | undefined {
  try {
    const message = JSON.parse(String(value));
    return /^[\da-f-]{36}$/.test(message.ticket) && Number.isInteger(message.part) ? message : undefined;
  } catch {
    return undefined;
  }
}
