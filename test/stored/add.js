// Stores each case of cases.js that has no fixture yet. Those that have one are left as they are.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as ml from 'kindling-ml';
import { root } from '../../scripts/paths.js';
import { CASES, CHECKPOINTED, EVALUATORS, fixtureOf, outputsOf, packFolder, ROWS } from './cases.js';

async function leaveCheckpoint(estimator, df, path) {
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration >= 3 && controller.abort();
  const options = { checkpoint: { path, everySeconds: 0 }, onProgress, signal: controller.signal };
  const outcome = await estimator.fit(df, options).catch((error) => error);
  if (!(outcome instanceof ml.AbortError)) throw new Error(`${estimator} was not stopped.`, { cause: outcome });
}

/** Stores the files that `fill` writes in a folder, and the outputs that it gives. */
async function store(name, fill) {
  if (existsSync(fixtureOf(name))) return;
  const folder = mkdtempSync(join(tmpdir(), 'kindling-stored-'));
  const outputs = JSON.stringify(await fill(folder));
  const lines = Object.entries(packFolder(folder)).map((entry) => entry.map((text) => JSON.stringify(text)).join(':'));
  writeFileSync(fixtureOf(name), `{"outputs":${outputs},\n"files":{\n${lines.join(',\n')}\n}}\n`);
  rmSync(folder, { recursive: true });
  console.log(`stored ${name}`);
}

const session = await ml.Session.create({ partitions: 3 });
const df = session.fromRows(ROWS);
for (const [name, make] of Object.entries(CASES)) {
  await store(name, async (folder) => {
    const estimator = make();
    const model = await estimator.fit(df);
    await estimator.save(join(folder, 'estimator'));
    await model.save(join(folder, 'model'));
    if (CHECKPOINTED.includes(name)) await leaveCheckpoint(estimator, df, join(folder, 'checkpoints'));
    return outputsOf(model);
  });
}

// Evaluators, data files that record their categories, and a model of the command's, which finds its columns by name.
await store('others', async (folder) => {
  for (const [Evaluator, params] of EVALUATORS) await new Evaluator(params).save(join(folder, Evaluator.name));
  const indexed = (await CASES.table().fit(df)).transform(df).select('index', 'hot').limit(3);
  for (const name of ['indexed.parquet', 'indexed.arrow']) await indexed.write.file(join(folder, name));
  await df.select('kind', 'x', 'gappy', 'item').write.csv(join(folder, 'rows.csv'));
  const run = (line) =>
    execFileSync(process.execPath, [join(root, 'dist/kindling.js'), ...line.split(' ')], { cwd: folder });
  run('train logistic rows.csv --label kind --set regParam=0.1 --out model');
  return {
    fields: indexed.schema.fields,
    predictions: JSON.parse(run('predict model rows.csv --json')).slice(0, 3),
    metrics: JSON.parse(run('evaluate model rows.csv --json')).metrics,
  };
});
await session.close();
