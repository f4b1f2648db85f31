// Cosine distance is half the squared Euclidean distance between unit vectors, so one set of kernels serves both.
import { quote, type VectorColumn } from '@kindling/engine';
import { DataError, rowStart } from '@kindling/linalg';

/** The vectors of the column `name`, scaled to length 1. */
export function unitRows<Rows extends VectorColumn>(rows: Rows, name: string): Rows {
  const source = rows.values;
  const values = new Float64Array(source.length);
  for (let row = 0; row < rows.length; row++) {
    const [start, end] = [rowStart(rows, row), rowStart(rows, row + 1)];
    let squares = 0;
    for (let at = start; at < end; at++) squares += source[at] * source[at];
    if (squares === 0) {
      throw new DataError(
        `Column ${quote(name)} has a vector of zeros, which has no cosine distance. Filter such rows out, or use Euclidean distance.`,
      );
    }
    // An overflow must not pass for a vector of zeros.
    const norm = squares < Infinity ? Math.sqrt(squares) : NaN;
    for (let at = start; at < end; at++) values[at] = source[at] / norm;
  }
  return { ...rows, values };
}

/** The error for distances that are not finite. */
export function unusableFeatures(name: string): DataError {
  return new DataError(
    `Column ${quote(name)} has a feature that is NaN, infinite or too large to square. Fill the gaps with Imputer, or filter such rows out.`,
  );
}
