import { columnOf, defineTask, firstNull, quote } from '@kindling/engine';
import type { Batch, BooleanColumn, DataFrame, Dataset } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { instancesIn, type InstanceColumns, type Instances } from '../../prediction/instances.js';

/** The columns that a tree learner reads. */
export interface TrainingColumns extends InstanceColumns {
  readonly labelCol: string;
  readonly validationIndicatorCol?: string;
}

/** One partition of raw rows. */
export interface TrainingRows extends Instances {
  /** 1 for each row that is held out for validation. */
  readonly heldOut: Uint8Array | undefined;
}

const readRows = defineTask(import.meta.url, 'trees.rows', (batch: Batch, columns: TrainingColumns): TrainingRows => {
  const name = columns.validationIndicatorCol;
  const heldOut = name ? (columnOf(batch, name) as BooleanColumn) : undefined;
  if (heldOut && firstNull(heldOut) >= 0) {
    throw new DataError(`Column ${quote(name)} (validationIndicatorCol) has a null. Make every row true or false.`);
  }
  return { ...instancesIn(batch, columns), heldOut: heldOut?.values };
});

/** The rows to learn from, lazily and unchecked. */
export function trainingRowsOf(df: DataFrame, columns: TrainingColumns): Dataset<TrainingRows> {
  const { featuresCol, labelCol, weightCol, validationIndicatorCol } = columns;
  const names = { featuresCol, labelCol, weightCol, validationIndicatorCol };
  const used = new Set(Object.values(names).filter((name): name is string => Boolean(name)));
  return df
    .select(...used)
    .partitions()
    .mapPartitions(readRows, names);
}
