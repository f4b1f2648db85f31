import { DAY_MILLIS, quote, typeName } from '@kindling/engine';
import type { CommandContext } from '../run.js';
import { counted, formatCount, formatNumber, shorten } from '../terminal/format.js';
import { formatTable } from '../terminal/table.js';
import { MAX_DISTINCT, profileColumns, type ColumnProfile } from './profile.js';
import { readData, type ReadFlags } from './read-data.js';

interface ColumnFacts {
  readonly name: string;
  readonly type: string;
  readonly missing: number;
  /** Null when there are too many values to count, or they are not scalars. */
  readonly distinct: number | null;
  readonly min?: number | string;
  readonly max?: number | string;
  readonly mean?: number;
  readonly commonest?: readonly { value: string | boolean; rows: number }[];
}

const NUM_COMMONEST = 3;

function momentText({ type }: ColumnProfile, value: number): string {
  const text = String(new Date(type === 'date' ? value * DAY_MILLIS : value / 1000).toJSON());
  return text.replace(type === 'date' ? /T.*/ : /\.000(?=Z)/, '');
}

function factsOf(profile: ColumnProfile): ColumnFacts {
  const { name, type, present, missing, counts, min, max, sum } = profile;
  const facts = { name, type: typeName(type), missing, distinct: counts?.length ?? null };
  if (counts && (type === 'string' || type === 'boolean')) {
    const commonest = counts.toSorted((left, right) => right[1] - left[1]).slice(0, NUM_COMMONEST);
    return {
      ...facts,
      commonest: commonest.map(([value, rows]) => ({ value: type === 'string' ? String(value) : value === 1, rows })),
    };
  }
  if (min > max) return facts;
  if (type === 'date' || type === 'timestamp')
    return { ...facts, min: momentText(profile, min), max: momentText(profile, max) };
  return { ...facts, min, max, mean: sum / present };
}

function lineOf({ name, type, missing, distinct, min, max, mean, commonest = [] }: ColumnFacts): string[] {
  const values = commonest.map(({ value, rows }) => `${shorten(String(value), 18)} (${formatCount(rows)})`);
  const shown = (end: number | string | undefined): string =>
    typeof end === 'number' ? formatNumber(end) : String(end);
  if (min !== undefined) values.push(`${shown(min)} to ${shown(max)}`);
  if (mean !== undefined) values.push(`mean ${formatNumber(mean)}`);
  const uncounted = min !== undefined || type === 'string' ? `over ${formatCount(MAX_DISTINCT)}` : '';
  return [
    shorten(name, 40),
    shorten(type, 24),
    formatCount(missing),
    distinct === null ? uncounted : formatCount(distinct),
    values.join(', '),
  ];
}

/** Prints how a file was read, and what each column holds. */
export async function describeData(path: string, flags: ReadFlags, context: CommandContext): Promise<void> {
  const { data, report } = await readData(path, flags, context);
  const profiles = await profileColumns(data);
  const rows = profiles.length === 0 ? 0 : profiles[0].present + profiles[0].missing;
  const columns = profiles.map(factsOf);
  const { format, files, settings, notes } = report;
  const chosen = Object.entries(settings).flatMap(([name, value]) => (value ? [`${name} ${quote(value)}`] : []));
  const text = [
    `${counted(rows, 'row')}, ${counted(columns.length, 'column')}, in ${counted(files.length, `${format} file`)}`,
    ...(chosen.length > 0 ? [`Read with ${chosen.join(', ')}`] : []),
    '',
    formatTable([['column', 'type', 'missing', 'distinct', 'values'], ...columns.map(lineOf)]),
  ];
  context.print({ rows, format, files, settings, notes, columns }, text.join('\n'));
}
