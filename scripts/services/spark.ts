/** Spark from the pyspark package, with every port on loopback and no web UI. */
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { aptProgram, pipEnvironment } from './install.js';
import { freePorts, LOOPBACK, portAccepts, Service } from './process.js';

export const SPARK_VERSION = '4.0.1';

export interface SparkOptions {
  /** For logs, shuffle files and the like. */
  folder: string;
  /** Each runs one executor with one core. With 0 there is no master, and the Connect server computes. */
  workers: number;
  /** Short runs end before the optimising compiler has paid for itself. */
  quickStart?: boolean;
}

export interface RunningSpark {
  /** For `--spark`. */
  url: string;
  stop(): Promise<void>;
}

/** Returns Spark's home folder. */
async function installSpark(): Promise<string> {
  await aptProgram('java', 'default-jre-headless');
  const libraries = join(await pipEnvironment('spark', [`pyspark==${SPARK_VERSION}`]), '..', 'lib');
  return join(libraries, readdirSync(libraries)[0], 'site-packages', 'pyspark');
}

export async function startSpark({ folder, workers, quickStart }: SparkOptions): Promise<RunningSpark> {
  const home = await installSpark();
  const java = `-XX:+UseSerialGC${quickStart ? ' -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m' : ''}`;
  const [masterPort, connectPort] = await freePorts(2);
  const master = workers > 0 ? `spark://${LOOPBACK}:${masterPort}` : 'local[1]';
  const properties = {
    'spark.master': master,
    'spark.master.rest.enabled': false,
    'spark.ui.enabled': false,
    'spark.connect.grpc.binding.address': LOOPBACK,
    'spark.connect.grpc.binding.port': connectPort,
    'spark.driver.host': LOOPBACK,
    'spark.driver.bindAddress': LOOPBACK,
    'spark.executor.memory': '1g',
    'spark.executor.extraJavaOptions': java,
    'spark.scheduler.minRegisteredResourcesRatio': 1,
    'spark.cores.max': Math.max(1, workers),
    // An executor whose cancelled task does not stop is replaced.
    'spark.task.reaper.enabled': true,
    'spark.task.reaper.killTimeout': '30s',
    'spark.locality.wait': 0,
    'spark.sql.shuffle.partitions': Math.max(1, workers),
    'spark.sql.catalogImplementation': 'in-memory',
  };
  mkdirSync(folder, { recursive: true });
  const lines = Object.entries(properties).map(([name, value]) => `${name} ${value}\n`);
  writeFileSync(join(folder, 'spark-defaults.conf'), lines.join(''));
  writeFileSync(join(folder, 'log4j2.properties'), LOGGING);
  const env = {
    SPARK_HOME: home,
    SPARK_CONF_DIR: folder,
    SPARK_LOCAL_DIRS: folder,
    SPARK_SCALA_VERSION: '2.13',
    SPARK_LOCAL_IP: LOOPBACK,
    SPARK_LOCAL_HOSTNAME: LOOPBACK,
    // The Connect server counts as a daemon, and is the driver too.
    SPARK_DAEMON_MEMORY: '2g',
    SPARK_DAEMON_JAVA_OPTS: java,
  };

  const services: Service[] = [];
  const start = (name: string, args: string[]): Service => {
    services.unshift(new Service(join(home, 'bin', 'spark-class'), [name, ...args], { cwd: folder, env }));
    return services[0];
  };
  // Last started, first stopped: a worker ends its executor once the Connect server has let it go.
  const stop = async (): Promise<void> => {
    for (const service of services) await service.stop();
  };
  try {
    if (workers > 0) {
      // A standalone master or worker always has a status page, so it gets a free port on loopback.
      const address = ['--host', LOOPBACK, '--webui-port', '0'];
      const leader = start('org.apache.spark.deploy.master.Master', [...address, '--port', `${masterPort}`]);
      await leader.waitUntilUp(() => portAccepts(masterPort));
      for (let worker = 0; worker < workers; worker++) {
        const resources = ['--cores', '1', '--memory', '1g', '--work-dir', join(folder, `worker-${worker}`)];
        start('org.apache.spark.deploy.worker.Worker', [...address, ...resources, master]);
      }
    }
    const main = ['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', 'spark-internal'];
    await start('org.apache.spark.deploy.SparkSubmit', main).waitUntilUp(() => portAccepts(connectPort), 180_000);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: `sc://${LOOPBACK}:${connectPort}`, stop };
}

const LOGGING = `rootLogger.level = error
rootLogger.appenderRef.console.ref = console
appender.console.type = Console
appender.console.name = console
appender.console.target = SYSTEM_ERR
`;
