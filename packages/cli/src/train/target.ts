// The label: whether it is a class or an amount, and the stages that turn classes into numbers and back.
import { IndexToString, StringIndexerModel, type Transformer } from '@kindling/core';
import { isNumeric, quote, quoteList, SchemaError, typeName } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import type { ColumnProfile } from '../data/profile.js';
import type { Task } from '../models/outline.js';
import { counted, formatCount, formatNumber, shorten } from '../terminal/format.js';
import { deriveColumns, sqlName } from './derive.js';

/** What a learner is to predict. */
export interface Target {
  readonly task: Task;
  readonly numClasses: number;
  /** The learner's `labelCol` and `predictionCol`. */
  readonly columns: { readonly labelCol?: string; readonly predictionCol: string };
  readonly before: readonly Transformer[];
  readonly after: readonly Transformer[];
  readonly use: string;
}

/** The target of an algorithm that has no label. */
export const NO_TARGET: Target = {
  task: 'clustering',
  numClasses: 0,
  columns: { predictionCol: 'prediction' },
  before: [],
  after: [],
  use: '',
};

/** Whole numbers with no more values than this are taken for classes, where an algorithm can do either. */
const FEW_VALUES = 20;
const MAX_CLASSES = { numbers: 100, text: 1000 };
const CLASSES_SHOWN = 6;

/** The task that a label suggests. */
export function likelyTask({ type, isWhole, counts }: ColumnProfile): Task {
  return isNumeric(type) && !(isWhole && counts && counts.length <= FEW_VALUES) ? 'regression' : 'classification';
}

function amountTarget({ name, type, min, max }: ColumnProfile): Target {
  if (!isNumeric(type)) {
    throw new SchemaError(
      `The label ${quote(name)} holds ${typeName(type)} values, but a regression needs numbers. To predict a class, train logistic, tree, forest or gbt.`,
    );
  }
  const use = `label: a number, ${formatNumber(min)} to ${formatNumber(max)}`;
  return { ...NO_TARGET, task: 'regression', columns: { labelCol: name, predictionCol: 'prediction' }, use };
}

function classCounts({ name, type, counts, isWhole }: ColumnProfile): NonNullable<ColumnProfile['counts']> {
  if (type !== 'string' && type !== 'boolean' && !isNumeric(type)) {
    throw new SchemaError(
      `The label ${quote(name)} holds ${typeName(type)} values, but classes must be text, numbers or booleans.`,
    );
  }
  const limit = isNumeric(type) ? (isWhole ? MAX_CLASSES.numbers : FEW_VALUES) : MAX_CLASSES.text;
  if (!counts || counts.length > limit) {
    const cure = isNumeric(type)
      ? 'To predict an amount, train linear, tree, forest or gbt.'
      : 'Check that it is the right column.';
    throw new DataError(
      `The label ${quote(name)} has over ${formatCount(limit)} different values, too many for classes. ${cure}`,
    );
  }
  if (counts.length < 2) {
    throw new DataError(
      `The label ${quote(name)} is always ${quoteList(counts.map(([value]) => value))}. Give rows of at least two classes.`,
    );
  }
  return counts.toSorted(([left], [right]) => (left < right ? -1 : 1));
}

function classTarget(profile: ColumnProfile): Target {
  const { name, type } = profile;
  const counts = classCounts(profile);
  const labels = counts.map(([value]) => (type === 'boolean' ? String(value === 1) : String(value)));
  const shown = counts
    .slice(0, CLASSES_SHOWN)
    .map(([, rows], i) => `${quote(shorten(labels[i], 20))} ${formatCount(rows)}`);
  const use = `label: ${counted(labels.length, 'class', 'classes')} (${shown.join(', ')}${labels.length > CLASSES_SHOWN ? ', …' : ''})`;
  const common = { ...NO_TARGET, task: 'classification', numClasses: labels.length, use } as const;
  if (isNumeric(type) && counts.every(([value], i) => value === i)) {
    return { ...common, columns: { labelCol: name, predictionCol: 'prediction' } };
  }
  const columns = { labelCol: `${name}__index`, predictionCol: 'prediction__index' };
  const outputCol = type === 'string' ? 'prediction' : 'prediction__text';
  const cast =
    type === 'string' ? [] : deriveColumns({ prediction: `CAST(${sqlName(outputCol)} AS ${typeName(type)})` });
  return {
    ...common,
    columns,
    before: [StringIndexerModel.fromLabels(labels, { inputCol: name, outputCol: columns.labelCol })],
    after: [new IndexToString({ inputCol: columns.predictionCol, outputCol, labels }), ...cast],
  };
}

/** The target for a label. Classes go in ascending order, so that "Yes", true and 1 are the positive ones. */
export function targetOf(profile: ColumnProfile, task: Task): Target {
  return task === 'regression' ? amountTarget(profile) : classTarget(profile);
}
