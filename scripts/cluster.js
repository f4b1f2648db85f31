// npm run cluster: runs the test cluster until Ctrl-C, or until its time is up.
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { startCluster } from './spark-cluster.js';

const { values } = parseArgs({
  options: {
    port: { type: 'string', default: '15002' },
    megabytes: { type: 'string', default: '1024' },
    minutes: { type: 'string', default: '60' },
    'quick-start': { type: 'boolean', default: false },
  },
});
const [port, megabytes, minutes] = ['port', 'megabytes', 'minutes'].map((name) => {
  if (/^[1-9]\d{0,4}$/.test(values[name])) return Number(values[name]);
  console.error(`--${name} must be a whole number from 1 to 99999, not ${JSON.stringify(values[name])}.`);
  return process.exit(2);
});

const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
const token = process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN;
const cluster = await startCluster({ port, token, megabytes, quickStart: values['quick-start'] });
console.log(cluster.url);
console.error(`The cluster is ready, and logs to ${cluster.logPath}. It stops on Ctrl-C or in ${minutes} minutes.`);
await Promise.race([interrupted, cluster.ended, once(AbortSignal.timeout(minutes * 60_000), 'abort')]);
await cluster.stop();
