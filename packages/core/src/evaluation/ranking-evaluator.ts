import {
  col,
  defineAggregator,
  firstNull,
  isArrayType,
  isNumeric,
  quote,
  SchemaError,
  valuesOf,
} from '@kindling/engine';
import type { ArrayColumn, Batch, ColumnData, DataFrame, DataType, Schema, Value } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { atLeast } from '../params/constraints.js';
import { param } from '../params/param-spec.js';
import { paramField, type Accepted } from '../pipeline/columns.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { defineStage } from '../pipeline/registry.js';
import { RANKING_METRICS, rankingScore, type RankingMetric } from './ranking-metrics.js';

const PARAMS = {
  predictionCol: param.string('The column of ranked lists of ids, best first.', { default: 'prediction' }),
  labelCol: param.string('The column of lists of the relevant ids.', { default: 'label' }),
  metricName: param.oneOf(RANKING_METRICS)('The metric.', { default: 'meanAveragePrecision' }),
  k: param.int('How many of each ranking count, for the metrics at K.', { default: 10, constraint: atLeast(1) }),
};

/** The type of the ids in a list: its elements, or their first field, as in ALS's recommendations. */
function idTypeIn(type: DataType): DataType | undefined {
  if (!isArrayType(type)) return undefined;
  const { element } = type;
  return typeof element === 'object' && element.kind === 'struct' ? element.fields[0]?.type : element;
}

const LISTS_OF_IDS: Accepted = {
  text: 'lists of numbers or strings',
  cure: 'Gather the ids of each user into a list first.',
  accepts(type): boolean {
    const id = idTypeIn(type);
    return id !== undefined && (id === 'string' || id === 'void' || isNumeric(id));
  },
};

function listReader(column: ColumnData, name: string): (row: number) => Value[] {
  if (firstNull(column) >= 0) {
    throw new DataError(
      `Column ${quote(name)} holds a null where a list is needed. Filter such rows out, or use an empty list.`,
    );
  }
  const { offsets, items } = column as ArrayColumn;
  const ids = valuesOf(items.type === 'struct' ? items.children[0] : items);
  if (ids.includes(null)) throw new DataError(`A list in column ${quote(name)} holds a null id. Remove it.`);
  return (row) => ids.slice(offsets[row], offsets[row + 1]);
}

const scoreSum = defineAggregator(import.meta.url, 'ranking.sum', {
  add({ numRows, columns }: Batch, args: { metric: RankingMetric; k: number; names: string[] }): number[] {
    if (numRows === 0) return [0, 0];
    const [ranked, relevant] = columns.map((column, i) => listReader(column, args.names[i]));
    let sum = 0;
    for (let row = 0; row < numRows; row++)
      sum += rankingScore(args.metric, ranked(row), new Set(relevant(row)), args.k);
    return [sum, numRows];
  },
  merge: (left: number[], right: number[]): number[] => [left[0] + right[0], left[1] + right[1]],
});

/** Measures ranked lists against the lists of what is relevant, and averages over the rows. */
export class RankingEvaluator extends Evaluator<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'evaluation.RankingEvaluator',
      doc: 'Measures rankings by mean average precision, precision, recall or NDCG.',
      params: PARAMS,
    });
  }

  /** @internal */
  checkSchema(schema: Schema): void {
    const fields = ['predictionCol', 'labelCol'].map((role) => paramField(this, schema, role, LISTS_OF_IDS));
    const types = fields.map(({ type }) => idTypeIn(type) ?? 'void');
    if (types.includes('string') && types.some(isNumeric)) {
      throw new SchemaError(
        `Of the columns ${quote(fields[0].name)} and ${quote(fields[1].name)}, one lists strings and the other numbers, ` +
          'so no id could match. Cast one to the type of the other.',
      );
    }
  }

  /** @internal */
  protected async measure(df: DataFrame): Promise<number> {
    const { predictionCol, labelCol, metricName: metric, k } = this.params;
    const lists = df.select(col(predictionCol).alias('ranked'), col(labelCol).alias('relevant')).partitions();
    const [sum, rows] = await lists.treeAggregate(scoreSum, { metric, k, names: [predictionCol, labelCol] });
    if (rows === 0) throw new DataError('RankingEvaluator has no rows to evaluate.');
    return sum / rows;
  }
}
