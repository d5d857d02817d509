/** One KRaft broker that is its own controller, from the Maven artifact, with every port on loopback. */
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { aptProgram, mavenClasspath } from './install.js';
import { freePorts, LOOPBACK, run, Service } from './process.js';

const KAFKA_VERSION = '4.0.1';

const JAVA = ['-Xmx384m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Djava.net.preferIPv4Stack=true'];
const LOGGING = [
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=error',
  '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
];

export interface RunningKafka {
  /** For `--kafka`. */
  url: string;
  /** The same broker, through TLS and SASL. */
  secureUrl: string;
  kill(): Promise<void>;
  /** With the messages that it had. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

function installKafka(): Promise<string> {
  return mavenClasspath('kafka', [`org.apache.kafka:kafka_2.13:${KAFKA_VERSION}`, 'org.slf4j:slf4j-simple:1.7.36']);
}

export async function startKafka(folder: string): Promise<RunningKafka> {
  const java = [...JAVA, ...LOGGING, '-cp', await installKafka()];
  mkdirSync(folder, { recursive: true });
  const { certificate, keyStore } = await selfSigned(folder);
  const password = randomBytes(12).toString('hex');
  const [plain, secure, controller] = (await freePorts(3)).map((port) => `${LOOPBACK}:${port}`);
  const properties = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://${plain},SASL_SSL://${secure},CONTROLLER://${controller}`,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT',
    'sasl.enabled.mechanisms': 'PLAIN',
    'listener.name.sasl_ssl.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required user_sparqlp="${password}";`,
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': keyStore,
    'log.dirs': join(folder, 'log'),
    'log.cleaner.enable': false,
    'auto.create.topics.enable': false,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
  };
  const file = join(folder, 'server.properties');
  writeFileSync(
    file,
    Object.entries(properties)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(''),
  );
  const id = randomBytes(16).toString('base64url');
  await run('java', [...java, 'kafka.tools.StorageTool', 'format', `--cluster-id=${id}`, '--config', file]);

  let service: Service;
  // Its ports accept connections before it can answer.
  const start = (): Promise<void> => {
    service = new Service('java', [...java, 'kafka.Kafka', file], { cwd: folder });
    return service.waitUntilUp(async () => {
      if (!service.output.includes('Kafka Server started')) throw new Error('it has not said that it started');
    }, 300_000);
  };
  const kill = async (): Promise<void> => {
    service.signal('SIGKILL');
    await service.ended;
  };
  await start();
  const secureUrl = `kafkas://sparqlp:${password}@${secure}?ca=${encodeURIComponent(certificate)}`;
  return { url: `kafka://${plain}`, secureUrl, kill, restart: start, stop: kill };
}

async function selfSigned(folder: string): Promise<{ certificate: string; keyStore: string }> {
  const [key, certificate, keyStore] = ['key', 'certificate', 'key-store'].map((name) => join(folder, `${name}.pem`));
  const subject = ['-subj', '/CN=sparqlp', '-addext', `subjectAltName=IP:${LOOPBACK}`];
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate];
  await run(await aptProgram('openssl', 'openssl'), [...request, ...subject]);
  writeFileSync(keyStore, Buffer.concat([readFileSync(key), readFileSync(certificate)]));
  return { certificate, keyStore };
}
