// What `kindling train` asks of an algorithm.
import type { Transformer } from '@kindling/core';
import type { DataFrame } from '@kindling/engine';
import type { ReadFlags } from '../data/read-data.js';
import type { Assessment } from '../models/assess.js';
import type { ReportFlags } from '../report/command-report.js';
import type { CommandContext, CommonOptions } from '../run.js';
import type { Fitter, FitFlags } from './fitter.js';

/** The flags of `kindling train`. */
export interface TrainOptions extends CommonOptions, ReadFlags, ReportFlags, FitFlags {
  readonly label?: string;
  readonly features?: string;
  readonly exclude?: string;
  readonly text?: readonly string[];
  readonly user?: string;
  readonly item?: string;
  readonly task?: 'classification' | 'regression';
  readonly set?: readonly string[];
  readonly grid?: readonly string[];
  readonly folds?: number;
  readonly holdout: number;
  readonly seed: number;
  readonly out?: string;
  readonly overwrite?: boolean;
}

/** A model, and how it did. */
export interface Trained {
  readonly model: Transformer;
  /** What was done with each column. */
  readonly columns: readonly { readonly name: string; readonly use: string }[];
  readonly trainRows: number;
  /** 0 when nothing was held out, so that the metrics are those of the training rows. */
  readonly testRows: number;
  /** The raw rows that it was measured on. */
  readonly measured: DataFrame;
  readonly assessment: Assessment;
}

/** Trains on the rows of a file. The command then saves the model, writes the report and prints the result. */
export type Trainer = (
  data: DataFrame,
  options: TrainOptions,
  context: CommandContext,
  fitter: Fitter,
) => Promise<Trained>;

/** The rows to train on and those to measure on, which are the same when none are held out. */
export async function holdOut(
  data: DataFrame,
  { holdout, seed }: Pick<TrainOptions, 'holdout' | 'seed'>,
): Promise<Pick<Trained, 'trainRows' | 'testRows' | 'measured'> & { training: DataFrame }> {
  const [training, test] = data.randomSplit([1 - holdout, holdout], seed);
  const [rows, testRows] = [await data.count(), holdout === 0 ? 0 : await test.count()];
  if (testRows === 0 || testRows === rows) return { training: data, measured: data, trainRows: rows, testRows: 0 };
  return { training, measured: test, trainRows: rows - testRows, testRows };
}
