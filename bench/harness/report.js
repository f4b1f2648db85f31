import { readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { root } from '../../scripts/paths.js';

const rounded = (value, digits) => (typeof value === 'number' ? Number(value.toPrecision(digits)) : value);
const listed = (values) =>
  Object.entries(values ?? {})
    .map(([name, value]) => `${name} ${rounded(value, 8)}`)
    .join(', ');

/** The hardware and settings of a run. */
export function describeRun({ cores, scale, bandwidthGBs }) {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const memoryGiB = Math.round(totalmem() / 2 ** 30);
  return {
    kindling: version,
    cpu: cpus()[0]?.model,
    cores,
    memoryGiB,
    bandwidthGBs,
    platform: process.platform,
    scale,
  };
}

/** A run's hardware and settings, on one line. */
export function formatRun(run) {
  return `${listed(run)}\n`;
}

function formatTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd());
}

function formatRatio({ name, value, isLowerBound, atLeast, atMost, sameQuality, met }) {
  const bounds = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`];
  const target = bounds.filter(Boolean).join(', ');
  const verdict = target && ` (target ${target}: ${met ? 'met' : 'MISSED'})`;
  return `  ${name}: ${isLowerBound ? 'over ' : ''}${rounded(value, 3)}${verdict}${sameQuality ? '' : ', with a WORSE MODEL'}`;
}

/** A case's times, qualities and ratios. */
export function formatCase({ name, title, contenders, ratios }) {
  const rows = [['contender', 'median s', 'range s', 'runs', 'peak MB', 'quality', 'notes']];
  const failures = [];
  for (const [contender, result] of Object.entries(contenders)) {
    const { error, unfinishedAfter, median, seconds, peakBytes, quality, notes } = result;
    if (error) failures.push(`  ${contender} FAILED. ${error}`);
    else if (unfinishedAfter)
      rows.push([contender, `did not finish in ${unfinishedAfter}`, '', '', '', '', listed(notes)]);
    else {
      const range = `${rounded(Math.min(...seconds), 3)}-${rounded(Math.max(...seconds), 3)}`;
      const cells = [rounded(median, 3), range, seconds.length, peakBytes ? Math.round(peakBytes / 1e6) : ''].map(
        String,
      );
      rows.push([contender, ...cells, listed(quality), listed(notes)]);
    }
  }
  const versions = listed(Object.assign({}, ...Object.values(contenders).map((result) => result.versions)));
  const details = Object.values(contenders).flatMap((result) => result.details?.text ?? []);
  const lines = [`${name}: ${title}`, ...formatTable(rows), ...details, ...failures, ...ratios.map(formatRatio)];
  return `${lines.join('\n')}\n  with ${versions}\n`;
}
