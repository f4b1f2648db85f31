// The process of one JavaScript contender. See Contender for the protocol.
import { writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { loadSuite } from './cases.js';

const context = JSON.parse(process.argv[2]);
const sessions = [];
let job;
let result;

async function session(options) {
  const { Session } = await import('kindling-ml');
  sessions.push(await Session.create({ workers: context.cores, ...options }));
  return sessions.at(-1);
}

const commands = {
  async prepare() {
    const { contenders } = (await loadSuite(context.suite, context)).find(({ name }) => name === context.caseName);
    job = await contenders[context.contender]({ ...context, session });
    await job.warm?.();
    return { notes: job.notes, versions: { node: process.versions.node, ...job.versions } };
  },
  async run() {
    const started = performance.now();
    result = await job.run();
    return { seconds: (performance.now() - started) / 1000 };
  },
  async finish() {
    const peakBytes = job.spawns ? null : process.resourceUsage().maxRSS * 1024;
    return { peakBytes, quality: await job.quality?.(result), details: await job.details?.(result) };
  },
};

for await (const command of createInterface({ input: process.stdin })) {
  writeSync(3, `${JSON.stringify(await commands[command]())}\n`);
}
await job?.close?.();
await Promise.all(sessions.map((each) => each.close()));
