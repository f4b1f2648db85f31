import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, root } from '../../scripts/paths.js';
import { installPython, runPython } from '../../scripts/python.js';

/** The folder of a data set, made on first use. Its name and params identify it, so cases can share it. */
export async function dataFolder({ name, params = {}, make }) {
  const key = createHash('sha256').update(JSON.stringify(params)).digest('hex').slice(0, 10);
  const parent = join(cacheFolder, 'bench');
  const folder = join(parent, `${name}-${key}`);
  if (existsSync(folder)) return folder;
  console.error(`Making ${name} ${JSON.stringify(params)}`);
  mkdirSync(parent, { recursive: true });
  const partial = mkdtempSync(`${folder}.partial-`);
  try {
    if (typeof make === 'function') await make(partial, params);
    else {
      installPython('oracle', 'bench');
      const request = JSON.stringify({ ...make, folder: partial, params });
      await runPython([join(root, 'bench/harness/peer_main.py'), 'make', request]);
    }
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}
