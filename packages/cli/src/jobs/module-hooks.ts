// Module hooks for submitted jobs, on the driver and on every executor. This file is a bundle of its own.
import { readFile } from 'node:fs/promises';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';

const TYPESCRIPT = /\.m?ts$/;

/** The files that TypeScript would take a relative import to mean. */
function typeScriptSpellings(specifier: string): string[] {
  if (/\.m?js$/.test(specifier)) return [specifier.replace(/js$/, 'ts')];
  return ['.ts', '.js', '/index.ts', '/index.js'].map((ending) => specifier + ending);
}

/** Gives a job the copy of Kindling that runs it, installed beside the job or not, and finds TypeScript files. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  if (specifier === 'kindling-ml') return next(new URL('./index.js', import.meta.url).href, context);
  const fromTypeScript = TYPESCRIPT.test(context.parentURL ?? '') && /^(\.|file:)/.test(specifier);
  try {
    return await next(specifier, context);
  } catch (error) {
    for (const spelling of fromTypeScript ? typeScriptSpellings(specifier) : []) {
      const found = await Promise.resolve(next(spelling, context)).catch(() => undefined);
      if (found) return found;
    }
    throw error;
  }
};

/** Compiles TypeScript as it is imported. Types are removed, not checked. */
export const load: LoadHook = async (url, context, next) => {
  if (!url.startsWith('file:') || !TYPESCRIPT.test(new URL(url).pathname)) return next(url, context);
  const { transform } = await import('esbuild');
  const path = fileURLToPath(url);
  const { code } = await transform(await readFile(path, 'utf8'), {
    loader: 'ts',
    format: 'esm',
    target: `node${process.versions.node}`,
    sourcefile: path,
    sourcemap: 'inline',
  });
  return { format: 'module', source: code, shortCircuit: true };
};
