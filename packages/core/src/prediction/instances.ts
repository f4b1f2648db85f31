// The rows that a learner trains on, and the checks that every learner makes of them.
import { columnOf, defineTask, doublesOf, firstNull, mixedSizes, quote, vectorsOf } from '@kindling/engine';
import type { Batch, DataFrame, Dataset, Schema, VectorColumn } from '@kindling/engine';
import { DataError } from '@kindling/linalg';

/** A label this large is a mistake, such as an id or a price, and counting its classes would exhaust memory. */
const MAX_CLASSES = 100_000;

/** The columns to train on. A stage's `params` will do. */
export interface InstanceColumns {
  readonly featuresCol: string;
  readonly labelCol?: string;
  readonly weightCol?: string;
}

/** One partition of training rows. Null labels and weights are NaN. */
export interface Instances {
  readonly features: VectorColumn;
  /** Empty when there is no label column. */
  readonly labels: Float64Array;
  readonly weights: Float64Array | undefined;
}

/** What a learner demands of its rows. */
export interface InstanceRules {
  /** `classes` are whole numbers from 0; `binary` is 0 or 1; `numbers` (the default) are any finite ones. */
  readonly labels?: 'classes' | 'binary' | 'numbers';
  /** `finite` is the default. `any` does not read the values: use it when NaN is allowed, or found another way. */
  readonly features?: 'finite' | 'nonNegative' | 'any';
}

/** What the checks learn on the way. */
export interface InstanceSummary {
  readonly numRows: number;
  readonly numFeatures: number;
  readonly totalWeight: number;
  /** The weight of each class, for class labels. Its length is the number of classes: the metadata's, else the data's. */
  readonly classWeights: Float64Array;
  /** How many rows each partition has. */
  readonly partitionRows: readonly number[];
}

interface Fault {
  readonly role: keyof InstanceColumns;
  readonly row: number;
  readonly value: number | null;
  readonly slot?: number;
}

interface Findings {
  readonly numRows: number;
  readonly size: number;
  readonly weight: number;
  readonly classWeights: number[];
  readonly fault: Fault | undefined;
}

function namesIn({ featuresCol, labelCol, weightCol }: InstanceColumns): InstanceColumns {
  return { featuresCol, labelCol: labelCol || undefined, weightCol: weightCol || undefined };
}

/** The training rows of a batch. Nothing is copied when the columns already hold doubles. */
export function instancesIn(batch: Batch, { featuresCol, labelCol, weightCol }: InstanceColumns): Instances {
  return {
    features: vectorsOf(columnOf(batch, featuresCol)),
    labels: labelCol ? doublesOf(columnOf(batch, labelCol)) : new Float64Array(0),
    weights: weightCol ? doublesOf(columnOf(batch, weightCol)) : undefined,
  };
}

const toInstances = defineTask(import.meta.url, 'prediction.instances', instancesIn);

/** The training rows of a DataFrame, lazily and unchecked. Cache them, then call `inspectInstances`. */
export function instancesOf(df: DataFrame, columns: InstanceColumns): Dataset<Instances> {
  const names = namesIn(columns);
  const used = new Set(Object.values(names).filter((name): name is string => name !== undefined));
  return df
    .select(...used)
    .partitions()
    .mapPartitions(toInstances, names);
}

function featureFault(features: VectorColumn, rule: InstanceRules['features']): Fault | undefined {
  const nullRow = firstNull(features);
  if (nullRow >= 0) return { role: 'featuresCol', row: nullRow, value: null };
  if (rule === 'any') return undefined;
  const { values } = features;
  const least = rule === 'nonNegative' ? 0 : -Number.MAX_VALUE;
  let at = 0;
  while (at < values.length && values[at] >= least && values[at] < Infinity) at++;
  if (at === values.length) return undefined;
  const [row, slot] =
    features.type === 'dense'
      ? [Math.floor(at / features.size), at % features.size]
      : [features.offsets.findIndex((offset) => offset > at) - 1, features.indices[at]];
  return { role: 'featuresCol', row, slot, value: values[at] };
}

