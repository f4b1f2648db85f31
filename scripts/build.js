// Builds dist/: kernels, then bundles, then (with --types) declarations.
import { buildBundles } from './build-bundles.js';
import { buildKernels } from './build-kernels.js';
import { buildTypes } from './build-types.js';

await buildKernels();
await buildBundles();
if (process.argv.includes('--types')) buildTypes();
