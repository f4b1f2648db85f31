import { DataError, baseKernels } from '../../../dist/linalg.js';
import { columnOf, defineAggregator, defineTask, doublesOf } from '../../../dist/engine.js';

const task = (name, run) => defineTask(import.meta.url, name, run);

export const identity = task('identity', (partition) => partition);
export const describe = task('describe', (item, args, { partition, numPartitions }) => [
  item,
  args,
  partition,
  numPartitions,
]);
export const ramp = task('ramp', (start, length) => Float64Array.from({ length }, (_, i) => start + i));
export const firstOf = task('firstOf', (values) => values.subarray(0, 1));
export const lookUp = task('lookUp', (index, table, context) => context.read(table).values[index]);
export const mark = task('mark', (index, cells, context) => {
  const space = context.workspace();
  space.borrow(context.read(cells).subarray(index, index + 1))[0] = index + 1;
});
export const say = task('say', (message, _, context) => context.log('warn', message));
export const sayWithNoLevel = task('sayWithNoLevel', (message, _, context) => context.log(message));

export const doubleInKernel = task('doubleInKernel', (values, _, context) => {
  const space = context.workspace(values);
  const here = space.put(values);
  const doubled = space.output(Float64Array, values.length);
  doubled.set(values);
  space.kernels(baseKernels).addInto(doubled.byteOffset, here.byteOffset, values.length);
  return { doubled, inPlace: here === values };
});

export const failFrom = task('failFrom', (item, { first, typed }) => {
  if (item < first) return item;
  throw typed ? new DataError(`bad ${item}`) : new RangeError(`bad ${item}`);
});

/** Ends its thread the first `times` that it meets the item `on`. */
export const crash = task('crash', (item, { on, times, counter }, context) => {
  context.workspace().output(Float64Array, 100_000);
  if (item === on && context.read(counter)[0]++ < times) process.exit(9);
  return item;
});

/** Fails once, and ends its thread while the error is being packed. */
export const failUnheard = task('failUnheard', (item, counter, context) => {
  if (Atomics.add(context.read(counter), 0, 1) > 0) return item;
  throw Object.defineProperty(new Error(), 'message', { get: () => process.exit(9) });
});

/** Fails once the counter has reached `count`. */
export const failAt = task('failAt', (item, { count, counter }, context) => {
  while (Atomics.load(context.read(counter), 0) < count) context.checkAborted();
  throw new DataError(`bad ${item}`);
});

export const spin = task('spin', (_, started, context) => {
  Atomics.store(context.read(started), 0, 1);
  for (;;) context.checkAborted();
});

/** Takes a moment, and never looks at the abort flag. With `forEver`, it never ends. */
export const dawdle = task('dawdle', (forEver, steps, context) => {
  const cells = context.read(steps);
  Atomics.store(cells, 0, 1);
  while (Atomics.wait(cells, 0, 1, 20) === 'timed-out' && forEver);
  Atomics.store(cells, 0, 2);
});

export const sum = defineAggregator(import.meta.url, 'sum', {
  add: (values) => values,
  merge: (left, right) => left.map((value, i) => value + right[i]),
});

const refuse = () => {
  throw new RangeError('no');
};
const padded = (_, length) => new Uint8Array(length);
export const throwing = defineAggregator(import.meta.url, 'throwing', { add: padded, merge: refuse });
export const promising = defineAggregator(import.meta.url, 'promising', { add: padded, merge: async () => refuse() });

export const brackets = defineAggregator(import.meta.url, 'brackets', {
  add: (name, padding) => ({ name, padding: new Uint8Array(padding) }),
  merge: (left, right) => ({ name: `(${left.name} ${right.name})`, padding: left.padding }),
});

export const columnSum = defineAggregator(import.meta.url, 'columnSum', {
  add: (batch, name) => doublesOf(columnOf(batch, name)).reduce((total, value) => total + value, 0),
  merge: (left, right) => left + right,
});

export const sizeOf = task('sizeOf', (batch) => batch.numRows);
