// Kernels for Parquet's pages. Runs, indices and strings need 16 spare bytes after them.
export { lookUpBytes, lookUpOffsets, lookUpWords } from './dictionary';
export { readRuns } from './runs';
