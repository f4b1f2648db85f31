import { arrayOf, col, isVectorLike, quote, SchemaError } from '@kindling/engine';
import type { DataFrame, DataType, Field, Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, inputField, type Accepted } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { Model } from '../../pipeline/model.js';
import { Pipeline, PipelineModel, type PipelineStage } from '../../pipeline/pipeline.js';
import { defineStage } from '../../pipeline/registry.js';
import { vectorSize } from '../../pipeline/vector-sizes.js';
import { OneHotEncoder } from '../categories/one-hot-encoder.js';
import { LABELS, ORDER_PARAM, StringIndexer } from '../categories/string-indexer.js';
import { handleInvalidParam } from '../invalid.js';
import { Interaction } from '../vectors/interaction.js';
import { VectorAssembler } from '../vectors/vector-assembler.js';
import { VectorSizeHint } from '../vectors/vector-size-hint.js';
import { ColumnPruner, VectorAttributeRewriter } from './helper-stages.js';
import { parseFormula, sparkCanParse, type ResolvedFormula } from './parse-formula.js';

const PARAMS = {
  formula: param.string('Such as "y ~ a + b:c - 1", with the operators ~ + - : . * and ^.'),
  featuresCol: param.string('The column to add for the features.', { default: 'features' }),
  labelCol: param.string('The column to add for the label.', { default: 'label' }),
  forceIndexLabel: param.boolean('Whether to index a label of numbers too, as one of strings is.', { default: false }),
  handleInvalid: handleInvalidParam('a null, NaN or unseen string', 'gives it a category or NaN'),
  stringIndexerOrderType: ORDER_PARAM,
};

const TERMS: Accepted = {
  text: 'strings, numbers, booleans or vectors',
  cure: 'Cast it, or derive numbers from it.',
  accepts: (type) => LABELS.accepts(type) || isVectorLike(type),
};

const SAVED: Field[] = [
  { name: 'label', type: 'string' },
  { name: 'terms', type: arrayOf(arrayOf('string')) },
  { name: 'hasIntercept', type: 'boolean' },
];

const columnsIn = ({ label, terms }: ResolvedFormula, schema: Schema): string[] =>
  [label, ...terms.flat()].filter((name) => schema.has(name));

