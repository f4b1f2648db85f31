// Loading files into cached partitions.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { root } from '../../scripts/paths.js';
import { python, scaled } from '../harness/index.js';

/** The bytes of one row of the numeric CSV once it is loaded: 5 integers and 15 doubles. */
const ROW_BYTES = 5 * 4 + 15 * 8;
const FLIGHTS = join(root, 'node_modules/vega-datasets/data/flights-3m.parquet');

const numericCsv = (rows) => ({ name: 'numeric-csv', params: { rows }, make: python('files.py', 'make_numeric_csv') });

async function kindling({ folder, params, session }) {
  const path = params.path ?? join(folder, 'data.csv');
  const { read } = await session({ memoryLimit: '8GB' });
  let cached;
  let longestStallMs = 0;
  const load = async () => {
    cached?.unpersist();
    cached = await (await read.file(path)).cache();
  };
  return {
    notes: { megabytes: Math.round(statSync(path).size / 1e6) },
    warm: params.cold ? undefined : load,
    async run() {
      const delays = monitorEventLoopDelay({ resolution: 1 });
      delays.enable();
      await load();
      delays.disable();
      longestStallMs = Math.max(longestStallMs, delays.max / 1e6);
    },
    quality: async () => ({ rows: await cached.count(), longestStallMs }),
  };
}

export default ({ scale }) => {
  const largeRows = scaled(19e6, scale);
  const quality = { metric: 'rows', better: 'higher', within: 0 };
  return [
    {
      name: 'read-csv',
      title: 'A 250 MB numeric CSV, to cached partitions',
      data: numericCsv(scaled(1.6e6, scale)),
      params: {},
      contenders: { kindling, pandas: python('files.py', 'pandas_csv') },
      quality,
      targets: [{ against: 'pandas', atLeast: 1.5 }],
    },
    {
      name: 'read-parquet',
      title: '3M flights in Parquet, to cached partitions',
      params: { path: FLIGHTS },
      contenders: { kindling, pyarrow: python('files.py', 'pyarrow_parquet') },
      quality,
      runs: 7,
      targets: [{ against: 'pyarrow', atLeast: 1 }],
    },
    {
      name: 'read-csv-memory',
      title: 'A 3 GB numeric CSV, to cached partitions',
      data: numericCsv(largeRows),
      params: { cold: true },
      contenders: { kindling },
      runs: 1,
      targets: [
        {
          name: 'peak memory over the size of the result',
          value: (results) => results.kindling.peakBytes / (largeRows * ROW_BYTES),
          atMost: 1.25,
        },
      ],
    },
  ];
};
