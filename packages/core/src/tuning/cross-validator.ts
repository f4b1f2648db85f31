import { col, quote, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import { ACCEPT, paramField } from '../pipeline/columns.js';
import { defineStage } from '../pipeline/registry.js';
import type { Stage } from '../pipeline/stage.js';
import type { Transformer } from '../pipeline/transformer.js';
import { CROSS_VALIDATOR_PARAMS, SEARCH_PARAMS } from './params.js';
import { readTuned, readValidator, writeTuned, writeValidator, type TunedLayout } from './saving.js';
import { meanOf, ValidatorModel, type Tuned } from './validator-model.js';
import { Validator, type Folds } from './validator.js';

const PARAMS = { ...CROSS_VALIDATOR_PARAMS, ...SEARCH_PARAMS };

const LAYOUT: TunedLayout = {
  metricsKey: 'avgMetrics',
  subModelFolder: (fold, candidate) => `subModels/fold${fold}/${candidate}`,
};

/** Ranks candidates by their mean metric over several folds. */
export class CrossValidator extends Validator<typeof PARAMS, CrossValidatorModel> {
  static {
    defineStage(this, {
      sparkClass: 'tuning.CrossValidator',
      doc: 'Ranks candidates by their mean metric over several folds, and fits the best on all rows.',
      params: PARAMS,
      composite: true,
      ignoredParams: ['estimatorParamMaps'],
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<Stage> {
    return new CrossValidator(await readValidator(saved));
  }

  /** @internal */
  protected override outputFields(schema: Schema): readonly Field[] {
    const { foldCol, stratifyCol, leaveOneOut } = this.params;
    if ([foldCol !== '', stratifyCol !== undefined, leaveOneOut].filter(Boolean).length > 1) {
      throw new ParamError('foldCol, stratifyCol and leaveOneOut each decide the folds. Set only one of them.');
    }
    if (foldCol !== '') paramField(this, schema, 'foldCol', ACCEPT.numbers);
    return super.outputFields(schema);
  }

  /** @internal */
  protected async assignFolds(df: DataFrame): Promise<Folds> {
    const { foldCol: name, numFolds, leaveOneOut } = this.params;
    if (name === '') return this.randomFolds(df, (numRows) => ({ numFolds: leaveOneOut ? numRows : numFolds }));
    const isFold = col(name).isin(...Array.from({ length: numFolds }, (_, fold) => fold));
    const [stray] = await df.filter(col(name).isNull().or(isFold.not())).select(name).limit(1).collect();
    if (!stray) return { rows: df, name, count: numFolds };
    throw new DataError(
      `foldCol ${quote(name)} holds ${quote(stray[name])}, but with numFolds ${numFolds} each row's fold must be a ` +
        `whole number from 0 to ${numFolds - 1}.`,
    );
  }

  /** @internal */
  protected modelOf(tuned: Tuned): CrossValidatorModel {
    return new CrossValidatorModel(tuned);
  }
}

/** The best candidate of a cross-validation, fitted on all rows. */
export class CrossValidatorModel extends ValidatorModel<typeof CROSS_VALIDATOR_PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'tuning.CrossValidatorModel',
      doc: 'The best candidate of a cross-validation, and how every candidate did.',
      params: CROSS_VALIDATOR_PARAMS,
      composite: true,
      ignoredParams: ['estimatorParamMaps'],
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<Stage> {
    return new CrossValidatorModel(await readTuned(saved, LAYOUT), await readValidator(saved));
  }

  /** Each candidate's mean metric. */
  get avgMetrics(): number[] {
    return [...this.data.metrics];
  }

  /** The standard deviation of each candidate's metric over the folds. Empty for a model that the JVM saved. */
  get stdMetrics(): number[] {
    const { metrics, foldMetrics, stdMetrics = [] } = this.data;
    if (!foldMetrics) return [...stdMetrics];
    return metrics.map((mean, index) => Math.sqrt(meanOf(foldMetrics.map((fold) => (fold[index] - mean) ** 2))));
  }

  /** With `collectSubModels`, every fitted candidate, by fold and then by candidate. */
  get subModels(): readonly (readonly Transformer[])[] | undefined {
    return this.data.subModels;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await writeValidator(out, this.parts());
    await writeTuned(out, this.data, LAYOUT);
  }
}
