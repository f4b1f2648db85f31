// A service that retrains whenever files arrive in a folder, and scores rows over HTTP meanwhile.
//   node examples/etl-service.js [folder] [seconds]
// Files have the columns x1, x2 and label. Move each into the folder whole. The service stops after 600 seconds by
// default, or on Ctrl-C. With no folder, it makes one, feeds it and calls itself.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KindlingError, LogisticRegression, Pipeline, PipelineModel, Session, VectorAssembler } from 'kindling-ml';
import { pino } from 'pino';

const POLL_MILLIS = 200;
const MAX_BODY_BYTES = 64 * 1024;
const logger = pino(process.stderr);

const pipeline = new Pipeline({
  stages: [
    new VectorAssembler({ inputCols: ['x1', 'x2'], outputCol: 'features' }),
    new LogisticRegression({ regParam: 0.01 }),
  ],
});

/** What requests read. It is replaced whole, so a request sees the old model or the new one. */
let current = { model: undefined, files: [] };

async function retrainForEver(session, folder, signal) {
  const saved = join(folder, '.model');
  if (existsSync(saved)) current = { model: await PipelineModel.load(saved), files: [] };
  const seen = new Set();
  while (!signal.aborted) {
    const present = await readdir(folder);
    const arrived = present.filter((name) => !name.startsWith('.') && !seen.has(name)).toSorted();
    for (const name of arrived) {
      seen.add(name);
      // A file that has been removed would fail every later fit.
      const files = [...current.files.filter((file) => present.includes(file)), name];
      try {
        const rows = await session.read.file(
          files.map((file) => join(folder, file)),
          { signal },
        );
        const model = await pipeline.fit(rows, { signal });
        await model.save(saved, { overwrite: true });
        current = { model, files };
        logger.info({ files: files.length }, 'swapped in a new model');
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof KindlingError)) throw error;
        logger.warn({ file: name, code: error.code, reason: error.message }, 'left a file out, and kept the old model');
      }
    }
    await sleep(POLL_MILLIS);
  }
}

async function answer(request) {
  const { model, files } = current;
  if (request.method !== 'POST' || request.url !== '/score') return [404, { error: 'POST a JSON row to /score.' }];
  if (!model) return [503, { error: 'There is no model yet.' }];
  try {
    let body = '';
    for await (const text of request.setEncoding('utf8')) {
      if ((body += text).length > MAX_BODY_BYTES) return [413, { error: 'Send one row at a time.' }];
    }
    const { prediction, probability } = model.transformRow(JSON.parse(body));
    return [200, { prediction, probability, files }];
  } catch (error) {
    return [400, { error: error.message }];
  }
}

/** Drops a good file, a bad one and another good one, and scores a row after each good one. */
async function demonstrate(folder, url, signal) {
  const rowsWhere = (isPositive, count) =>
    Array.from({ length: count }, (_, i) => `${i % 10},${i % 7},${Number(isPositive(i % 10))}\n`).join('');
  const drop = async (name, text) => {
    await writeFile(join(folder, '.partial'), `x1,x2,label\n${text}`);
    await rename(join(folder, '.partial'), join(folder, name));
  };
  const scoreWith = async (name) => {
    while (!signal.aborted) {
      const reply = await (await fetch(url, { method: 'POST', body: '{ "x1": 9, "x2": 3 }' })).json();
      if (reply.files?.includes(name))
        return console.log(`trained on ${reply.files.join(', ')}: predicts ${reply.prediction}`);
      await sleep(50);
    }
  };
  await drop(
    '1.csv',
    rowsWhere((x) => x > 4, 100),
  );
  await scoreWith('1.csv');
  await drop('2.csv', '1,2,-5\n');
  await drop(
    '3.csv',
    rowsWhere((x) => x <= 4, 1000),
  );
  await scoreWith('3.csv');
}

const [given, seconds = 600] = process.argv.slice(2);
const folder = given ?? (await mkdtemp(join(tmpdir(), 'etl-service-')));
const stop = new AbortController();
process.once('SIGINT', () => stop.abort());
setTimeout(() => stop.abort(), 1000 * seconds).unref();

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}/score`;
logger.info({ url, folder }, 'listening');

const session = await Session.create({ logger, memoryLimit: '1g' });
try {
  await Promise.all([
    retrainForEver(session, folder, stop.signal),
    given ?? demonstrate(folder, url, stop.signal).finally(() => stop.abort()),
  ]);
} finally {
  server.close();
  server.closeAllConnections();
  await session.close();
  if (!given) await rm(folder, { recursive: true });
}
