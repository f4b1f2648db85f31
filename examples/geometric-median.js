// A distributed algorithm of your own: the point with the least total distance to all rows, which outliers barely move.
//   node examples/geometric-median.js [file]    The file's numeric columns are the coordinates.
import { Session } from 'kindling-ml';
import { pull, toPoints } from './geometric-median.tasks.js';

/** A ring around (3, -1), and a few rows far away. */
function madeRows() {
  const ring = Array.from({ length: 50_000 }, (_, i) => ({ x: 3 + Math.cos(i), y: -1 + Math.sin(i) }));
  return [...ring, ...Array.from({ length: 50 }, () => ({ x: 1e6, y: 1e6 }))];
}

const session = await Session.create();
const df = process.argv[2] ? await session.read.file(process.argv[2]) : session.fromRows(madeRows());
const numeric = df.schema.fields.filter(({ type }) => ['integer', 'long', 'float', 'double'].includes(type));
const names = numeric.map(({ name }) => name);
const points = await df.select(names).repartition(8).partitions().mapPartitions(toPoints).cache();

let centre = new Float64Array(names.length);
let previous = Infinity;
for (let iteration = 0; iteration < 200; iteration++) {
  const shared = session.broadcast(centre);
  const { sum, weight, distance } = await points.treeAggregate(pull, shared, { depth: 2 });
  shared.unpersist();
  centre = sum.map((value) => value / weight);
  if (previous - distance <= 1e-13 * distance) break;
  previous = distance;
}
names.forEach((name, j) => console.log(`${name}: ${centre[j].toFixed(2)}`));

points.unpersist();
await session.close();
