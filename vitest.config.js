import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const dist = fileURLToPath(new URL('./dist/', import.meta.url));

// Executors can only import JavaScript, so package names resolve to the built bundles.
const alias = [
  { find: /^kindling-ml$/, replacement: `${dist}index.js` },
  { find: /^@kindling\/(\w+)$/, replacement: `${dist}$1.js` },
];

const project = (name, include, timeout, exclude = []) => ({
  resolve: { alias },
  test: {
    name,
    include,
    exclude: ['**/node_modules/**', ...exclude],
    // Task modules must be the same module to Node as they are to the executors.
    server: { deps: { external: [/\/dist\//, /\.tasks\.js$/] } },
    isolate: false,
    testTimeout: timeout,
    hookTimeout: timeout,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', ['**/*.test.{ts,js}'], 120_000, ['**/*.{spark,package,manual}.test.*']),
      project('manual', ['**/*.manual.test.{ts,js}'], 600_000),
      project('spark', ['**/*.spark.test.{ts,js}'], 2_400_000),
      project('package', ['**/*.package.test.{ts,js}'], 900_000),
    ],
  },
});