const inspect = defineTask(
  import.meta.url,
  'prediction.inspect',
  ({ features, labels, weights }: Instances, rules: InstanceRules & { classLimit: number }): Findings => {
    const { classLimit } = rules;
    const classWeights: number[] = [];
    let fault: Fault | undefined;
    let total = 0;
    for (let row = 0; row < features.length && !fault; row++) {
      const weight = weights ? weights[row] : 1;
      const label = row < labels.length ? labels[row] : 0;
      total += weight;
      if (!(weight >= 0 && weight < Infinity)) fault = { role: 'weightCol', row, value: weight };
      else if (classLimit > 0 ? label >>> 0 !== label || label >= classLimit : !Number.isFinite(label)) {
        fault = { role: 'labelCol', row, value: label };
      } else if (classLimit > 0) {
        while (classWeights.length <= label) classWeights.push(0);
        classWeights[label] += weight;
      }
    }
    fault ??= featureFault(features, rules.features);
    return { numRows: features.length, size: features.size, weight: total, classWeights, fault };
  },
);

/** The number of classes that a label column's metadata gives. */
function declaredClasses(schema: Schema, labelCol: string): number | undefined {
  return schema.field(labelCol).metadata?.attribute?.numCategories;
}

function demandOf({ role, value }: Fault, rules: InstanceRules, classLimit: number): string {
  if (role === 'weightCol') return 'Weights must be finite and not negative. Filter such rows out, or fill them.';
  if (role === 'featuresCol') {
    if (value === null) return 'Every row needs its features. Filter such rows out.';
    if (Number.isFinite(value)) return 'Features must not be negative. Rescale them, as with MinMaxScaler.';
    return 'Features must be finite. Fill the gaps with Imputer, or filter such rows out.';
  }
  if (!Number.isFinite(value)) return 'Every row needs a finite label. Filter such rows out.';
  const classes = rules.labels === 'binary' ? '0 or 1' : `whole numbers from 0 to ${classLimit - 1}`;
  return `Labels must be ${classes}. Index the column with StringIndexer, or use a regression.`;
}

/**
 * Reads the rows once, and refuses no rows or a bad label, weight or feature, naming the column and the row.
 * `schema` is that of the DataFrame they came from.
 */
export async function inspectInstances(
  instances: Dataset<Instances>,
  schema: Schema,
  columns: InstanceColumns,
  rules: InstanceRules = {},
): Promise<InstanceSummary> {
  const isClasses = rules.labels === 'classes';
  const known = rules.labels === 'binary' ? 2 : isClasses ? declaredClasses(schema, columns.labelCol ?? '') : 0;
  const classLimit = known ?? MAX_CLASSES;
  const parts = await instances.mapPartitions(inspect, { ...rules, classLimit }).collect();
  const classWeights = new Float64Array(
    parts.reduce((most, part) => Math.max(most, part.classWeights.length), known ?? 0),
  );
  let [numRows, numFeatures, totalWeight] = [0, -1, 0];
  for (const { fault, ...part } of parts) {
    if (fault) {
      const name = columns[fault.role] ?? '';
      const slotName = schema.field(name).metadata?.slots?.[fault.slot ?? -1]?.name;
      const slot = fault.slot === undefined ? '' : ` in slot ${fault.slot}${slotName ? ` (${quote(slotName)})` : ''}`;
      const value = Number.isNaN(fault.value) ? 'NaN or a missing value' : fault.value;
      throw new DataError(
        `Column ${quote(name)} (${fault.role}) has ${value}${slot} at row ${numRows + fault.row + 1}. ` +
          demandOf(fault, rules, classLimit),
      );
    }
    if (part.numRows === 0) continue;
    if (numFeatures >= 0 && part.size !== numFeatures) throw mixedSizes(numFeatures, part.size);
    numFeatures = part.size;
    numRows += part.numRows;
    totalWeight += part.weight;
    part.classWeights.forEach((weight, label) => (classWeights[label] += weight));
  }
  if (numRows === 0) throw new DataError('The data has no rows to learn from. Check its source and its filters.');
  if (totalWeight === 0) {
    throw new DataError(
      `Column ${quote(columns.weightCol)} (weightCol) is 0 in every row, so there is nothing to learn.`,
    );
  }
  return { numRows, numFeatures, totalWeight, classWeights, partitionRows: parts.map((part) => part.numRows) };
}
