import type { DenseMatrix } from '@kindling/linalg';
import { localMatrixOf, type Entries } from './entries.js';
import type { Parts } from './parts.js';
import type { Shape } from './shape.js';

/** A distributed matrix whose values have positions. */
export abstract class DistributedMatrix {
  #shape: Shape | undefined;

  async numRows(): Promise<number> {
    return (await this.#measure()).numRows;
  }

  async numCols(): Promise<number> {
    return (await this.#measure()).numCols;
  }

  /** The whole matrix, on the driver. */
  toLocalMatrix(): Promise<DenseMatrix> {
    return this.asEntries().use(localMatrixOf);
  }

  /** @internal */
  protected abstract asEntries(): Parts<Entries>;

  /** @internal The form in which the matrix is quickest to open. */
  protected asParts(): Parts<unknown> {
    return this.asEntries();
  }

  async #measure(): Promise<Shape> {
    return (this.#shape ??= await this.asParts().use(({ numRows, numCols }) => ({ numRows, numCols })));
  }
}
