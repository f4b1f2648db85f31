import { checkOptionNames, checkWholeNumber, quote, Session } from '@kindling/engine';
import { DataError, Matrix, ParamError } from '@kindling/linalg';
import { flipBlocks, matrixOfRows, productOfBlocks, rowsOfMatrix, sumOfBlocks } from './block-arithmetic.js';
import { blocksOfEntries, entriesOfBlocks, nonzeroEntries, type Block } from './conversions.js';
import { CoordinateMatrix } from './coordinate-matrix.js';
import { DistributedMatrix } from './distributed-matrix.js';
import type { Entries, Grid } from './entries.js';
import { IndexedRowMatrix } from './indexed-row-matrix.js';
import { Parts, type Opened } from './parts.js';
import { checkGivenShape, settleShape, shapeText, type Shape } from './shape.js';

const DEFAULT_BLOCK_SIDE = 1024;
/** Sums and products hold a block densely while they make it. */
const MAX_BLOCK_CELLS = 2 ** 26;

/** A local matrix, and its place among the blocks. */
export interface MatrixBlock {
  readonly blockRow: number;
  readonly blockCol: number;
  readonly matrix: Matrix;
}

/** The options of `BlockMatrix.fromBlocks`. Without a size, the blocks give it. */
export interface BlockMatrixOptions extends Grid, Partial<Shape> {}

const gridText = ({ rowsPerBlock, colsPerBlock }: Grid): string => `${rowsPerBlock} x ${colsPerBlock}`;

function checkGrid(grid: Grid): Grid {
  const { rowsPerBlock, colsPerBlock } = grid;
  checkWholeNumber('rowsPerBlock', rowsPerBlock, 1);
  checkWholeNumber('colsPerBlock', colsPerBlock, 1);
  if (rowsPerBlock * colsPerBlock <= MAX_BLOCK_CELLS) return { rowsPerBlock, colsPerBlock };
  throw new ParamError(`Blocks of ${gridText(grid)} are too large: the limit is 2^26 cells. Use smaller ones.`);
}

/** The size of the matrix, once each block is found to fill its place and to have it alone. */
function checkBlocks(blocks: readonly MatrixBlock[], options: BlockMatrixOptions): Shape {
  const { rowsPerBlock, colsPerBlock } = options;
  const found = { numRows: 0, numCols: 0 };
  const places = new Set<string>();
  for (const block of blocks) {
    if (!(block?.matrix instanceof Matrix))
      throw new ParamError(`A block is { blockRow, blockCol, matrix }, not ${quote(block)}.`);
    checkWholeNumber('blockRow', block.blockRow, 0);
    checkWholeNumber('blockCol', block.blockCol, 0);
    const place = `(${block.blockRow}, ${block.blockCol})`;
    if (places.has(place)) throw new DataError(`Two blocks are at ${place}. Give each place one.`);
    places.add(place);
    found.numRows = Math.max(found.numRows, block.blockRow * rowsPerBlock + block.matrix.numRows);
    found.numCols = Math.max(found.numCols, block.blockCol * colsPerBlock + block.matrix.numCols);
  }
  const shape = settleShape(options, found);
  for (const { blockRow, blockCol, matrix } of blocks) {
    const numRows = Math.min(rowsPerBlock, shape.numRows - blockRow * rowsPerBlock);
    const numCols = Math.min(colsPerBlock, shape.numCols - blockCol * colsPerBlock);
    if (matrix.numRows === numRows && matrix.numCols === numCols) continue;
    throw new DataError(
      `The block at (${blockRow}, ${blockCol}) is ${shapeText(matrix)}, but must be ${numRows} x ${numCols} in a ` +
        `${shapeText(shape)} matrix with blocks of ${gridText(options)}. Only the last row and column of blocks may be smaller.`,
    );
  }
  return shape;
}

/** A distributed matrix cut into a grid of local ones. A block that is left out holds zeros. */
export class BlockMatrix extends DistributedMatrix {
  readonly rowsPerBlock: number;
  readonly colsPerBlock: number;
  readonly #parts: Parts<Block[]>;
  #cached: Opened<Block[]> | undefined;

  private constructor(parts: Parts<Block[]>, grid: Grid) {
    super();
    if (!(parts instanceof Parts))
      throw new ParamError('Make a BlockMatrix with BlockMatrix.fromBlocks or toBlockMatrix.');
    ({ rowsPerBlock: this.rowsPerBlock, colsPerBlock: this.colsPerBlock } = checkGrid(grid));
    this.#parts = new Parts(parts, async (job) => this.#cached ?? parts.open(job));
  }

