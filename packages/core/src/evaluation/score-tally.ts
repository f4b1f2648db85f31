// The weight of each class at each distinct score. Executors sort their own rows, and sorted tallies merge.

/** Distinct scores in descending order, with the weight of the positive and the negative rows at each. */
export interface ScoreTally {
  readonly scores: Float64Array;
  readonly positives: Float64Array;
  readonly negatives: Float64Array;
}

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

/** Two words a score, low first, whose unsigned order is the scores' descending order. */
function sortKeys(scores: Float64Array): Int32Array {
  const keys = new Int32Array(new Float64Array(scores).buffer);
  for (let i = 0; i < keys.length; i += 2) {
    if (keys[i + 1] < 0) continue;
    keys[i] = ~keys[i];
    keys[i + 1] ^= 0x7fffffff;
  }
  return keys;
}

/** The rows in the order of their keys' words from `firstWord` on. */
function radixOrder(keys: Int32Array, firstWord: 0 | 1): Int32Array {
  const length = keys.length / 2;
  const starts = new Int32Array(DIGIT_MASK + 2);
  const digits = new Uint16Array(length);
  let order = new Int32Array(length);
  let next = new Int32Array(length);
  for (let i = 0; i < length; i++) order[i] = i;
  for (let word = firstWord; word < 2; word++) {
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      starts.fill(0);
      for (let i = 0; i < length; i++) {
        digits[i] = (keys[2 * i + word] >>> shift) & DIGIT_MASK;
        starts[digits[i] + 1]++;
      }
      for (let digit = 0; digit <= DIGIT_MASK; digit++) starts[digit + 1] += starts[digit];
      for (let i = 0; i < length; i++) next[starts[digits[order[i]]]++] = order[i];
      [order, next] = [next, order];
    }
  }
  return order;
}

/** Finishes a nearly sorted order by insertion, or gives up after a few moves a row. */
function finishOrder(order: Int32Array, scores: Float64Array): Int32Array | undefined {
  for (let i = 1, movesLeft = 4 * order.length; i < order.length; i++) {
    const row = order[i];
    let at = i;
    for (; at > 0 && scores[order[at - 1]] < scores[row]; at--) order[at] = order[at - 1];
    order[at] = row;
    if ((movesLeft -= i - at) < 0) return undefined;
  }
  return order;
}

/**
 * The rows by descending score, and ties in their own order. A radix sort, since the built-in sort of indices calls
 * back for each comparison. The high words alone usually settle nearly all of it.
 */
export function descendingOrder(scores: Float64Array): Int32Array {
  const keys = sortKeys(scores);
  return finishOrder(radixOrder(keys, 1), scores) ?? radixOrder(keys, 0);
}

function emptyTally(length: number): ScoreTally {
  return { scores: new Float64Array(length), positives: new Float64Array(length), negatives: new Float64Array(length) };
}

function firstEntries(tally: ScoreTally, length: number): ScoreTally {
  if (length === tally.scores.length) return tally;
  const { scores, positives, negatives } = tally;
  return {
    scores: scores.slice(0, length),
    positives: positives.slice(0, length),
    negatives: negatives.slice(0, length),
  };
}

/** Tallies rows. As in Spark, a label above 0.5 is positive. */
export function tallyScores(scores: Float64Array, labels: Float64Array, weights?: Float64Array): ScoreTally {
  const order = descendingOrder(scores);
  const tally = emptyTally(scores.length);
  let last = -1;
  for (let i = 0; i < order.length; i++) {
    const row = order[i];
    if (last < 0 || scores[row] !== tally.scores[last]) tally.scores[++last] = scores[row];
    (labels[row] > 0.5 ? tally.positives : tally.negatives)[last] += weights ? weights[row] : 1;
  }
  return firstEntries(tally, last + 1);
}

/** The tally of the rows of both. */
export function mergeTallies(left: ScoreTally, right: ScoreTally): ScoreTally {
  const { scores: leftScores, positives: leftPositives, negatives: leftNegatives } = left;
  const { scores: rightScores, positives: rightPositives, negatives: rightNegatives } = right;
  const merged = emptyTally(leftScores.length + rightScores.length);
  const { scores, positives, negatives } = merged;
  let [i, j, length] = [0, 0, 0];
  for (; i < leftScores.length && j < rightScores.length; length++) {
    // Which side comes next cannot be predicted, so it is multiplied in and not branched on.
    const takesLeft = +(leftScores[i] >= rightScores[j]);
    const takesRight = +(rightScores[j] >= leftScores[i]);
    scores[length] = Math.max(leftScores[i], rightScores[j]);
    positives[length] = takesLeft * leftPositives[i] + takesRight * rightPositives[j];
    negatives[length] = takesLeft * leftNegatives[i] + takesRight * rightNegatives[j];
    i += takesLeft;
    j += takesRight;
  }
  const [rest, from] = i < leftScores.length ? [left, i] : [right, j];
  for (const key of ['scores', 'positives', 'negatives'] as const) merged[key].set(rest[key].subarray(from), length);
  return firstEntries(merged, length + rest.scores.length - from);
}

/**
 * Spark's thinning of a curve: runs of `floor(distinct scores / numBins)` neighbours become one entry, at the run's
 * lowest score. With `numBins` 0, or runs shorter than two, nothing changes.
 */
export function binTally(tally: ScoreTally, numBins: number): ScoreTally {
  const { length } = tally.scores;
  const run = numBins === 0 ? 0 : Math.floor(length / numBins);
  if (run < 2) return tally;
  const binned = emptyTally(Math.ceil(length / run));
  for (let bin = 0, i = 0; i < length; bin++) {
    for (const end = Math.min(i + run, length); i < end; i++) {
      binned.positives[bin] += tally.positives[i];
      binned.negatives[bin] += tally.negatives[i];
    }
    binned.scores[bin] = tally.scores[i - 1];
  }
  return binned;
}
