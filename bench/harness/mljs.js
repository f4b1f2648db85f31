// The mljs peers. They are installed into the cache on first use, and are no dependencies of the project.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cacheFolder } from '../../scripts/paths.js';

const VERSIONS = {
  'ml-cart': '2.1.1',
  'ml-kmeans': '7.0.1',
  'ml-logistic-regression': '2.0.0',
  'ml-matrix': '6.15.1',
  'ml-random-forest': '2.1.0',
  'ml-regression-multivariate-linear': '2.0.4',
};
const folder = join(cacheFolder, 'mljs');
const [manifest, installed] = ['package.json', 'installed.json'].map((name) => join(folder, name));

function install() {
  const wanted = JSON.stringify({ private: true, dependencies: VERSIONS });
  if (existsSync(installed) && readFileSync(installed, 'utf8') === wanted) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(manifest, wanted);
  execSync('npm install --prefix . --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: ['ignore', 2, 2] });
  writeFileSync(installed, wanted);
}

/** A package's exports, and its `versions` for a contender to return. */
export async function importMljs(name) {
  install();
  const library = await import(pathToFileURL(createRequire(manifest).resolve(name)));
  return { ...library, versions: { [name]: VERSIONS[name] } };
}
