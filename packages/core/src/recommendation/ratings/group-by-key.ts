// A stable counting sort on the executors. Each task counts the keys of its span; the counts become
// the place where each span writes each key; each task then moves its own entries. Being stable, the
// result does not depend on the number of spans.
import { defineTask, type Broadcast, type Shared } from '@kindling/engine';
import { evenSpans, type SharedMemory, type Span } from './shared-memory.js';

const MIN_SPAN = 1 << 16;
const ENTRIES_BETWEEN_CHECKS = 1 << 20;

/** What is kept of each rating, beside its key. */
export interface Entries {
  readonly indices: Broadcast<Int32Array>;
  readonly ratings?: Broadcast<Float32Array>;
}

interface Counting {
  readonly keys: Shared<Int32Array>;
  readonly numKeys: number;
  /** A row of `numKeys` for each span. */
  readonly counts: Shared<Int32Array>;
}

const countKeys = defineTask(
  import.meta.url,
  'als.countKeys',
  ({ start, end }: Span, args: Counting, context): void => {
    const keys = context.read(args.keys);
    const counts = new Int32Array(args.numKeys);
    for (let i = start; i < end; i++) if (keys[i] >= 0) counts[keys[i]]++;
    context.read(args.counts).set(counts, context.partition * args.numKeys);
  },
);

interface Placing extends Counting {
  readonly offsets: Shared<Int32Array>;
  readonly places: Shared<Int32Array>;
}

const placeKeys = defineTask(import.meta.url, 'als.placeKeys', (args: Placing, _: undefined, context): void => {
  const [counts, offsets, places] = [context.read(args.counts), context.read(args.offsets), context.read(args.places)];
  const { numKeys } = args;
  let total = (offsets[0] = 0);
  for (let key = 0; key < numKeys; key++) {
    for (let at = key; at < counts.length; at += numKeys) {
      places[at] = total;
      total += counts[at];
    }
    offsets[key + 1] = total;
  }
});

function move(
  keys: Int32Array,
  span: Span,
  next: Int32Array,
  from: readonly Int32Array[],
  to: readonly Int32Array[],
): void {
  const [fromIndices, fromRatings = fromIndices] = from;
  const [toIndices, toRatings = toIndices] = to;
  for (let i = span.start; i < span.end; i++) {
    const key = keys[i];
    if (key < 0) continue;
    const place = next[key]++;
    toIndices[place] = fromIndices[i];
    toRatings[place] = fromRatings[i];
  }
}

const moveEntries = defineTask(
  import.meta.url,
  'als.moveEntries',
  ({ start, end }: Span, args: Placing & { from: Entries; to: Entries }, context): void => {
    const words = (array: Shared<Int32Array | Float32Array>): Int32Array => {
      const { buffer, byteOffset, length } = context.read(array);
      return new Int32Array(buffer, byteOffset, length);
    };
    const [from, to] = [args.from, args.to].map(({ indices, ratings }) =>
      (ratings ? [indices, ratings] : [indices]).map(words),
    );
    const first = context.partition * args.numKeys;
    const next = context.read(args.places).slice(first, first + args.numKeys);
    for (let at = start; at < end; at += ENTRIES_BETWEEN_CHECKS) {
      context.checkAborted();
      move(context.read(args.keys), { start: at, end: Math.min(end, at + ENTRIES_BETWEEN_CHECKS) }, next, from, to);
    }
  },
);

/** Copies entries to `to` in order of key, leaving out those with a negative one. Returns where each key starts. */
export async function groupByKey(
  memory: SharedMemory,
  keys: Broadcast<Int32Array>,
  numKeys: number,
  from: Entries,
  to: Entries,
): Promise<Broadcast<Int32Array>> {
  const { length } = keys.value;
  const spans = evenSpans(length, Math.min(2 * memory.workers, length / Math.max(MIN_SPAN, 4 * numKeys)));
  const offsets = memory.allocate(Int32Array, numKeys + 1);
  using counts = memory.allocate(Int32Array, spans.length * numKeys);
  using places = memory.allocate(Int32Array, spans.length * numKeys);
  const placing = { keys, numKeys, counts, offsets, places };
  await memory.run(spans, countKeys, placing);
  await memory.run([placing], placeKeys, undefined);
  await memory.run(spans, moveEntries, { ...placing, from, to });
  return offsets;
}
