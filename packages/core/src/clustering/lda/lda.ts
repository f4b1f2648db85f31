import { quote, startsOf, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { ACCEPT, paramField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { inspectInstances, instancesOf } from '../../prediction/instances.js';
import { topicTotals, type Topics } from './inference.js';
import { LocalLDAModel } from './model.js';
import { countSample, drawLambda, GAMMA_SHAPE, stepAlpha, stepLambda } from './online.js';
import { LDA_PARAMS } from './params.js';

/** What a checkpoint holds. */
interface State extends Topics {
  readonly iteration: number;
  /** The iterations whose sample had words. */
  readonly steps: number;
}

/** Latent Dirichlet allocation: finds topics in documents given as counts of words. */
export class LDA extends Estimator<typeof LDA_PARAMS, LocalLDAModel> {
  static {
    defineStage(this, {
      sparkClass: 'clustering.LDA',
      doc: 'Finds topics in documents given as counts of words.',
      params: LDA_PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { k, docConcentration, topicDistributionCol: name } = this.params;
    paramField(this, schema, 'featuresCol', ACCEPT.vectors);
    if (docConcentration && docConcentration.length !== 1 && docConcentration.length !== k) {
      throw new ParamError(
        `LDA's docConcentration must have one number, or one for each of ${k} topics, not ${docConcentration.length}.`,
      );
    }
    return name ? [{ name, type: 'vector', metadata: { size: k } }] : [];
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<LocalLDAModel> {
    const { params } = this;
    const {
      k,
      maxIter,
      seed,
      subsamplingRate,
      featuresCol: name,
      docConcentration = [1 / k],
      topicConcentration: eta = 1 / k,
    } = params;
    if (params.optimizer !== 'online')
      throw new ParamError('LDA\'s "em" optimizer is not in Kindling. Set optimizer to "online".');
    using documents = await instancesOf(df, params).cache();
    const { numRows, numFeatures, partitionRows } = await inspectInstances(documents, df.schema, params, {
      features: 'nonNegative',
    });
    if (numFeatures === 0)
      throw new DataError(`Column ${quote(name)} has vectors of size 0, so there are no words to learn from.`);
    using shared = df.session.allocate(Float64Array, numFeatures * k);
    const [lambda, corpus] = [
      shared.value,
      { name, seed, subsamplingRate, starts: startsOf(partitionRows), lambda: shared },
    ];
    const restored = await context.restore<State>();
    if (restored) lambda.set(restored.lambda);
    else await drawLambda(documents, corpus);
    let { iteration, steps, alpha, totals } = restored ?? {
      iteration: 0,
      steps: 0,
      alpha: Float64Array.from({ length: k }, (_, j) => docConcentration[j % docConcentration.length]),
      totals: topicTotals(lambda, k),
    };
    while (iteration < maxIter) {
      const samples = await documents
        .mapPartitions(countSample, { ...corpus, alpha, totals, iteration: ++iteration })
        .collect();
      if (samples.some((sample) => sample.count > 0)) {
        const step = (params.learningOffset + ++steps) ** -params.learningDecay;
        totals = await stepLambda({ lambda, totals }, samples, {
          step,
          eta,
          scale: numRows / Math.ceil(subsamplingRate * numRows),
        });
        if (params.optimizeDocConcentration) alpha = stepAlpha(alpha, samples, step);
      }
      await context.offer((): State => ({ iteration, steps, alpha, totals, lambda: lambda.slice() }));
      context.progress({ iteration, maxIterations: maxIter });
    }
    if (maxIter > 0 && steps === 0) {
      throw new DataError(
        `No document with words was drawn from column ${quote(name)} in ${maxIter} iterations, so LDA learnt nothing. Raise subsamplingRate.`,
      );
    }
    return LocalLDAModel.of({ lambda: lambda.slice(), alpha, eta, gammaShape: GAMMA_SHAPE });
  }
}
