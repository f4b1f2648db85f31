// From each class's raw score to its probability, and from either to the predicted class.
import { defineColumnFunction, denseColumn, doubleColumn, quote, toDenseColumn, vectorsOf } from '@kindling/engine';
import type { ColumnData, DenseVectorColumn } from '@kindling/engine';
import { DataError } from '@kindling/linalg';

/** `logistic` takes each score alone; `softmax` takes a row together; `normalize` divides a row by its sum. */
export type ProbabilityLink = 'logistic' | 'softmax' | 'normalize';

/** How the class is chosen from a row of scores. With neither rule, the first largest score wins. */
export interface Decision {
  /** The features column, for errors. */
  readonly name: string;
  /** Class 1 is chosen when its score is above this, else class 0. */
  readonly cutoff?: number;
  /** The class with the largest score / threshold is chosen. */
  readonly thresholds?: readonly number[];
}

/** A NaN score would otherwise pass for class 0. */
function checkedScores(column: ColumnData, name: string): DenseVectorColumn {
  const scores = toDenseColumn(vectorsOf(column));
  const { values } = scores;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i])) continue;
    throw new DataError(
      `Column ${quote(name)} has a NaN or infinite feature, so a row has no class. ` +
        'Fill the gaps with Imputer, or filter such rows out.',
    );
  }
  return scores;
}

function softmaxRow(raw: Float64Array, out: Float64Array, start: number, end: number): void {
  let largest = -Infinity;
  for (let at = start; at < end; at++) largest = Math.max(largest, raw[at]);
  // Infinity minus itself is NaN, so the largest score is given its 1 outright.
  for (let at = start; at < end; at++) out[at] = raw[at] === largest ? 1 : Math.exp(raw[at] - largest);
  normalizeRow(out, out, start, end);
}

function normalizeRow(raw: Float64Array, out: Float64Array, start: number, end: number): void {
  let sum = 0;
  for (let at = start; at < end; at++) sum += raw[at];
  for (let at = start; at < end; at++) out[at] = sum === 0 ? 1 / (end - start) : raw[at] / sum;
}

/** Probabilities from raw scores. */
export const probabilities = defineColumnFunction(
  import.meta.url,
  'prediction.probabilities',
  ({ link, name }: { link: ProbabilityLink; name: string }) =>
    (inputs) => {
      const { length, size, values: raw } = checkedScores(inputs[0], name);
      const out = new Float64Array(raw.length);
      if (link === 'logistic') for (let at = 0; at < raw.length; at++) out[at] = 1 / (1 + Math.exp(-raw[at]));
      else {
        const fillRow = link === 'softmax' ? softmaxRow : normalizeRow;
        for (let row = 0; row < length; row++) fillRow(raw, out, row * size, (row + 1) * size);
      }
      return denseColumn(length, size, out);
    },
);

/** The predicted class from raw scores or probabilities. */
export const decide = defineColumnFunction(
  import.meta.url,
  'prediction.decide',
  ({ name, cutoff, thresholds }: Decision) =>
    (inputs) => {
      const { length, size, values } = checkedScores(inputs[0], name);
      const classes = new Float64Array(length);
      for (let row = 0; row < length; row++) {
        if (cutoff !== undefined) {
          classes[row] = values[row * size + 1] > cutoff ? 1 : 0;
          continue;
        }
        let best = -Infinity;
        for (let k = 0; k < size; k++) {
          const score = thresholds ? values[row * size + k] / thresholds[k] : values[row * size + k];
          if (!(score > best)) continue;
          best = score;
          classes[row] = k;
        }
      }
      return doubleColumn(classes);
    },
);
