// Reads LIBSVM text: `label index:value index:value ...`, one row a line.
import { doubleColumn, type Batch, type DoubleColumn, type SparseVectorColumn } from '../columns/column-data.js';
import { FileError } from '../errors.js';
import { quote } from '../messages.js';
import { normalizeNumber } from './cells/numbers.js';
import { Findings, type FileTable, type ReadRequest } from './file-table.js';
import { checkUnchanged, type InputFile } from './input/input-file.js';
import { linesOf, type Lines } from './input/lines.js';
import { ParsedBatches } from './parsed-batches.js';

/** Rows with their indices as written. */
interface LibsvmBatch extends Batch {
  readonly columns: readonly [DoubleColumn, SparseVectorColumn];
}

const [SPACE, ZERO, COLON, HASH] = Buffer.from(' 0:#');
const MAX_INDEX = 2 ** 31 - 2;

function numberAt(line: string, start: number, end: number): number | undefined {
  const digit = line.charCodeAt(start) - ZERO;
  if (end - start === 1) return digit >>> 0 <= 9 ? digit : undefined;
  const text = line.slice(start, end);
  const value = end > start && !/^0[box]/i.test(text) ? Number(text) : NaN;
  if (!Number.isNaN(value)) return value;
  return /^[+-]?(nan|inf)$/i.test(text) ? Number(normalizeNumber(text, '.')) : undefined;
}

/** Parses the rows of some lines into growing lists. */
class RowParser {
  readonly labels: number[] = [];
  readonly offsets = [0];
  readonly indices: number[] = [];
  readonly values: number[] = [];
  readonly #lowest: number;
  readonly #highest: number;

  constructor({ zeroBased, numFeatures }: ReadRequest) {
    this.#lowest = zeroBased === false ? 1 : 0;
    this.#highest = numFeatures === undefined ? MAX_INDEX : numFeatures - (zeroBased ? 1 : 0);
  }

  /** Adds a line's row, if it has one, or says what is wrong with it. */
  add(line: string): string | undefined {
    const problem = this.#parse(line);
    if (problem) this.indices.length = this.values.length = this.offsets[this.labels.length];
    return problem;
  }

  #parse(line: string): string | undefined {
    let label: number | undefined;
    for (
      let start = 0, end = 0, previous = -1;
      start < line.length && line.charCodeAt(start) !== HASH;
      start = end + 1
    ) {
      for (end = start; end < line.length && line.charCodeAt(end) > SPACE;) end++;
      if (end === start) continue;
      if (label === undefined) {
        label = numberAt(line, start, end);
        if (label === undefined) return `the label ${quote(line.slice(start, end))} is not a number`;
        continue;
      }
      let index = 0;
      let at = start;
      for (; (line.charCodeAt(at) - ZERO) >>> 0 <= 9 && at < end; at++) index = 10 * index + line.charCodeAt(at) - ZERO;
      const value = at > start && line.charCodeAt(at) === COLON ? numberAt(line, at + 1, end) : undefined;
      if (value === undefined && line.startsWith('qid:', start)) continue;
      if (value === undefined) return `expected index:value, but found ${quote(line.slice(start, end))}`;
      if (index <= previous) return `indices must ascend, but ${index} follows ${previous}`;
      if (index < this.#lowest || index > this.#highest)
        return `the index ${index} is outside ${this.#lowest} to ${this.#highest}`;
      this.indices.push((previous = index));
      this.values.push(value);
    }
    if (label === undefined) return undefined;
    this.labels.push(label);
    this.offsets.push(this.indices.length);
    return undefined;
  }
}

function parseLines(file: InputFile, { first, lines }: Lines, options: ReadRequest, findings: Findings): LibsvmBatch {
  const parser = new RowParser(options);
  lines.forEach((line, i) => {
    const problem = parser.add(line);
    if (problem) findings.malformed(file, first + i, problem);
  });
  const { length } = parser.labels;
  const [offsets, indices, values] = [
    new Int32Array(parser.offsets),
    new Int32Array(parser.indices),
    new Float64Array(parser.values),
  ];
  const features: SparseVectorColumn = { type: 'sparse', length, size: 0, offsets, indices, values };
  return {
    numRows: length,
    names: ['label', 'features'],
    columns: [doubleColumn(new Float64Array(parser.labels)), features],
  };
}

async function* parseFile(file: InputFile, options: ReadRequest, findings: Findings): AsyncGenerator<LibsvmBatch> {
  await checkUnchanged(file);
  for await (const lines of linesOf(file, options, findings)) yield parseLines(file, lines, options, findings);
}

/** Opens LIBSVM files as the columns `label` and `features`. */
export async function readLibsvm(
  files: readonly InputFile[],
  options: ReadRequest,
  findings: Findings,
): Promise<FileTable> {
  const parsed = new ParsedBatches<LibsvmBatch>();
  let [numRows, lowest, highest] = [0, 1, -1];
  for (const file of files) {
    for await (const batch of parseFile(file, options, findings)) {
      const { indices } = batch.columns[1];
      for (let i = 0; i < indices.length; i++) {
        if (indices[i] < lowest) lowest = indices[i];
        if (indices[i] > highest) highest = indices[i];
      }
      numRows += batch.numRows;
      parsed.keep(file, batch);
    }
  }
  const { label } = files[0];
  if (numRows === 0 && options.numFeatures === undefined) throw new FileError(`${label} is empty: it has no rows.`);
  const zeroBased = options.zeroBased ?? lowest === 0;
  if (zeroBased && !options.zeroBased)
    findings.note(`${label} has an index 0, so its indices were taken to start there. Set zeroBased to be sure.`);
  const base = zeroBased ? 0 : 1;
  const size = options.numFeatures ?? Math.max(0, highest + 1 - base);
  if (highest - base >= size)
    throw new FileError(`${label} has indices from 0 to ${highest}, too many for numFeatures of ${size}.`);
  return {
    fields: [
      { name: 'label', type: 'double' },
      { name: 'features', type: 'vector', metadata: { size } },
    ],
    numRows,
    settings: { numFeatures: size, zeroBased },
    async *scan(some, request) {
      for (const file of some) {
        for await (const batch of parsed.replay(file, request) ??
          parseFile(file, { ...options, signal: request.signal }, new Findings(options))) {
          const [labels, written] = batch.columns;
          const columns = request.columns.map((name) =>
            name === 'label' ? labels : { ...written, size, indices: written.indices.map((index) => index - base) },
          );
          yield { numRows: batch.numRows, names: request.columns, columns };
        }
      }
    },
  };
}
