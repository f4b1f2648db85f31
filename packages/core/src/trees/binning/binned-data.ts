import { setImmediate } from 'node:timers/promises';
import { quote, type Attribute, type Broadcast, type Dataset, type Session } from '@kindling/engine';
import { DataError, type Seed } from '@kindling/linalg';
import type { InstanceSummary } from '../../prediction/instances.js';
import { blockArrays, EXACT_ROWS, measure, piecesOf, rowsPerBlock, type Block, type BlockFormat } from './blocks.js';
import { copyRowMajor, fillBlocks, type BadCategory } from './fill-blocks.js';
import { findBins } from './find-bins.js';
import { layOutBins, MAX_BINS, type BinLayout } from './layout.js';
import { addTotals, survey, type LabelTotals, type Survey } from './survey.js';
import type { TrainingRows } from './training-rows.js';

const SAMPLE_ROWS_PER_BIN = 100;
const MAX_SAMPLE_ROWS = 200_000;
const MAX_SAMPLE_VALUES = 2 ** 22;
/** Sparse rows are kept as lists when under one value in this many is stored. */
const SPARSE_RATIO = 12;
/** Past this many features, the padded histogram of the row-major scan is too large to be of use. */
const MAX_ROW_MAJOR_FEATURES = 2048;
/** The bins and their row-major copy may take this share of the session's memory. */
const ROW_MAJOR_SHARE = 0.3;

/** Checked raw rows. */
export interface RawData {
  readonly session: Session;
  readonly rows: Dataset<TrainingRows>;
  readonly summary: InstanceSummary;
  readonly featuresCol: string;
  readonly slots: readonly Attribute[] | undefined;
  readonly weighted: boolean;
  readonly validated: boolean;
}

/** How to bin. */
export interface BinSettings {
  readonly maxBins: number;
  readonly seed: Seed;
  readonly categorical: ReadonlyMap<number, number>;
  /** Whether whole rows will be scanned, for which a row-major copy is quicker. */
  readonly rowMajor: boolean;
}

/** Where each partition starts among all the rows. */
export function firstRowsOf({ partitionRows }: InstanceSummary): number[] {
  let next = 0;
  return partitionRows.map((rows) => (next += rows) - rows);
}

async function findLayout(
  raw: RawData,
  surveys: readonly Survey[],
  settings: BinSettings,
  maxBins: number,
): Promise<BinLayout> {
  const { numFeatures } = raw.summary;
  const numTasks = Math.max(1, Math.min(numFeatures, 2 * raw.session.workers));
  const ranges = Array.from({ length: numTasks }, (_, i) =>
    [i, i + 1].map((at) => Math.floor((numFeatures * at) / numTasks)),
  );
  using samples = raw.session.broadcast(surveys.map(({ sample }) => sample));
  const args = {
    samples,
    maxBins,
    categorical: settings.categorical,
    gaps: new Set(surveys.flatMap(({ gaps }) => gaps)),
  };
  return layOutBins(numFeatures, (await raw.rows.parallelize(ranges).mapPartitions(findBins, args).collect()).flat());
}

function formatOf(raw: RawData, layout: BinLayout, surveys: readonly Survey[], rowMajor: boolean): BlockFormat {
  const { numRows } = raw.summary;
  // The sample is the same however the partitions store their vectors, so this choice is too.
  const sampleRows = surveys.reduce((sum, { sample }) => sum + sample.features.length, 0);
  const nonZeros = surveys.reduce((sum, each) => sum + each.sampleNonZeros, 0);
  const sparse = nonZeros * SPARSE_RATIO < sampleRows * layout.features.length;
  const count = layout.narrow.length;
  const stride = count <= 8 ? 8 : 16 * Math.ceil(count / 16);
  const fits = 2 * stride * numRows <= ROW_MAJOR_SHARE * raw.session.memory.limit;
  const copied = rowMajor && !sparse && fits && count > 0 && count <= MAX_ROW_MAJOR_FEATURES;
  return { layout, sparse, rowStride: copied ? stride : 0, weighted: raw.weighted, validated: raw.validated };
}

