// A Spark cluster for tests, on 127.0.0.1: a Connect server, and two executors that are processes of their own.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installPython, pythonProcess } from './python.js';

const START_SECONDS = 240;
const FIND_SPARK = 'import importlib.util as u; print(u.find_spec("pyspark").submodule_search_locations[0])';

// The shell's input closes when this process ends, however it ends. The shell then ends its own process group.
const SUPERVISOR = '("$@"; kill -KILL 0) & read -r; kill -KILL 0';

/** A port of 127.0.0.1 on which nothing listens. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Workers write under Spark's home, so each cluster has a home of its own. */
function makeHome({ command, env }) {
  const installed = execFileSync(command, ['-c', FIND_SPARK], { env, encoding: 'utf8' }).trim();
  const home = mkdtempSync(join(tmpdir(), 'kindling-cluster-'));
  for (const name of ['bin', 'jars']) symlinkSync(join(installed, name), join(home, name));
  writeFileSync(join(home, 'RELEASE'), '');
  return home;
}

function submitArguments(home, { port, megabytes, quickStart, settings }) {
  const java = quickStart ? '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' : '-XX:+UseSerialGC';
  const all = {
    'spark.connect.grpc.binding.address': '127.0.0.1',
    'spark.connect.grpc.binding.port': port,
    'spark.driver.bindAddress': '127.0.0.1',
    'spark.driver.host': '127.0.0.1',
    'spark.driver.memory': `${megabytes}m`,
    'spark.driver.extraJavaOptions': `${java} -Djava.io.tmpdir=${home}`,
    'spark.executor.memory': `${megabytes}m`,
    'spark.executor.extraJavaOptions': `${java} -Djava.io.tmpdir=${home}`,
    'spark.scheduler.minRegisteredResourcesRatio': 1,
    'spark.scheduler.maxRegisteredResourcesWaitingTime': `${START_SECONDS}s`,
    'spark.sql.shuffle.partitions': 2,
    'spark.sql.warehouse.dir': join(home, 'warehouse'),
    'spark.ui.enabled': false,
    ...settings,
  };
  return [
    ['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer'],
    ['--master', `local-cluster[2,1,${megabytes}]`],
    Object.entries(all).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    'spark-internal',
  ].flat();
}

/**
 * Starts a cluster, and resolves once it takes jobs. `megabytes` is each process's heap. `quickStart` turns off the
 * JVM's optimising compiler, which suits small data. `stop` ends its processes at once and removes its files.
 */
export async function startCluster({ port, token, megabytes = 1024, quickStart = true, settings } = {}) {
  installPython('oracle');
  port ??= await freePort();
  const python = pythonProcess();
  const home = makeHome(python);
  const env = { ...python.env, SPARK_HOME: home, SPARK_SCALA_VERSION: '2.13', SPARK_LOCAL_HOSTNAME: '127.0.0.1' };
  env.SPARK_CONNECT_AUTHENTICATE_TOKEN = token;
  const logPath = join(home, 'server.log');
  const log = openSync(logPath, 'w');
  const submit = [join(home, 'bin/spark-submit'), ...submitArguments(home, { port, megabytes, quickStart, settings })];
  const child = spawn('bash', ['-c', SUPERVISOR, 'cluster', ...submit], {
    cwd: home,
    env,
    detached: true,
    stdio: ['pipe', log, log],
  });
  let running = true;
  const ended = once(child, 'exit').finally(() => (running = false));
  const stop = async () => {
    child.stdin.destroy();
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  const deadline = Date.now() + START_SECONDS * 1000;
  for (;;) {
    const text = readFileSync(logPath, 'utf8');
    if (text.includes('Spark Connect server started')) break;
    if (!running || Date.now() > deadline) {
      await stop();
      throw new Error(`The cluster did not start. It needs Java 17 or later, and a free port.\n${text.slice(-4000)}`);
    }
    await sleep(200);
  }
  return { url: `sc://127.0.0.1:${port}`, logPath, warehouse: join(home, 'warehouse'), ended, stop };
}
