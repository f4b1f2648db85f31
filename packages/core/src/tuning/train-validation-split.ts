import type { DataFrame } from '@kindling/engine';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import { defineStage } from '../pipeline/registry.js';
import type { Stage } from '../pipeline/stage.js';
import type { Transformer } from '../pipeline/transformer.js';
import { SEARCH_PARAMS, SPLIT_PARAMS } from './params.js';
import { readTuned, readValidator, writeTuned, writeValidator, type TunedLayout } from './saving.js';
import { ValidatorModel, type Tuned } from './validator-model.js';
import { Validator, type Folds } from './validator.js';

const PARAMS = { ...SPLIT_PARAMS, ...SEARCH_PARAMS };

const LAYOUT: TunedLayout = {
  metricsKey: 'validationMetrics',
  subModelFolder: (_, candidate) => `subModels/${candidate}`,
};

/** Ranks candidates on one held-out part of the rows. */
export class TrainValidationSplit extends Validator<typeof PARAMS, TrainValidationSplitModel> {
  static {
    defineStage(this, {
      sparkClass: 'tuning.TrainValidationSplit',
      doc: 'Ranks candidates on one held-out part of the rows, and fits the best on all rows.',
      params: PARAMS,
      composite: true,
      ignoredParams: ['estimatorParamMaps'],
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<Stage> {
    return new TrainValidationSplit(await readValidator(saved));
  }

  /** @internal */
  protected assignFolds(df: DataFrame): Promise<Folds> {
    return this.randomFolds(df, () => ({ trainRatio: this.params.trainRatio }));
  }

  /** @internal */
  protected modelOf(tuned: Tuned): TrainValidationSplitModel {
    return new TrainValidationSplitModel(tuned);
  }
}

/** The best candidate of a train and validation split, fitted on all rows. */
export class TrainValidationSplitModel extends ValidatorModel<typeof SPLIT_PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'tuning.TrainValidationSplitModel',
      doc: 'The best candidate of a train and validation split, and how every candidate did.',
      params: SPLIT_PARAMS,
      composite: true,
      ignoredParams: ['estimatorParamMaps'],
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<Stage> {
    return new TrainValidationSplitModel(await readTuned(saved, LAYOUT), await readValidator(saved));
  }

  /** Each candidate's metric on the held-out rows. */
  get validationMetrics(): number[] {
    return [...this.data.metrics];
  }

  /** With `collectSubModels`, every fitted candidate. */
  get subModels(): readonly Transformer[] | undefined {
    return this.data.subModels?.[0];
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await writeValidator(out, this.parts());
    await writeTuned(out, this.data, LAYOUT);
  }
}
