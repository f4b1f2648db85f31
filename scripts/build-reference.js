// npm run reference: writes docs/reference.md from the declared params. A test checks that the page is current.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describeRule, showValue, stageDefinitions } from '../dist/core.js';
import { root } from './paths.js';

const SECTIONS = {
  '': 'Pipelines',
  feature: 'Features',
  classification: 'Classification',
  regression: 'Regression',
  clustering: 'Clustering',
  recommendation: 'Recommendation',
  evaluation: 'Evaluation',
  tuning: 'Tuning',
};

const INTRODUCTION = `# Reference of stages and params

\`npm run reference\` generates this page from the params that each class declares. A fitted model keeps its estimator's
params. † marks a param, or some of its values, that Spark lacks.`;

const cell = (text) => text.replaceAll(/[|<*]/g, '\\$&');
const packageOf = ({ sparkClass }) => sparkClass.split('.').slice(0, -1).join('.');

function rowOf([name, spec]) {
  const fallback = spec.default === undefined ? '' : `\`${showValue(spec.default).replaceAll('|', '\\|')}\``;
  return `| \`${name}\`${spec.kindlingOnly ? ' †' : ''} | ${fallback} | ${cell(describeRule(spec))} | ${cell(spec.doc)} |`;
}

function entryOf({ name, kind, doc, params, kindlingOnly }) {
  const rows = Object.entries(params).toSorted(([left], [right]) => (left < right ? -1 : 1));
  const table = ['| Param | Default | Must be | Meaning |', '| --- | --- | --- | --- |', ...rows.map(rowOf)];
  const role = `${kind[0].toUpperCase()}${kind.slice(1)}${kindlingOnly ? ', which Spark lacks' : ''}.`;
  return [`### ${name}`, `${role} ${cell(doc)}`, table.join('\n')];
}

/** The page's text. */
export function referencePage() {
  const stages = stageDefinitions().filter(({ kind, hidden }) => kind !== 'model' && !hidden);
  const unplaced = stages.find((stage) => !(packageOf(stage) in SECTIONS));
  if (unplaced) throw new Error(`The reference has no section for ${unplaced.sparkClass}.`);
  const sections = Object.entries(SECTIONS).flatMap(([name, title]) => [
    `## ${title}`,
    ...stages.filter((stage) => packageOf(stage) === name).flatMap(entryOf),
  ]);
  return `${[INTRODUCTION, ...sections].join('\n\n')}\n`;
}

if (import.meta.url === pathToFileURL(process.argv[1]).href)
  writeFileSync(join(root, 'docs/reference.md'), referencePage());
