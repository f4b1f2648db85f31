// Whatever a release offers must keep working. fixtures/surface.txt lists it: this adds to it, and removes nothing:
// npx vitest run test/surface.test.ts --update
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as kindling from 'kindling-ml';
import { API, SymbolFlags } from 'typescript/sync';
import { expect, test } from 'vitest';
import { stageDefinitions } from '../dist/core.js';
import { JOB } from '../packages/cli/src/jobs/job-shape.js';
import { root } from '../scripts/paths.js';

const LIST = join(root, 'test/fixtures/surface.txt');

type Entry = [subject: string, names: string[]];

/** Each export, with its members and its static members as the published declarations have them. */
function declared(): Entry[] {
  const api = new API({ cwd: root });
  try {
    const [project] = api.createSnapshot({ openProjects: [join(root, 'tsconfig.json')] }).getProjects();
    const { checker, program } = project;
    const membersOf = (type): string[] =>
      checker
        .getPropertiesOfType(type)
        .filter(({ declarations: [first] }) => first && !first.path.includes('node_modules'))
        .filter((member) => !member.getJsDocTags(checker).some(({ name }) => name === 'internal'))
        .filter((member) => !/^protected |^private /.test(member.declarations[0].resolve(project).getText()))
        .map(({ name }) => name.replace(/^__@(\w+)@\d+$/, '[$1]'))
        .filter((name) => !name.includes('#'));
    const index = checker.getSymbolAtLocation(program.getSourceFile(join(root, 'src/index.ts')));
    const exported = checker.getExportsOfModule(index);
    const members = exported.flatMap((alias): Entry[] => {
      const symbol = checker.getAliasedSymbol(alias);
      const isType = symbol.flags & SymbolFlags.Type;
      return [
        [`members of ${alias.name}`, isType ? membersOf(checker.getDeclaredTypeOfSymbol(symbol)) : []],
        [`statics of ${alias.name}`, alias.name in kindling ? membersOf(checker.getTypeOfSymbol(symbol)) : []],
      ];
    });
    return [
      ['exports', Object.keys(kindling)],
      ['types', exported.map(({ name }) => name).filter((name) => !(name in kindling))],
      ...members,
    ];
  } finally {
    api.close();
  }
}

function commands(): Entry[] {
  const help = (...args: string[]): string =>
    execFileSync(process.execPath, [join(root, 'dist/kindling.js'), ...args, '--help'], { encoding: 'utf8' });
  const names = help()
    .split('Commands:')[1]
    .split('\n\n')[0]
    .match(/(?<=^ {2})(?!help)\w+/gm)!;
  return [
    ['commands', names],
    ...names.map((name): Entry => [`flags of ${name}`, help(name).match(/(?<=^ {2})--[\w-]+/gm)!]),
  ];
}

function jobKeys(schema, path = ''): string[] {
  const inner = schema.unwrap?.();
  if (inner) return jobKeys(inner, path);
  return Object.entries(schema.shape ?? {}).flatMap(([key, value]) => [
    path + key,
    ...jobKeys(value, `${path}${key}.`),
  ]);
}

function surface(): Entry[] {
  const errors = Object.values(kindling).filter((value) => value.prototype instanceof kindling.KindlingError);
  return [
    ...declared(),
    ...stageDefinitions()
      .filter(({ name }) => name in kindling)
      .map(({ name, params }): Entry => [`params of ${name}`, Object.keys(params)]),
    ['error codes', errors.map((Class) => `${Class.name}=${new Class('').code}`)],
    ...commands(),
    ['job keys', jobKeys(JOB)],
  ];
}

test('nothing that was public is gone, and nothing became public unnoticed', async () => {
  const entries = surface().filter(([, names]) => names.length > 0);
  const found = new Map(entries);
  const gone = readFileSync(LIST, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split(': '))
    .flatMap(([subject, names]) =>
      names.split(' ').flatMap((name) => (found.get(subject)?.includes(name) ? [] : `${subject}: ${name}`)),
    );
  expect(gone).toEqual([]);
  const lines = entries.map(([subject, names]) => `${subject}: ${names.toSorted().join(' ')}\n`);
  await expect(lines.toSorted().join('')).toMatchFileSnapshot(LIST);
});