  /** A matrix of these local blocks, which are checked at once. */
  static fromBlocks(session: Session, blocks: readonly MatrixBlock[], options: BlockMatrixOptions): BlockMatrix {
    if (!(session instanceof Session) || !Array.isArray(blocks)) {
      throw new ParamError('BlockMatrix.fromBlocks takes a session, a list of blocks, and their size.');
    }
    checkOptionNames('BlockMatrix.fromBlocks', options, ['rowsPerBlock', 'colsPerBlock', 'numRows', 'numCols']);
    checkGivenShape(options);
    const grid = checkGrid(options);
    const shape = checkBlocks(blocks, options);
    const items = blocks.map(({ blockRow, blockCol, matrix }): Block[] => [
      { blockRow, blockCol, rows: rowsOfMatrix(matrix) },
    ]);
    const parts = session.parallelize(items.length > 0 ? items : [[]]);
    return new BlockMatrix(new Parts({ session, signal: undefined }, async () => ({ parts, ...shape })), grid);
  }

  /** @internal */
  static of(
    entries: Parts<Entries>,
    rowsPerBlock = DEFAULT_BLOCK_SIDE,
    colsPerBlock = DEFAULT_BLOCK_SIDE,
  ): BlockMatrix {
    const grid = { rowsPerBlock, colsPerBlock };
    return new BlockMatrix(blocksOfEntries(entries, grid), grid);
  }

  async numRowBlocks(): Promise<number> {
    return Math.ceil((await this.numRows()) / this.rowsPerBlock);
  }

  async numColBlocks(): Promise<number> {
    return Math.ceil((await this.numCols()) / this.colsPerBlock);
  }

  /** The blocks that are present, on the driver, in row-major order. */
  async blocks(): Promise<MatrixBlock[]> {
    const blocks = (await this.#parts.dataset.collect()).flat();
    blocks.sort((a, b) => a.blockRow - b.blockRow || a.blockCol - b.blockCol);
    return blocks.map(({ blockRow, blockCol, rows }) => ({ blockRow, blockCol, matrix: matrixOfRows(rows) }));
  }

  /** Computes the matrix, so that a bad index or a mismatch of sizes shows now. Every other action makes the same checks. */
  async validate(): Promise<void> {
    await this.#parts.use(() => undefined);
  }

  /** Computes the blocks and keeps them in shared memory, for this matrix and all that derive from it. */
  async cache(): Promise<BlockMatrix> {
    const opened = await this.#parts.use(async (fresh) => ({ ...fresh, parts: await fresh.parts.cache() }));
    this.unpersist().#cached = opened;
    return this;
  }

  /** Frees what `cache` kept. Later actions compute the blocks again. */
  unpersist(): BlockMatrix {
    this.#cached?.parts.unpersist();
    this.#cached = undefined;
    return this;
  }

  transpose(): BlockMatrix {
    const parts = this.#parts.transposed((blocks) => blocks.mapPartitions(flipBlocks, undefined));
    return new BlockMatrix(parts, { rowsPerBlock: this.colsPerBlock, colsPerBlock: this.rowsPerBlock });
  }

  /** The sum with a matrix of the same size and block size. */
  add(other: BlockMatrix): BlockMatrix {
    return this.#plus('add', other, 1);
  }

  /** The difference from a matrix of the same size and block size. */
  subtract(other: BlockMatrix): BlockMatrix {
    return this.#plus('subtract', other, -1);
  }

  /** The product with a matrix whose `rowsPerBlock` is this one's `colsPerBlock`. */
  multiply(other: BlockMatrix): BlockMatrix {
    this.#checkPartner(
      'multiply',
      other,
      () => other.rowsPerBlock === this.colsPerBlock,
      `rowsPerBlock of ${this.colsPerBlock}`,
    );
    const grid = { rowsPerBlock: this.rowsPerBlock, colsPerBlock: other.colsPerBlock };
    return new BlockMatrix(productOfBlocks(this.#parts, other.#parts), grid);
  }

  /** The values other than 0. */
  toCoordinateMatrix(): CoordinateMatrix {
    return CoordinateMatrix.of(nonzeroEntries(this.asEntries()));
  }

  /** A row for each index that is in some block. */
  toIndexedRowMatrix(): IndexedRowMatrix {
    return IndexedRowMatrix.of(this.asEntries());
  }

  /** @internal */
  protected asEntries(): Parts<Entries> {
    return entriesOfBlocks(this.#parts, this);
  }

  /** @internal */
  protected override asParts(): Parts<unknown> {
    return this.#parts;
  }

  #plus(method: string, other: BlockMatrix, sign: 1 | -1): BlockMatrix {
    this.#checkPartner(method, other, () => gridText(other) === gridText(this), 'blocks of the same size');
    return new BlockMatrix(sumOfBlocks(this.#parts, other.#parts, sign), this);
  }

  #checkPartner(method: string, other: BlockMatrix, fits: () => boolean, needed: string): void {
    if (!(other instanceof BlockMatrix)) throw new ParamError(`${method} takes a BlockMatrix, not ${quote(other)}.`);
    if (fits()) return;
    throw new ParamError(
      `A matrix with blocks of ${gridText(this)} cannot ${method} one with blocks of ${gridText(other)}, which needs ${needed}. ` +
        'Cut it again with toCoordinateMatrix().toBlockMatrix(rowsPerBlock, colsPerBlock).',
    );
  }
}
