// The two topics: tasks, which the workers share as one consumer group, and reports, which every server reads.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Consumer, type Kafka, type Producer, type SASLOptions } from 'kafkajs';
import { messageOf, SparqlpError } from '../errors.js';
import { type ClusterUrl, parseClusterUrl } from '../remote/cluster-url.js';

/** The most workers that can have tasks at one time, unless the topic was made with more. */
const TASK_PARTITIONS = 16;
const RETENTION_MS = { tasks: 24 * 3_600_000, reports: 600_000 };
const MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'];
/** After this long without a heartbeat, a worker's tasks go to another. */
const SESSION_MS = 10_000;
/** A worker that is busy joins a changed group only after its task. If that takes longer, the task runs twice. */
const REBALANCE_MS = 3_600_000;
const RECONNECT_MS = 500;
const TOPIC_WAIT_MS = 30_000;

type Topic = keyof typeof RETENTION_MS;
export type Handler = (value: Buffer | null, heartbeat: () => Promise<void>) => Promise<void>;

export class Broker {
  private readonly kafka: Kafka;
  private readonly producer: Producer;
  private readonly closing = new AbortController();
  private readonly listeners: Promise<void>[] = [];
  private partitions = 1;
  private sent = 0;

  private constructor(
    readonly address: ClusterUrl,
    private readonly warn: (message: string) => void,
  ) {
    this.kafka = new kafkajs.Kafka({
      clientId: 'sparqlp',
      brokers: address.hosts.map(({ host, port }) => `${host}:${port}`),
      ssl: address.tls,
      sasl: saslOf(address),
      connectionTimeout: 10_000,
      retry: { retries: 5, initialRetryTime: 100, maxRetryTime: 2000 },
      logLevel: kafkajs.logLevel.NOTHING,
    });
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    this.producer = this.kafka.producer({ allowAutoTopicCreation: false, createPartitioner });
  }

  static async open(url: string, warn: (message: string) => void): Promise<Broker> {
    const broker = new Broker(parseClusterUrl(url, 'kafka', 9092, ['sasl']), warn);
    try {
      await broker.createTopics();
      await broker.producer.connect();
      return broker;
    } catch (error) {
      await broker.close();
      throw broker.failure(error);
    }
  }

  /** Tasks go to the partitions in turn. Reports share one, which keeps their order. */
  async send(topic: Topic, values: object[]): Promise<void> {
    const messages = values.map((value) => ({
      value: JSON.stringify(value),
      partition: topic === 'tasks' ? this.sent++ % this.partitions : 0,
    }));
    try {
      await this.producer.send({ topic: this.nameOf(topic), messages, acks: -1 });
    } catch (error) {
      throw this.failure(error);
    }
  }

  /**
   * Resolves once it has joined its group, and goes on through any later failure until `close`. A message whose
   * handler throws comes again.
   */
  listen(topic: Topic, handler: Handler): Promise<void> {
    return new Promise((joined, failed) => this.listeners.push(this.keepListening(topic, handler, joined, failed)));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.listeners);
    await this.producer.disconnect().catch(() => {});
  }

  private async keepListening(
    topic: Topic,
    handler: Handler,
    joined: () => void,
    failed: (error: unknown) => void,
  ): Promise<void> {
    const { signal } = this.closing;
    let [hasJoined, warned] = [false, false];
    while (!signal.aborted) {
      const consumer = this.consumerOf(topic);
      consumer.on(consumer.events.GROUP_JOIN, () => {
        [hasJoined, warned] = [true, false];
        joined();
      });
      let stop = (): void => {};
      const cause = await new Promise<unknown>((ended) => {
        stop = () => ended(undefined);
        signal.addEventListener('abort', stop);
        consumer.on(consumer.events.CRASH, ({ payload }) => ended(payload.error));
        this.consume(consumer, topic, handler).catch(ended);
      });
      signal.removeEventListener('abort', stop);
      await consumer.disconnect().catch(() => {});
      if (signal.aborted) break;
      // A new broker takes a moment to set up its groups, and says that this is worth another try.
      if (!hasJoined && !/coordinator/i.test(messageOf(cause))) return failed(this.failure(cause));
      if (hasJoined && !warned) this.warn(`${this.failure(cause).message}; trying again`);
      warned = true;
      await sleep(RECONNECT_MS);
    }
    joined();
  }

  private consumerOf(topic: Topic): Consumer {
    return this.kafka.consumer({
      groupId: `${this.address.prefix}.${topic === 'tasks' ? 'workers' : `server.${randomUUID()}`}`,
      sessionTimeout: SESSION_MS,
      heartbeatInterval: 1000,
      rebalanceTimeout: REBALANCE_MS,
      maxWaitTimeInMs: 500,
      allowAutoTopicCreation: false,
      retry: { retries: 3, restartOnFailure: async () => false },
    });
  }

  private async consume(consumer: Consumer, topic: Topic, handler: Handler): Promise<void> {
    await consumer.connect();
    // Starting from the end could miss what is sent while the consumer joins.
    await consumer.subscribe({ topic: this.nameOf(topic), fromBeginning: true });
    if (this.closing.signal.aborted) return consumer.disconnect();
    await consumer.run({
      autoCommit: topic === 'tasks',
      autoCommitThreshold: 1,
      eachMessage: ({ message, heartbeat }) => handler(message.value, heartbeat),
    });
  }

  private async createTopics(): Promise<void> {
    const admin = this.kafka.admin();
    try {
      await admin.connect();
      const existing = await admin.listTopics();
      for (const topic of ['reports', 'tasks'] as const) {
        const name = this.nameOf(topic);
        const numPartitions = topic === 'tasks' ? TASK_PARTITIONS : 1;
        const configEntries = [{ name: 'retention.ms', value: `${RETENTION_MS[topic]}` }];
        if (!existing.includes(name)) {
          await admin.createTopics({ topics: [{ topic: name, numPartitions, configEntries }], waitForLeaders: false });
        }
        // Under KRaft a broker denies a new topic for a moment, which the client's own waiting takes for a failure.
        for (const deadline = Date.now() + TOPIC_WAIT_MS; ; await sleep(100)) {
          try {
            this.partitions = (await admin.fetchTopicMetadata({ topics: [name] })).topics[0].partitions.length;
            break;
          } catch (error) {
            if (Date.now() > deadline) throw error;
          }
        }
      }
    } finally {
      await admin.disconnect().catch(() => {});
    }
  }

  private nameOf(topic: Topic): string {
    return `${this.address.prefix}.${topic}`;
  }

  private failure(error: unknown): SparqlpError {
    if (error instanceof SparqlpError) return error;
    return new SparqlpError('remote', `Kafka at ${this.address.label} failed: ${messageOf(error)}`);
  }
}

function saslOf({ username, password, options }: ClusterUrl): SASLOptions | undefined {
  if (!username && !password && !options.has('sasl')) return undefined;
  const mechanism = options.get('sasl')?.toLowerCase() ?? 'plain';
  if (username && password && MECHANISMS.includes(mechanism)) return { mechanism, username, password } as SASLOptions;
  throw new SparqlpError('bad-request', `--kafka takes user:password@ for SASL, and sasl=${MECHANISMS.join('|')}`);
}
