// Checks that imports point one way, cross packages only through an index, and name installed dependencies.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { root } from './paths.js';

const LAYERS = ['linalg', 'engine', 'core', 'spark', 'cli'];
const DUCKDB_FOLDER = join(root, 'packages/engine/src/duckdb');
const IMPORT = /(?:^(?:import|export)\s[^;'"]*?from\s+|^import\s+|\bimport\()'([^']+)'/gm;
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const isInside = (folder, path) => !relative(folder, path).startsWith('..');

function problemWith(specifier, file, layer) {
  if (specifier.startsWith('.')) {
    const inside = isInside(join(root, 'packages', layer, 'src'), resolve(dirname(file), specifier));
    return inside ? undefined : "leaves its package; import the other package's index by name";
  }
  if (specifier.startsWith('@kindling/')) {
    const below = LAYERS.slice(0, LAYERS.indexOf(layer));
    return below.includes(specifier.slice('@kindling/'.length)) ? undefined : `may only import [${below.join(', ')}]`;
  }
  if (specifier.startsWith('node:')) return layer === 'linalg' ? 'linalg has no threads and no I/O' : undefined;
  if (specifier.startsWith('@duckdb/') && !isInside(DUCKDB_FOLDER, file))
    return 'only engine/src/duckdb may use DuckDB';
  const name = specifier.match(/^(@[^/]+\/)?[^/]+/)[0];
  return name in dependencies ? undefined : "is not in the root package's dependencies";
}

for (const layer of LAYERS) {
  const source = join(root, 'packages', layer, 'src');
  if (!existsSync(source)) continue;
  for (const name of readdirSync(source, { recursive: true }).filter((path) => path.endsWith('.ts'))) {
    const file = join(source, name);
    for (const [, specifier] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      const problem = problemWith(specifier, file, layer);
      if (!problem) continue;
      console.error(`${relative(root, file)}: '${specifier}': ${problem}`);
      process.exitCode = 1;
    }
  }
}
