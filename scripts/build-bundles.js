// Bundles the workspace into one flat folder. Shared code goes into chunks, so each class exists once per thread.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { root } from './paths.js';

const dist = join(root, 'dist');

export async function buildBundles() {
  const entryPoints = {
    index: 'src/index.ts',
    kindling: 'packages/cli/src/bin.ts',
    'sql-analyser': 'packages/engine/src/sql/analyser-thread.ts',
    'module-hooks': 'packages/cli/src/jobs/module-hooks.ts',
    'job-schema': 'packages/cli/src/jobs/job-schema.ts',
    executor: 'packages/engine/src/executor/main.ts',
  };
  for (const name of readdirSync(join(root, 'packages'))) entryPoints[name] = `packages/${name}/src/index.ts`;
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, path]) => existsSync(join(root, path)))),
    outdir: dist,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    metafile: true,
    logLevel: 'warning',
  });
  const written = new Set(Object.keys(metafile.outputs).map((path) => basename(path)));
  for (const name of readdirSync(dist)) if (name.endsWith('.js') && !written.has(name)) rmSync(join(dist, name));
}
