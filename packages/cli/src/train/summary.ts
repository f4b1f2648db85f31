// What `train` and a job file print when they are done.
import { ALSModel, type Transformer } from '@kindling/core';
import { formatMetrics, type Metrics } from '../models/assess.js';
import { outlineOf } from '../models/outline.js';
import { candidateName, tuningOf } from '../models/tuning.js';
import type { CommandContext } from '../run.js';
import { counted, formatNumber, formatSeconds, printable, shorten } from '../terminal/format.js';
import { formatTable } from '../terminal/table.js';
import type { Trained } from './trainer.js';

/** The outcome of a fit. */
export interface Summary extends Pick<Trained, 'trainRows' | 'testRows'>, Partial<Pick<Trained, 'columns'>> {
  readonly model: Transformer;
  readonly metrics: Metrics;
  /** The paths written, by what they hold. */
  readonly outputs: Readonly<Record<string, string | undefined>>;
}

const MAX_COLUMN_LINES = 60;

/** The params of the model's learner that are not at their defaults, column names aside. */
function paramsOf(model: Transformer): Record<string, unknown> {
  const predictor = outlineOf(model)?.predictor;
  // An ALSModel lacks the params of its fit.
  const learner = predictor instanceof ALSModel ? predictor.parent : undefined;
  const explicit = new Map([...(learner?.paramState.explicit ?? []), ...(predictor?.paramState.explicit ?? [])]);
  return Object.fromEntries([...explicit].filter(([name]) => !/Cols?$/.test(name)));
}

function columnLines(columns: Trained['columns']): string {
  const rows = columns.map(({ name, use }) => [shorten(name, 32), use]);
  if (rows.length <= MAX_COLUMN_LINES) return formatTable(rows);
  const plain = rows.filter(([, use]) => use === 'number').length;
  return formatTable([
    ...rows.filter(([, use]) => use !== 'number'),
    ...(plain > 0 ? [[counted(plain, 'other'), 'numbers']] : []),
  ]);
}

/** Prints the outcome, as text or as JSON. */
export function printSummary(summary: Summary, { print, progress }: CommandContext): void {
  const { model, metrics, trainRows, testRows, columns, outputs } = summary;
  const [seconds, params, tuning] = [process.uptime(), paramsOf(model), tuningOf(model)];
  const name = (outlineOf(model)?.predictor ?? model).definition.name;
  const settings = Object.entries(params).map(([key, value]) => `${key}=${String(value)}`);
  const measured = testRows > 0 ? counted(testRows, 'held-out row') : 'the training rows, since none were held out';
  const candidates = tuning?.results.map((result) => [formatNumber(result.metric), candidateName(result)]) ?? [];
  const written = Object.entries(outputs).flatMap(([what, path]) =>
    path === undefined ? [] : [printable(`Wrote the ${what} to ${path}`)],
  );
  const paragraphs = [
    columns && `Columns\n${columnLines(columns)}`,
    tuning && `Candidates by ${tuning.metricName}, best first\n${formatTable(candidates)}`,
    `${name} fitted on ${counted(trainRows, 'row')}${settings.length > 0 ? ` (${settings.join(', ')})` : ''}`,
    Object.keys(metrics).length > 0 && `Metrics on ${measured}\n${formatMetrics(metrics)}`,
    [...written, `Done in ${formatSeconds(seconds)}`].join('\n'),
  ];
  const json = {
    rows: trainRows + testRows,
    trainRows,
    testRows,
    seconds,
    metrics,
    params,
    columns,
    tuning,
    timings: progress.timings,
    outputs,
  };
  print(json, paragraphs.filter(Boolean).join('\n\n'));
}
