// Sums and products of block matrices. The driver lists, for each block of the result, the blocks that it needs. Each
// task then makes some of the result's blocks, reading those in place from the partitions that hold them.
import { defineTask, gatherPartitions, toDenseColumn, toSparseColumn, type Dataset, type Job } from '@kindling/engine';
import {
  addRowProduct,
  DataError,
  denseRows,
  DenseMatrix,
  putRows,
  sliceRows,
  SparseMatrix,
  type Matrix,
  type RowBlock,
} from '@kindling/linalg';
import { DENSE_SHARE } from './assemble.js';
import type { Block } from './conversions.js';
import { Parts, type Opened } from './parts.js';
import { shapeText } from './shape.js';

const MAX_TASKS = 256;
/** A product checks for an abort after this many rows. */
const ROWS_PER_CHECK = 256;

/** Where a block is. */
interface Address {
  readonly blockRow: number;
  readonly blockCol: number;
  readonly partition: number;
  readonly index: number;
}

/** A block of the result, and the blocks of each operand that go into it. In a product, they pair up in order. */
interface Order {
  readonly blockRow: number;
  readonly blockCol: number;
  readonly left: Address[];
  readonly right: Address[];
}

/** The operands of one block of the result. */
interface Operands extends Omit<Order, 'left' | 'right'> {
  readonly left: RowBlock[];
  readonly right: RowBlock[];
}

interface Assignment {
  readonly orders: Order[];
  /** The partitions of each operand that the task is given. */
  readonly left: number[];
  readonly right: number[];
}

type Inputs = [[Block[][], Block[][]], Assignment];

/** A block as a local matrix, sharing its arrays. */
export function matrixOfRows(rows: RowBlock): Matrix {
  const { length, size, values } = rows;
  return rows.type === 'dense'
    ? new DenseMatrix(length, size, values, true)
    : new SparseMatrix(length, size, rows.offsets, rows.indices, values, true);
}

/** A local matrix as a block, in the layout that it has. */
export function rowsOfMatrix(matrix: Matrix): RowBlock {
  const { numRows: length, numCols: size } = matrix;
  if (!(matrix instanceof SparseMatrix)) return denseRows(length, size, matrix.toDense(true).values);
  const { colPtrs: offsets, rowIndices: indices, values } = matrix.toSparse(true);
  return { type: 'sparse', length, size, offsets, indices, values };
}

function compact(length: number, size: number, values: Float64Array): RowBlock {
  let filled = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) filled++;
  const dense = denseRows(length, size, values);
  return filled < DENSE_SHARE * values.length ? toSparseColumn(dense) : { ...dense, values: values.slice() };
}

function operandsOf([[leftParts, rightParts], assignment]: Inputs): Operands[] {
  const find = (parts: Block[][], given: number[], addresses: Address[]): RowBlock[] =>
    addresses.map(({ partition, index }) => parts[given.indexOf(partition)][index].rows);
  return assignment.orders.map((order) => ({
    ...order,
    left: find(leftParts, assignment.left, order.left),
    right: find(rightParts, assignment.right, order.right),
  }));
}

const listBlocks = defineTask(
  import.meta.url,
  'matrices.listBlocks',
  (blocks: Block[], _args: undefined, { partition }) =>
    blocks.map(({ blockRow, blockCol }, index): Address => ({ blockRow, blockCol, partition, index })),
);

/** Transposes each block. */
export const flipBlocks = defineTask(import.meta.url, 'matrices.flipBlocks', (blocks: Block[], _args: undefined) =>
  blocks.map(({ blockRow, blockCol, rows }): Block => ({
    blockRow: blockCol,
    blockCol: blockRow,
    rows: rowsOfMatrix(matrixOfRows(rows).transpose()),
  })),
);

const addBlocks = defineTask(import.meta.url, 'matrices.addBlocks', (inputs: Inputs, sign: number, context) =>
  operandsOf(inputs).map(({ blockRow, blockCol, left, right }): Block => {
    context.checkAborted();
    const { length, size } = left[0] ?? right[0];
    const space = context.workspace();
    return space.scope(() => {
      const sum = space.zeros(Float64Array, length * size);
      for (const rows of left) matrixOfRows(rows).forEachActive((row, col, value) => (sum[row * size + col] = value));
      for (const rows of right)
        matrixOfRows(rows).forEachActive((row, col, value) => (sum[row * size + col] += sign * value));
      return { blockRow, blockCol, rows: compact(length, size, sum) };
    });
  }),
);

