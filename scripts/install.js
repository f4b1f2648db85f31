// Installs the locked dependencies, unless they are already there. It needs only Node and npm.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './paths.js';

const PNPM = 'pnpm@10.34.9';
const lock = readFileSync(join(root, 'pnpm-lock.yaml'), 'utf8');
const installedLock = join(root, 'node_modules', '.installed-lock');

if (!existsSync(installedLock) || readFileSync(installedLock, 'utf8') !== lock) {
  const { status } = spawnSync(`npx --yes ${PNPM} install --frozen-lockfile --config.confirmModulesPurge=false`, {
    cwd: root,
    stdio: ['ignore', process.stderr, process.stderr],
    shell: true,
  });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(installedLock, lock);
}