/** Makes the features and the label from an R formula. Strings are one-hot encoded, without their last category. */
export class RFormula extends Estimator<typeof PARAMS, RFormulaModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.RFormula',
      doc: 'Makes the features and the label from an R formula.',
      params: PARAMS,
    });
  }

  /** @internal */
  override columnsRead(schema: Schema): string[] {
    return columnsIn(this.#resolve(schema), schema);
  }

  /** @internal */
  override sparkObstacles(): string[] {
    const { formula = '' } = this.params;
    return sparkCanParse(formula) ? [] : [`the spelling of the formula ${quote(formula)}`];
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { featuresCol, labelCol, forceIndexLabel, formula } = this.params;
    const { label, terms } = this.#resolve(schema);
    if (terms.length === 0) throw new ParamError(`The formula ${quote(formula)} leaves no features. Add a term.`);
    for (const name of new Set(terms.flat())) inputField(this, schema, 'formula', name, TERMS);
    const features: Field = { name: featuresCol, type: 'vector' };
    if (label === '' || !schema.has(label)) {
      // A label that is already made will do, and a misspelt one is named.
      if (label !== '' && !schema.has(labelCol)) inputField(this, schema, 'formula', label, LABELS);
      return [features];
    }
    const { type } = inputField(this, schema, 'formula', label, LABELS);
    const isReady = label === labelCol && type !== 'string' && !forceIndexLabel;
    if (!isReady && schema.has(labelCol)) {
      throw new SchemaError(
        `RFormula would make the column ${quote(labelCol)} from ${quote(label)}, but it already exists. Set another labelCol.`,
      );
    }
    return isReady ? [features] : [features, { name: labelCol, type: 'double' }];
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<RFormulaModel> {
    const formula = this.#resolve(df.schema);
    const stages: PipelineStage[] = [];
    for (const name of new Set(formula.terms.flat())) {
      if (!isVectorLike(df.schema.field(name).type)) continue;
      const size = await vectorSize(df, name);
      if (size === undefined)
        throw new DataError(`Column ${quote(name)} has no vectors. Check the data, or leave it out.`);
      stages.push(new VectorSizeHint({ inputCol: name, size, handleInvalid: 'optimistic' }));
    }
    stages.push(...this.#encoders(formula, (name) => (df.schema.has(name) ? df.schema.field(name).type : undefined)));
    // Its stages are not the caller's, so they report no progress.
    const { job, path } = context.child('formula');
    const pipeline = await new Pipeline({ stages }).fitWithin(df, { job: { signal: job.signal }, path });
    return new RFormulaModel({ formula, pipeline });
  }

  #resolve(schema: Schema): ResolvedFormula {
    const usable = schema.fields.filter(({ type }) => TERMS.accepts(type)).map(({ name }) => name);
    return parseFormula(this.required('formula'), usable);
  }

  #encoders(
    { label, terms, hasIntercept }: ResolvedFormula,
    typeOf: (name: string) => DataType | undefined,
  ): PipelineStage[] {
    const {
      featuresCol,
      labelCol,
      forceIndexLabel,
      handleInvalid,
      stringIndexerOrderType: stringOrderType,
    } = this.params;
    const stages: PipelineStage[] = [];
    const working = new Map<string, string>();
    const workingColumn = (slotPrefix: string): string => {
      const name = `${this.uid}_${working.size}`;
      working.set(name, slotPrefix);
      return name;
    };
    const strings = [...new Set(terms.flat())].filter((name) => typeOf(name) === 'string');
    const indexed = new Map(strings.map((name) => [name, workingColumn(`${name}_`)]));
    if (strings.length > 0) {
      stages.push(
        new StringIndexer({ inputCols: strings, outputCols: [...indexed.values()], stringOrderType, handleInvalid }),
      );
    }
    // With no intercept, the first string keeps its last category, as in R.
    let dropLast = hasIntercept;
    const inputCols = terms.map((term) => {
      if (term.length === 1 && !indexed.has(term[0])) return term[0];
      const factors = term.map((name) => indexed.get(name) ?? name);
      const outputCol = workingColumn(term.length > 1 ? '' : `${term[0]}_`);
      if (term.length > 1) stages.push(new Interaction({ inputCols: factors, outputCol }));
      else {
        stages.push(new OneHotEncoder({ inputCols: factors, outputCols: [outputCol], dropLast }));
        dropLast = true;
      }
      return outputCol;
    });
    const prefixesToRewrite = [...working].map(([name, value]) => ({ key: `${name}_`, value }));
    stages.push(
      new VectorAssembler({ inputCols, outputCol: featuresCol, handleInvalid }),
      new VectorAttributeRewriter({ vectorCol: featuresCol, prefixesToRewrite }),
      new ColumnPruner([...working.keys()]),
    );
    if (typeOf(label) === 'string' || (forceIndexLabel && typeOf(label))) {
      stages.push(new StringIndexer({ inputCol: label, outputCol: labelCol, handleInvalid }));
    }
    return stages;
  }
}

/** A fitted formula. It adds the label only when the data has the label's column. */
export class RFormulaModel extends Model<typeof PARAMS, { formula: ResolvedFormula; pipeline: PipelineModel }> {
  static {
    defineStage(this, { sparkClass: 'feature.RFormulaModel', doc: 'A fitted R formula.', params: PARAMS });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<RFormulaModel> {
    const formula = await saved.row<ResolvedFormula>(['label', 'terms', 'hasIntercept']);
    const pipeline = await saved.stage('pipelineModel');
    if (!(pipeline instanceof PipelineModel)) throw saved.damaged('pipelineModel/ holds no pipeline');
    return new RFormulaModel({ formula, pipeline });
  }

  /** The label, the terms and whether there is an intercept, with `.` and the operators worked out. */
  get resolvedFormula(): ResolvedFormula {
    return this.data.formula;
  }

  /** @internal */
  override columnsRead(schema: Schema): string[] {
    return columnsIn(this.data.formula, schema);
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows(SAVED, [this.data.formula]);
    await out.stage('pipelineModel', this.data.pipeline);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { labelCol, featuresCol } = this.params;
    const { formula, pipeline } = this.data;
    const encoded = pipeline.transform(df);
    if (!encoded.schema.has(featuresCol)) {
      throw new ParamError("A fitted RFormulaModel's featuresCol cannot be changed. Rename the column afterwards.");
    }
    if (!df.schema.has(formula.label) || encoded.schema.has(labelCol)) return encoded;
    inputField(this, df.schema, 'formula', formula.label, ACCEPT.labels);
    return encoded.withColumn(labelCol, col(formula.label).cast('double'));
  }
}