const multiplyBlocks = defineTask(
  import.meta.url,
  'matrices.multiplyBlocks',
  (inputs: Inputs, _args: undefined, context) =>
    operandsOf(inputs).map(({ blockRow, blockCol, left, right }): Block => {
      const [{ length }, { size }] = [left[0], right[0]];
      const space = context.workspace(left[0].values);
      return space.scope(() => {
        const product = space.zeros(Float64Array, length * size);
        const addPair = (rows: RowBlock, other: Float64Array): void => {
          for (let start = 0; start < length; start += ROWS_PER_CHECK) {
            context.checkAborted();
            const chunk = sliceRows(rows, start, Math.min(length, start + ROWS_PER_CHECK));
            addRowProduct(space, product.subarray(start * size), chunk, other, size);
          }
        };
        left.forEach((rows, i) =>
          space.scope(() => addPair(putRows(space, rows), space.put(toDenseColumn(right[i]).values))),
        );
        return { blockRow, blockCol, rows: compact(length, size, product) };
      });
    }),
);

/** The orders for a result, which come into being as they are asked for. */
class Orders {
  readonly #orders = new Map<string, Order>();

  at(blockRow: number, blockCol: number): Order {
    const key = `${blockRow},${blockCol}`;
    const order = this.#orders.get(key) ?? { blockRow, blockCol, left: [], right: [] };
    this.#orders.set(key, order);
    return order;
  }

  /** Shares the orders out, and gives each task the partitions that it needs. */
  async inputs(job: Job, left: Opened<Block[]>, right: Opened<Block[]>): Promise<Dataset<Inputs>> {
    const all = [...this.#orders.values()];
    const count = Math.max(1, Math.min(all.length, MAX_TASKS));
    const assignments = Array.from({ length: count }, (_, task): Assignment => {
      const orders = all.slice(Math.floor((task * all.length) / count), Math.floor(((task + 1) * all.length) / count));
      const needed = (side: 'left' | 'right'): number[] => [
        ...new Set(orders.flatMap((order) => order[side].map(({ partition }) => partition))),
      ];
      return { orders, left: needed('left'), right: needed('right') };
    });
    const leftParts = await gatherPartitions(
      job,
      left.parts,
      assignments.map((assignment) => assignment.left),
    );
    const rightParts = await gatherPartitions(
      job,
      right.parts,
      assignments.map((assignment) => assignment.right),
    );
    return leftParts.zip(rightParts).zip(leftParts.parallelize(assignments));
  }
}

/** In row-major order, so that a product's terms are added in the same order for any partitioning. */
async function addressesOf({ parts }: Opened<Block[]>): Promise<Address[]> {
  const addresses = (await parts.mapPartitions(listBlocks, undefined).collect()).flat();
  return addresses.sort((a, b) => a.blockRow - b.blockRow || a.blockCol - b.blockCol);
}

/** left + sign * right, for blocks of one size. */
export function sumOfBlocks(leftParts: Parts<Block[]>, rightParts: Parts<Block[]>, sign: 1 | -1): Parts<Block[]> {
  return leftParts.derive(async (left, job) => {
    const right = await rightParts.open(job);
    if (shapeText(left) !== shapeText(right)) {
      throw new DataError(
        `A ${shapeText(left)} matrix and a ${shapeText(right)} one cannot be added or subtracted. Give both the same numRows and numCols.`,
      );
    }
    const orders = new Orders();
    for (const address of await addressesOf(left)) orders.at(address.blockRow, address.blockCol).left.push(address);
    for (const address of await addressesOf(right)) orders.at(address.blockRow, address.blockCol).right.push(address);
    return (await orders.inputs(job, left, right)).mapPartitions(addBlocks, sign);
  });
}

/** left x right, where the left blocks are as wide as the right ones are tall. */
export function productOfBlocks(leftParts: Parts<Block[]>, rightParts: Parts<Block[]>): Parts<Block[]> {
  return new Parts(leftParts, async (job) => {
    const [left, right] = [await leftParts.open(job), await rightParts.open(job)];
    if (left.numCols !== right.numRows) {
      throw new DataError(
        `A ${shapeText(left)} matrix cannot multiply a ${shapeText(right)} one, which needs ${left.numCols} rows. If it ends in zeros, declare its size.`,
      );
    }
    const rightRows = new Map<number, Address[]>();
    for (const address of await addressesOf(right)) {
      if (!rightRows.get(address.blockRow)?.push(address)) rightRows.set(address.blockRow, [address]);
    }
    const orders = new Orders();
    for (const address of await addressesOf(left)) {
      for (const partner of rightRows.get(address.blockCol) ?? []) {
        const order = orders.at(address.blockRow, partner.blockCol);
        order.left.push(address);
        order.right.push(partner);
      }
    }
    const parts = (await orders.inputs(job, left, right)).mapPartitions(multiplyBlocks, undefined);
    return { parts, numRows: left.numRows, numCols: right.numCols };
  });
}
