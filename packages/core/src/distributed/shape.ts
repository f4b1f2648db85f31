import { checkWholeNumber } from '@kindling/engine';
import { DataError, MemoryError } from '@kindling/linalg';

const MAX_LOCAL_CELLS = 2 ** 28;

/** The size of a matrix. */
export interface Shape {
  readonly numRows: number;
  readonly numCols: number;
}

/** As it appears in a message. */
export function shapeText({ numRows, numCols }: Shape): string {
  return `${numRows} x ${numCols}`;
}

/** Refuses a size that is given and is not a whole number. */
export function checkGivenShape({ numRows = 0, numCols = 0 }: Partial<Shape>): void {
  checkWholeNumber('numRows', numRows, 0);
  checkWholeNumber('numCols', numCols, 0);
}

/** The size that was given, where it was, which must hold what was found. */
export function settleShape(given: Partial<Shape>, found: Shape): Shape {
  const shape = { numRows: given.numRows ?? found.numRows, numCols: given.numCols ?? found.numCols };
  if (found.numRows <= shape.numRows && found.numCols <= shape.numCols) return shape;
  throw new DataError(
    `The matrix was declared ${shapeText(shape)}, but its values need ${shapeText(found)}. Indices start at 0.`,
  );
}

/** Refuses a matrix too large to hold densely on the driver. */
export function checkLocalSize(shape: Shape): void {
  if (shape.numRows * shape.numCols <= MAX_LOCAL_CELLS) return;
  throw new MemoryError(`A ${shapeText(shape)} matrix is too large to hold densely in one piece. Keep it distributed.`);
}
