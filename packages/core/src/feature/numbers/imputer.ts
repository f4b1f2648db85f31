import { applyFunction, defineColumnFunction, doubleColumn, doublesOf, quote } from '@kindling/engine';
import type { DataFrame, DataType, Field, PrimitiveColumn, Schema } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import { MULTI_COLUMN_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, inputField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { columnPairs } from '../column-pairs.js';
import { RELATIVE_ERROR } from './relative-error.js';
import { typicalValues } from './typical-values.js';

const PARAMS = {
  ...MULTI_COLUMN_PARAMS,
  strategy: param.oneOf(['mean', 'median', 'mode'])(
    'What fills a gap. Of equally common values, the least is the mode.',
    {
      default: 'mean',
    },
  ),
  missingValue: param.double('The value that marks a gap. Null always does.', { default: NaN }),
  relativeError: RELATIVE_ERROR,
};

/** What fills the gaps of one column. */
interface Surrogate {
  readonly name: string;
  readonly value: number;
  /** The column's type in training. Spark does not save it. */
  readonly type?: DataType;
}

const outputType = (type: DataType): DataType => (type === 'void' ? 'double' : type);

/** The value as a column of the type holds it. */
function storedAs(type: DataType | undefined, value: number): number {
  return type === 'float' ? Math.fround(value) : type === 'integer' || type === 'long' ? Math.trunc(value) : value;
}

const fill = defineColumnFunction(
  import.meta.url,
  'feature.impute',
  ({ value, missing }: { value: number; missing: number }) =>
    ([input]) => {
      const { length, valid } = input;
      if (input.type === 'void') return doubleColumn(new Float64Array(length).fill(value));
      const numbers = doublesOf(input);
      const values: { [row: number]: number | bigint } = (input as PrimitiveColumn).values.slice();
      const surrogate = input.type === 'long' ? BigInt(Math.trunc(value)) : value;
      const marksNaN = Number.isNaN(missing);
      for (let row = 0; row < length; row++) {
        const isGap = marksNaN ? Number.isNaN(numbers[row]) : numbers[row] === missing || valid?.[row] === 0;
        if (isGap) values[row] = surrogate;
      }
      return { type: input.type, length, values } as PrimitiveColumn;
    },
);

/** Learns the mean, median or mode of each column, to fill its gaps. */
export class Imputer extends Estimator<typeof PARAMS, ImputerModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.Imputer',
      doc: "Fills the gaps in columns of numbers with each column's mean, median or mode.",
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    return columnPairs(this).map(({ role, input, output }) => ({
      name: output,
      type: outputType(inputField(this, schema, role, input, ACCEPT.numbers).type),
    }));
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<ImputerModel> {
    const { strategy, missingValue } = this.params;
    const names = [...new Set(columnPairs(this).map(({ input }) => input))];
    const values = await typicalValues(df, names, strategy, missingValue);
    const surrogates = names.map((name, i) => {
      const value = values[i];
      if (value !== undefined && !Number.isNaN(value)) return { name, value, type: df.schema.field(name).type };
      throw new DataError(`Column ${quote(name)} has no ${strategy}, since it has no usable values. Leave it out.`);
    });
    return new ImputerModel(surrogates);
  }
}

/** Fills gaps. A column keeps its type, so a column of integers gets the whole part of its mean. */
export class ImputerModel extends Model<typeof PARAMS, readonly Surrogate[]> {
  static {
    defineStage(this, { sparkClass: 'feature.ImputerModel', doc: 'Fills gaps with learnt values.', params: PARAMS });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<ImputerModel> {
    const row = await saved.row<Record<string, number>>([]);
    const types = new Map(saved.metadata.kindling?.inputTypes as [string, DataType][] | undefined);
    return new ImputerModel(Object.entries(row).map(([name, value]) => ({ name, value, type: types.get(name) })));
  }

  /** What fills each input column's gaps: the row of Spark's `surrogateDF`. */
  get surrogates(): Record<string, number> {
    return Object.fromEntries(this.data.map(({ name, value }) => [name, value]));
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    out.addKindlingMetadata({ inputTypes: this.data.flatMap(({ name, type }) => (type ? [[name, type]] : [])) });
    await out.rows(
      this.data.map(({ name }) => ({ name, type: 'double' })),
      [this.surrogates],
    );
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    return columnPairs(this).reduce((current, { role, input, output }) => {
      const { type } = inputField(this, df.schema, role, input, ACCEPT.numbers);
      const surrogate = this.data.find(({ name }) => name === input);
      if (!surrogate) throw new DataError(`This ImputerModel was not fitted on a column ${quote(input)}.`);
      // A single row has no integer type, yet must be filled as the training data was.
      const params = { value: storedAs(surrogate.type, surrogate.value), missing: this.params.missingValue };
      return addColumn(this, current, output, applyFunction(fill, params, [input], { type: outputType(type) }));
    }, df);
  }
}
