// The second pass: parses the blocks of one partition straight into its columns.
import { alignUp, type KernelSpace, type TypedArrayType } from '@kindling/linalg';
import { doublesToLongs } from '../../../columns/access.js';
import type { Batch, ColumnData } from '../../../columns/column-data.js';
import { concatColumns } from '../../../columns/concat.js';
import { columnFromValues } from '../../../columns/from-values.js';
import { FileError } from '../../../errors.js';
import { defineTask, type TaskContext } from '../../../tasks/task.js';
import type { CellPlan } from '../../cells/choose-types.js';
import { convertCells, type OnMisfit } from '../../cells/convert-cells.js';
import { ABSENT, NOT_AVAILABLE, WHOLE } from '../../cells/plain-cells.js';
import { Block, readText, type BulkFile } from './block.js';
import type { BlockEntry } from './profile-range.js';

/** The rows of a block from `skip` up to `end`. `file` is a position in `ReadArgs.files`. */
export interface Piece extends BlockEntry {
  readonly file: number;
  readonly skip: number;
  readonly end: number;
}

/** The columns to read, and how. */
export interface ReadArgs {
  readonly files: readonly BulkFile[];
  readonly names: readonly string[];
  readonly plans: readonly CellPlan[];
  readonly timeZone: string;
}

interface ColumnBuilder {
  add(block: Block, position: number, firstRow: number): void;
  finish(): ColumnData;
}

type Convert = (block: Block, position: number) => ColumnData;

/** Doubles and integers, which the kernel writes in place unless a block spells them in some other way. */
function numberBuilder(
  values: Float64Array | Int32Array,
  { type, decimal }: CellPlan,
  convert: Convert,
): ColumnBuilder {
  const { length } = values;
  let valid: Uint8Array | undefined;
  const validity = (): Uint8Array => (valid ??= new Uint8Array(length).fill(1));
  const addPlain = (block: Block, position: number, firstRow: number): boolean => {
    const target = values.subarray(firstRow, firstRow + block.numRows);
    const cells = block.numbers(position, target instanceof Float64Array ? target : undefined);
    if (!cells) return false;
    const { kinds, counts } = cells;
    const nulls = counts[ABSENT] + counts[NOT_AVAILABLE];
    const whole = counts[WHOLE] + nulls === block.numRows;
    if (target instanceof Int32Array ? !whole || !block.narrow(cells, target) : !whole && decimal !== '.') return false;
    block.finishNumbers(position, cells);
    if (nulls > 0) {
      const flags = validity();
      for (let row = 0; row < kinds.length; row++) {
        if (kinds[row] === ABSENT || kinds[row] === NOT_AVAILABLE) flags[firstRow + row] = 0;
      }
    }
    return true;
  };
  return {
    add(block, position, firstRow) {
      if (addPlain(block, position, firstRow)) return;
      const column = convert(block, position) as ColumnData & { values: typeof values };
      values.set(column.values, firstRow);
      if (column.valid) validity().set(column.valid, firstRow);
    },
    finish: () => ({ type, length, valid, values }) as ColumnData,
  };
}

function generalBuilder({ type }: CellPlan, convert: Convert): ColumnBuilder {
  const parts = [columnFromValues(type, [], '')];
  const plainLongs = (block: Block, position: number): ColumnData | undefined => {
    const cells = type === 'long' ? block.numbers(position) : undefined;
    if (cells?.counts[WHOLE] !== block.numRows) return undefined;
    return { type: 'long', length: block.numRows, values: doublesToLongs(cells.values) };
  };
  return {
    add: (block, position) => void parts.push(plainLongs(block, position) ?? convert(block, position)),
    finish: () => concatColumns(parts),
  };
}

/** An array for each column of doubles or integers. They share one output, since each costs a call to the driver. */
function numberOutputs(
  space: KernelSpace,
  plans: readonly CellPlan[],
  numRows: number,
): (Float64Array | Int32Array | undefined)[] {
  const types = plans.map(({ type }): TypedArrayType<Float64Array | Int32Array> | undefined =>
    type === 'double' ? Float64Array : type === 'integer' ? Int32Array : undefined,
  );
  const sizes = types.map((type) => alignUp(numRows * (type?.BYTES_PER_ELEMENT ?? 0)));
  const output = space.output(
    Uint8Array,
    sizes.reduce((total, size) => total + size, 0),
  );
  let end = output.byteOffset;
  return types.map((type, i) => type && new type(output.buffer, (end += sizes[i]) - sizes[i], numRows));
}

function changed({ path }: BulkFile): FileError {
  return new FileError(`${JSON.stringify(path)} has changed since it was opened. Read it again.`);
}

function readPieces(pieces: readonly Piece[], args: ReadArgs, context: TaskContext, onMisfit: OnMisfit): Batch {
  const { files, names, plans, timeZone } = args;
  const numRows = pieces.reduce((total, { skip, end }) => total + end - skip, 0);
  if (names.length === 0) return { numRows, names, columns: [] };
  const space = context.workspace();
  const outputs = numberOutputs(space, plans, numRows);
  const builders = plans.map((plan, i) => {
    const convert: Convert = (block, position) => convertCells(block.strings(position), plan, timeZone, onMisfit);
    const values = outputs[i];
    return values ? numberBuilder(values, plan, convert) : generalBuilder(plan, convert);
  });
  let firstRow = 0;
  for (const { file: index, offset, length, skip, end } of pieces) {
    context.checkAborted();
    const file = files[index];
    const positions = new Map(file.names.map((name, i) => [name, i]));
    space.scope(() => {
      const block = new Block(space, file, readText(space, file, offset, length), skip, end);
      if (block.numRows !== end - skip) throw changed(file);
      builders.forEach((builder, i) => builder.add(block, positions.get(names[i])!, firstRow));
    });
    firstRow += end - skip;
  }
  return { numRows, names, columns: builders.map((builder) => builder.finish()) };
}

/** Reads one partition. */
export const readRowsTask = defineTask(
  import.meta.url,
  'csv.readRows',
  (pieces: readonly Piece[], args: ReadArgs, context): Batch =>
    readPieces(pieces, args, context, () => {
      throw changed(args.files[pieces[0].file]);
    }),
);

/** Whether every cell of one partition fits the type that it was given. */
export const checkRowsTask = defineTask(
  import.meta.url,
  'csv.checkRows',
  (pieces: readonly Piece[], args: ReadArgs, context): boolean => {
    let fits = true;
    readPieces(pieces, args, context, () => void (fits = false));
    return fits;
  },
);
