import { lossKernels } from '../generated/loss.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { layoutOf, type ColumnRows } from './columns.js';
import { pointerTo, sparseArguments, type RowBlock } from './row-block.js';

/** The losses, by their numbers in the kernels. */
const LINKS = { binomial: 0, multinomial: 1, squared: 2, hinge: 3 } as const;
const TILE_ROWS = 32;

/** What turns a row's margins and label into its loss. `multinomial` takes the last class's margin to be 0. */
export type Link = keyof typeof LINKS;

/** Rows to learn from. Class labels must be whole numbers from 0 to the number of outputs. */
export interface LabeledRows {
  readonly rows: RowBlock | ColumnRows;
  readonly labels: Float64Array;
  readonly weights?: Float64Array;
}

/** An intercept for each output, and for each output in turn a coefficient for each of a block's features. */
export interface LinearTerms {
  readonly coefficients: Float64Array;
  readonly intercepts: Float64Array;
}

/** The weighted sum of the rows' losses. Its derivatives are added to `gradient`, whose arrays must live in `space`. */
export function addLoss(
  space: KernelSpace,
  link: Link,
  { rows, labels, weights }: LabeledRows,
  model: LinearTerms,
  gradient: LinearTerms,
): number {
  return space.scope(() => {
    const kernels = space.kernels(lossKernels);
    const outputs = model.intercepts.length;
    const shape = [LINKS[link], rows.length, model.coefficients.length / outputs, outputs] as const;
    const margins = space.empty(Float64Array, (rows.type === 'columns' ? rows.length + 1 : TILE_ROWS) * (outputs + 3));
    const truth = [pointerTo(space, labels), pointerTo(space, weights)] as const;
    const terms = [pointerTo(space, model.coefficients), pointerTo(space, model.intercepts)] as const;
    const rest = [
      ...truth,
      ...terms,
      gradient.coefficients.byteOffset,
      gradient.intercepts.byteOffset,
      margins.byteOffset,
    ] as const;
    if (rows.type === 'dense') return kernels.denseLoss(...shape, pointerTo(space, rows.values), ...rest);
    if (rows.type === 'columns') return kernels.columnLoss(...shape, layoutOf(space, rows), ...rest);
    const [offsets, indices, values] = sparseArguments(space, rows);
    return kernels.sparseLoss(...shape, offsets, indices, values, ...rest);
  });
}
