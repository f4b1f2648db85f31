// Stores each case of cases.js that has no fixture yet. Those that have one are left as they are.
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { AbortError, Session } from 'kindling-ml';
import { CASES, CHECKPOINTED, fixtureOf, outputsOf, packFolder, ROWS } from './cases.js';

async function leaveCheckpoint(estimator, df, path) {
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration >= 3 && controller.abort();
  const options = { checkpoint: { path, everySeconds: 0 }, onProgress, signal: controller.signal };
  const outcome = await estimator.fit(df, options).catch((error) => error);
  if (!(outcome instanceof AbortError)) throw new Error(`${estimator} was not stopped.`, { cause: outcome });
}

const session = await Session.create({ partitions: 3 });
const df = session.fromRows(ROWS);
for (const [name, make] of Object.entries(CASES)) {
  if (existsSync(fixtureOf(name))) continue;
  const folder = mkdtempSync(join(tmpdir(), 'kindling-stored-'));
  const estimator = make();
  const model = await estimator.fit(df);
  await estimator.save(join(folder, 'estimator'));
  await model.save(join(folder, 'model'));
  if (CHECKPOINTED.includes(name)) await leaveCheckpoint(estimator, df, join(folder, 'checkpoints'));
  mkdirSync(dirname(fixtureOf(name)), { recursive: true });
  const lines = Object.entries(packFolder(folder)).map(
    ([path, content]) => `${JSON.stringify(path)}:${JSON.stringify(content)}`,
  );
  writeFileSync(
    fixtureOf(name),
    `{"outputs":${JSON.stringify(outputsOf(model))},\n"files":{\n${lines.join(',\n')}\n}}\n`,
  );
  rmSync(folder, { recursive: true });
  console.log(`stored ${name}`);
}
await session.close();
