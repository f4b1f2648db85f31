// What a user gets: the package installed in an empty folder, from a tarball and from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { root } from '../scripts/paths.js';
import { temporaryFolder } from './support/index.js';

const folder = temporaryFolder();
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const TYPED_PROGRAM = `
import { LogisticRegression, Pipeline, PipelineModel, Session, VectorAssembler, col } from 'kindling-ml';

const session = await Session.create({ workers: 2 });
const rows = (await session.read.csv('rows.csv')).filter(col('x').isNotNull());
const assembler = new VectorAssembler({ inputCols: ['x'], outputCol: 'features' });
const model = await new Pipeline({ stages: [assembler, new LogisticRegression({ regParam: 0.01 })] }).fit(rows);
const slope: number = model.stages[1].coefficients.get(0);
await model.save('typed-model');
await session.close();
console.log(slope > 0, (await PipelineModel.load('typed-model')).transformRow({ x: 95 }).prediction);

// @ts-expect-error A misspelt param must not compile.
export const misspelt = () => new LogisticRegression({ maxIters: 5 });
`;

const COMMONJS_PROGRAM = `
const { Session } = require('kindling-ml');
Session.create().then(async (session) => console.log(await (await session.read.csv('rows.csv')).repartition(3).count()));
`;

const sources = {
  'a tarball': () => {
    run(root, 'npm', 'pack', '--pack-destination', folder);
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    );
  },
  'a git URL': () => `git+${pathToFileURL(root).href}#${run(root, 'git', 'rev-parse', 'HEAD').trim()}`,
};

describe.each(Object.entries(sources))('installed from %s', (name, source) => {
  const project = join(folder, name);

  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
    const lines = Array.from({ length: 200 }, (_, i) => `${i % 100},${Number(i % 100 >= 50)}`);
    writeFileSync(join(project, 'rows.csv'), `x,label\n${lines.join('\n')}\n`);
    run(project, 'npm', 'install', '--no-audit', '--no-fund', source(), '@types/node@20');
  });

  test('the command trains and saves a model', () => {
    const args = ['train', 'logistic', 'rows.csv', '--label', 'label', '--out', 'model', '--json'];
    const { metrics } = JSON.parse(run(project, 'npx', '--no', 'kindling', ...args));
    expect(metrics.areaUnderROC).toBe(1);
    expect(existsSync(join(project, 'model', 'metadata'))).toBe(true);
  });

  test('the schema of job files is where the manual says', () => {
    expect(existsSync(join(project, 'node_modules/kindling-ml/dist/job.schema.json'))).toBe(true);
  });

  test('a TypeScript program compiles strictly, declarations included, and runs', () => {
    writeFileSync(join(project, 'program.ts'), TYPED_PROGRAM);
    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
    run(project, process.execPath, join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'program.ts');
    expect(run(project, process.execPath, 'program.js')).toBe('true 1\n');
  });

  test('require works, and an idle session lets the process end', () => {
    writeFileSync(join(project, 'program.cjs'), COMMONJS_PROGRAM);
    expect(run(project, process.execPath, 'program.cjs')).toBe('200\n');
  });
});
