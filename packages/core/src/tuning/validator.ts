import { col, quote, rand, SchemaError, typeName, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { showValue, type ParamMap } from '../params/param-map.js';
import type { Params } from '../params/params.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import { backendOf } from '../pipeline/backend.js';
import { Estimator } from '../pipeline/estimator.js';
import type { Evaluator } from '../pipeline/evaluator.js';
import type { FitContext } from '../pipeline/fit-context.js';
import type { Transformer } from '../pipeline/transformer.js';
import { takeCensus, withFolds, type Dealing } from './folds.js';
import type { SEARCH_PARAMS, VALIDATOR_PARAMS } from './params.js';
import { writeValidator, type ValidatorParts } from './saving.js';
import { cachedForNow, Search, type Split } from './search.js';
import { bestOf, meanOf, type Tuned } from './validator-model.js';

type Shared = typeof VALIDATOR_PARAMS & typeof SEARCH_PARAMS;

/** Rows with their folds in the column `name`. Folds 0 to `count - 1` are each held out once. */
export interface Folds {
  readonly rows: DataFrame;
  readonly name: string;
  readonly count: number;
}

const CURVE_METRICS = ['areaUnderROC', 'areaUnderPR'];

function describeCandidate(candidate: ParamMap): string {
  return [...candidate].map(([{ name }, value]) => `${name} = ${showValue(value)}`).join(', ') || 'the defaults';
}

/** The area under a curve means nothing on one class, and would rank the candidates at random. */
async function checkBothClasses(evaluator: Evaluator, scored: DataFrame, fold: number, numRows: number): Promise<void> {
  const { metricName, labelCol } = evaluator.params as { metricName?: string; labelCol: string };
  if (!CURVE_METRICS.includes(metricName ?? '')) return;
  const positives = await scored.filter(col(labelCol).cast('double').gt(0.5)).count();
  if (positives > 0 && positives < numRows) return;
  throw new DataError(
    `The ${numRows} validation rows of fold ${fold} all have one class of ${quote(labelCol)}, so ${metricName} has no ` +
      'meaning there. Set stratifyCol, use fewer folds, or rank by another metric.',
  );
}

/** Tries candidates on held-out rows, and fits the best on all rows. */
export abstract class Validator<S extends Shared, M extends Transformer> extends Estimator<S, M> {
  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await writeValidator(out, this.#parts());
  }

  /** @internal Gives each row its fold. `df` is cached. */
  protected abstract assignFolds(df: DataFrame): Promise<Folds>;

  /** @internal */
  protected abstract modelOf(tuned: Tuned): M;

  /** @internal */
  protected outputFields(schema: Schema): readonly Field[] {
    const { estimator, estimatorParamMaps, evaluator } = this.#parts();
    const { stratifyCol } = this.#shared.params;
    const type = stratifyCol === undefined ? 'string' : schema.field(stratifyCol, 'stratifyCol').type;
    if (typeof type !== 'string' || type === 'vector' || type === 'binary') {
      throw new SchemaError(`stratifyCol ${quote(stratifyCol)} is ${typeName(type)}. Stratify by a column of classes.`);
    }
    const schemas = estimatorParamMaps.map((candidate) => estimator.overridden(candidate).transformSchema(schema));
    for (const output of schemas) evaluator.checkSchema(output);
    return schemas[0].fields.filter((field) => !schema.has(field.name));
  }

  /** @internal Deals rows at random. `dealingFor` is given their number. */
  protected async randomFolds(df: DataFrame, dealingFor: (numRows: number) => Dealing): Promise<Folds> {
    const { seed, stratifyCol } = this.#shared.params;
    let name = 'fold';
    while (df.schema.has(name)) name += '_';
    // A cluster runs no tasks of ours, so there each row draws its own fold.
    const census = backendOf(df) ? undefined : await takeCensus(df, stratifyCol);
    const numRows = census?.numRows ?? (await df.count());
    if (numRows < 2) throw new DataError(`${this.definition.name} needs at least 2 rows, but there are ${numRows}.`);
    const dealing = dealingFor(numRows);
    const count = 'numFolds' in dealing ? dealing.numFolds : 1;
    if (count > numRows)
      throw new DataError(`numFolds is ${count}, but there are only ${numRows} rows. Use fewer folds.`);
    if (census) return { rows: withFolds(df, name, census, dealing, seed), name, count };
    const draw = 'numFolds' in dealing ? rand(seed).multiply(count) : rand(seed).lt(dealing.trainRatio);
    return { rows: df.withColumn(name, draw.cast('integer')), name, count };
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<M> {
    const { estimator, estimatorParamMaps: candidates, evaluator } = this.#parts();
    const { parallelism, collectSubModels } = this.#shared.params;
    using _rows = await cachedForNow(df);
    const { rows, name, count } = await this.assignFolds(df);
    // A resumed search skips the folds that were done, unless it must keep their models.
    const foldMetrics = (collectSubModels ? undefined : await context.restore<number[][]>()) ?? [];
    const subModels: Transformer[][] = [];
    for (let fold = foldMetrics.length; fold < count; fold++) {
      const split: Split = {
        train: rows.filter(col(name).notEqual(fold)).select(df.columns),
        validation: rows.filter(col(name).equalTo(fold)).select(df.columns),
      };
      using _split = await cachedForNow(split.train, split.validation);
      const numHeld = await this.#checkSplit(split, fold);
      const [metrics, models]: [number[], Transformer[]] = [[], []];
      let numDone = 0;
      let checked: Promise<void> | undefined;
      const score = async (model: Transformer, scored: DataFrame, members: readonly number[]): Promise<void> => {
        await (checked ??= checkBothClasses(evaluator, scored, fold, numHeld));
        const metric = await evaluator.evaluate(scored);
        if (Number.isNaN(metric)) {
          throw new DataError(
            `The metric is NaN on fold ${fold} with ${describeCandidate(candidates[members[0]])}, so candidates cannot ` +
              'be ranked. Keep NaN out of the predictions (for ALS, set coldStartStrategy to "drop"), or use another metric.',
          );
        }
        for (const member of members) {
          metrics[member] = metric;
          if (collectSubModels) models[member] = model;
        }
        numDone += members.length;
        context.progress({ iteration: fold * candidates.length + numDone, maxIterations: count * candidates.length });
      };
      await new Search({ estimator, candidates, parallelism, context, fold, score }).run(split);
      foldMetrics.push(metrics);
      subModels.push(models);
      await context.offer(() => foldMetrics);
    }
    const metrics = candidates.map((_, index) => meanOf(foldMetrics.map((fold) => fold[index])));
    const best = candidates[bestOf(metrics, evaluator)];
    const bestModel = await estimator.copy(best).fitWithin(df, context.child('best'));
    return this.modelOf({ bestModel, metrics, foldMetrics, subModels: collectSubModels ? subModels : undefined });
  }

  get #shared(): Params<Shared> {
    return this as Params as Params<Shared>;
  }

  #parts(): ValidatorParts {
    const stage = this.#shared;
    return {
      estimator: stage.required('estimator'),
      estimatorParamMaps: stage.required('estimatorParamMaps'),
      evaluator: stage.required('evaluator'),
    };
  }

  async #checkSplit({ train, validation }: Split, fold: number): Promise<number> {
    const [numTrain, numHeld] = [await train.count(), await validation.count()];
    if (numTrain > 0 && numHeld > 0) return numHeld;
    throw new DataError(
      `Fold ${fold} leaves ${numTrain} rows to train on and ${numHeld} to validate on, and needs some of each. ` +
        'Use more rows, or split them differently.',
    );
  }
}
