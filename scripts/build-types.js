// Emits declarations. Users have no workspace packages, so imports of those become relative paths.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { root } from './paths.js';

const types = join(root, 'dist', 'types');

export function buildTypes() {
  rmSync(types, { recursive: true, force: true });
  const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', types];
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.json', ...flags], { cwd: root, stdio: 'inherit' });
  for (const name of readdirSync(types, { recursive: true }).filter((path) => path.endsWith('.d.ts'))) {
    const file = join(types, name);
    const relativeIndex = (_match, quote, workspacePackage) => {
      const path = relative(dirname(file), join(types, 'packages', workspacePackage, 'src', 'index.js'));
      return `${quote}./${path.split(sep).join('/')}${quote}`;
    };
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll(/(['"])@kindling\/(\w+)\1/g, relativeIndex));
  }
}
