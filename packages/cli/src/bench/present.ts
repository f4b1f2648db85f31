// A sweep as a table and as a page of charts.
import { formatBytes } from '@kindling/engine';
import type { Block } from '../report/content.js';
import type { Page } from '../report/page.js';
import { formatSeconds } from '../terminal/format.js';
import { formatTable } from '../terminal/table.js';
import type { Setting, SweepPoint } from './sweep.js';

const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(1)}%`;

function rowsOf(points: readonly SweepPoint[]): string[][] {
  const header = [
    'workers',
    'partitions',
    'depth',
    'time',
    'speed-up',
    'scheduling',
    'merging',
    'driver',
    'skew',
    'peak memory',
  ];
  const rows = points.map((point) => [
    ...[point.workers, point.partitions, point.depth].map((value) => String(value ?? 'default')),
    formatSeconds(point.seconds),
    point.speedUp.toFixed(2),
    ...[point.schedulingSeconds, point.mergeSeconds, point.driverSeconds].map((part) => percent(part, point.seconds)),
    point.skew.toFixed(2),
    formatBytes(point.peakBytes),
  ]);
  return [header, ...rows];
}

/** A row for each setting. */
export function sweepTable(points: readonly SweepPoint[]): string {
  return formatTable(rowsOf(points));
}

/** The table, and a chart of the time against each thing that was varied. */
export async function sweepPage(title: string, points: readonly SweepPoint[]): Promise<Page> {
  const { renderPage } = await import('../report/page.js');
  const chartOf = (varied: Setting['varied']): Block[] => {
    const own = points.filter((point) => point.varied === varied);
    const [names, values] = [own.map((point) => String(point[varied])), own.map((point) => point.seconds)];
    return own.length > 1
      ? [{ kind: 'bars', id: varied, title: `Time by ${varied}`, label: 'seconds', names, values }]
      : [];
  };
  const table: Block = { kind: 'table', title: 'Every setting', rows: rowsOf(points) };
  return renderPage(title, [
    { title: 'Settings', blocks: [...(['partitions', 'workers', 'depth'] as const).flatMap(chartOf), table] },
  ]);
}