function badCategory(raw: RawData, { row, feature, value }: BadCategory, numCategories: number): DataError {
  const name = raw.slots?.[feature]?.name;
  return new DataError(
    `Column ${quote(raw.featuresCol)} has ${value} in slot ${feature}${name ? ` (${quote(name)})` : ''} at row ${row + 1}, ` +
      `but that slot is categorical, with the values 0 to ${numCategories - 1}. ` +
      'Index it with StringIndexer or VectorIndexer, or correct categoricalFeatures.',
  );
}

/** Training rows, binned and regrouped into blocks in shared memory. */
export class BinnedData implements Disposable {
  readonly raw: RawData;
  readonly format: BlockFormat;
  readonly totals: LabelTotals;
  readonly blocks: (Block & { readonly bytes: Broadcast<Uint8Array> })[] = [];

  private constructor(raw: RawData, format: BlockFormat, totals: LabelTotals) {
    this.raw = raw;
    this.format = format;
    this.totals = totals;
  }

  /** Chooses the bins from a sample, and bins every row. */
  static async of(raw: RawData, settings: BinSettings): Promise<BinnedData> {
    const { numRows, numFeatures } = raw.summary;
    const [firstRows, blockRows] = [firstRowsOf(raw.summary), rowsPerBlock(numRows)];
    const sampleRows = Math.max(
      EXACT_ROWS,
      Math.min(
        settings.maxBins * Math.min(settings.maxBins, SAMPLE_ROWS_PER_BIN),
        MAX_SAMPLE_ROWS,
        MAX_SAMPLE_VALUES / numFeatures,
      ),
    );
    const surveyArgs = { firstRows, blockRows, fraction: sampleRows / numRows, seed: settings.seed };
    const surveys = await raw.rows.mapPartitions(survey, surveyArgs).collect();
    const totals = addTotals(surveys);
    const layout = await findLayout(raw, surveys, settings, Math.min(settings.maxBins, totals.numRows, MAX_BINS - 1));

    const blockEntries = new Array<number>(Math.ceil(numRows / blockRows)).fill(0);
    const firstEntries = surveys.map(({ pieceEntries }, partition) =>
      piecesOf(firstRows[partition], raw.summary.partitionRows[partition], blockRows).map(
        ({ block }, i) => (blockEntries[block] += pieceEntries[i]) - pieceEntries[i],
      ),
    );

    const data = new BinnedData(raw, formatOf(raw, layout, surveys, settings.rowMajor), totals);
    try {
      for (const [i, entries] of blockEntries.entries()) await data.#addBlock(i * blockRows, blockRows, entries);
      using format = raw.session.broadcast(data.format);
      const args = { format, blocks: data.blocks, blockRows, firstRows, firstEntries };
      const bad = (await raw.rows.mapPartitions(fillBlocks, args).collect()).find(Boolean);
      if (bad) throw badCategory(raw, bad, settings.categorical.get(bad.feature) ?? 0);
      if (data.format.rowStride > 0)
        await raw.rows.parallelize(data.blocks).mapPartitions(copyRowMajor, format).collect();
      return data;
    } catch (error) {
      data[Symbol.dispose]();
      throw error;
    }
  }

  [Symbol.dispose](): void {
    for (const { bytes } of this.blocks) bytes.unpersist();
  }

  async #addBlock(firstRow: number, blockRows: number, entries: number): Promise<void> {
    const numRows = Math.min(blockRows, this.raw.summary.numRows - firstRow);
    const numEntries = this.format.sparse ? entries : 0;
    const bytes = this.raw.session.allocate(Uint8Array, measure(blockArrays(this.format, numRows, numEntries)));
    this.blocks.push({ firstRow, numRows, numEntries, bytes });
    // Clearing fresh memory takes a while, so let the host's event loop turn between blocks.
    await setImmediate();
  }
}
