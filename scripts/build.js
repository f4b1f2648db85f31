// Builds dist/: kernels, then bundles, then (with --types) the JSON Schema of jobs and the declarations.
import { buildBundles } from './build-bundles.js';
import { buildJobSchema } from './build-job-schema.js';
import { buildKernels } from './build-kernels.js';
import { buildTypes } from './build-types.js';

await buildKernels();
await buildBundles();
if (process.argv.includes('--types')) await buildJobSchema();
if (process.argv.includes('--types')) buildTypes();
