// Compiles each folder of packages/linalg/assembly into a typed module that embeds its WebAssembly.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './paths.js';

const sources = join(root, 'packages/linalg/assembly');
const generated = join(root, 'packages/linalg/src/generated');
const FLAGS =
  '-O3 --noAssert --runtime stub --enable simd,threads --importMemory --sharedMemory --maximumMemory 65536 --use abort=';

function contentsOf(folder) {
  if (!existsSync(folder)) return '';
  return readdirSync(folder)
    .sort()
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('\n');
}

async function compile(family) {
  const { default: asc } = await import('assemblyscript/asc');
  const files = new Map();
  const { error, stderr } = await asc.main(
    [`${family}/index.ts`, '--baseDir', sources, '-o', 'k.wasm', '-t', 'k.wat', '-b', 'raw', ...FLAGS.split(' ')],
    { writeFile: (name, contents) => void files.set(name, contents) },
  );
  if (error) throw new Error(`The ${family} kernels do not compile:\n${stderr}`);
  // Every family and thread shares one memory, so their static data would overwrite each other.
  if (files.get('k.wat').includes('(data ')) {
    throw new Error(`The ${family} kernels have static data. Use no strings, tables, arrays or Math.exp/log/pow.`);
  }
  const signatures = [...files.get('k.d.ts').matchAll(/export function (.+);/g)].map((match) => match[1]);
  return { wasm: Buffer.from(files.get('k.wasm')).toString('base64'), signatures };
}

export async function buildKernels() {
  mkdirSync(generated, { recursive: true });
  for (const family of readdirSync(sources).filter((name) => existsSync(join(sources, name, 'index.ts')))) {
    const inputs = FLAGS + contentsOf(join(sources, family)) + contentsOf(join(sources, 'shared'));
    const header = `// Generated from assembly/${family}: ${createHash('sha256').update(inputs).digest('hex')}`;
    const target = join(generated, `${family}.ts`);
    if (existsSync(target) && readFileSync(target, 'utf8').startsWith(header)) continue;
    const { wasm, signatures } = await compile(family);
    const typeName = `${family[0].toUpperCase()}${family.slice(1)}Kernels`;
    const lines = [
      header,
      `import { KernelModule } from '../kernels/kernel-module.js';`,
      `export interface ${typeName} {`,
      ...signatures.map((signature) => `  ${signature};`),
      `}`,
      `export const ${family}Kernels = new KernelModule<${typeName}>('${wasm}');\n`,
    ];
    writeFileSync(target, lines.join('\n'));
  }
}
