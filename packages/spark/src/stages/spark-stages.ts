import {
  ALS,
  ALSModel,
  Model,
  type Estimator,
  type Evaluator,
  type FitContext,
  type ParamMap,
  type Stage,
  type StageBackend,
  type Transformer,
} from '@kindling/core';
import { isNumeric, quote, type DataFrame } from '@kindling/engine';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { refusal, SparkError } from '../errors.js';
import { Once } from '../plans/once.js';
import type { Plans } from '../plans/plans.js';
import { operatorOf, paramsOf } from './params.js';
import type { Staging } from './staging.js';

/** A model on the server, and the params that are set on it there. */
interface Held {
  readonly handle: Message;
  readonly params: readonly string[];
}

/** Spark cannot unset a param, so a copy that has cleared one needs a model of its own. */
const suits = ({ params }: Held, model: Model): boolean => params.every((name) => model.paramState.explicit.has(name));

/** A stage and all inside it, and those that a search would make of them. */
function withCandidates(stage: Stage): Stage[] {
  return (stage.descendants() as Stage[]).flatMap((each) => {
    const { estimator, estimatorParamMaps = [] } = each.params as {
      estimator?: Stage;
      estimatorParamMaps?: readonly ParamMap[];
    };
    return [
      each,
      ...(estimator ? estimatorParamMaps.flatMap((candidate) => withCandidates(estimator.copy(candidate))) : []),
    ];
  });
}

function obstaclesOf(stage: Stage, df: DataFrame): string[] {
  const own = [...stage.sparkObstacles(), ...stage.clusterObstacles()];
  if (stage instanceof ALS) {
    const ids = [stage.params.userCol, stage.params.itemCol].filter((name) => df.schema.has(name));
    own.push(
      ...ids.filter((name) => !isNumeric(df.schema.field(name).type)).map((name) => `string ids in ${quote(name)}`),
    );
  }
  return own.map((what) => `${what} (${stage.definition.name})`);
}

/** Fits, applies and evaluates single stages on the cluster. */
export class SparkStages implements StageBackend {
  readonly #client: Client;
  readonly #plans: Plans;
  readonly #staging: Staging;
  /** By what a model has learnt, which its copies share. */
  readonly #held = new Once<object, Held>();
  readonly #forgotten = new FinalizationRegistry<Message>((handle) => this.#release(handle));

  constructor(client: Client, plans: Plans, staging: Staging) {
    this.#client = client;
    this.#plans = plans;
    this.#staging = staging;
  }

  check(stage: Stage, df: DataFrame, options: { readonly checkpoint?: unknown } = {}): void {
    const stages = withCandidates(stage);
    const obstacles = [...new Set(stages.flatMap((each) => obstaclesOf(each, df)))];
    if (obstacles.length > 0)
      throw refusal(
        `A job with ${obstacles.join(', or ')}`,
        'Spark has no such thing. Do without it, or run the job locally.',
      );
    if (options.checkpoint !== undefined)
      throw refusal('A fit with a checkpoint', 'Leave that option out: Spark runs failed tasks again by itself.');
    for (const each of stages) if (!each.definition.composite) paramsOf(each);
  }

  async fit(estimator: Estimator, df: DataFrame, { signal }: FitContext): Promise<Transformer> {
    const stop = df.signal ?? signal;
    const translation = this.#plans.translate(df.plan);
    // A folder that cannot be written must be found out before the fit, and not after it.
    const path = await this.#staging.newFolder(stop);
    const { relation: input } = await translation.complete(stop);
    const handle = await this.#make(
      { fit: { operator: operatorOf(estimator), params: paramsOf(estimator), input } },
      stop,
    );
    let isKept = false;
    try {
      await this.#client.run({ ml: { save: { model: handle, params: {}, path } } }, stop);
      const fitted = (await this.#staging.fetch(path, stop)) as Transformer;
      if (fitted instanceof Model) {
        await this.#held.get(fitted.data as object, async () => this.#keep(handle, fitted));
        isKept = true;
      }
      return fitted;
    } finally {
      if (!isKept) this.#release(handle);
    }
  }

  transform(transformer: Transformer, df: DataFrame, local: DataFrame): DataFrame {
    if (local.plan === df.plan || transformer.definition.hidden) return local;
    const stage = transformer.copy();
    const params = paramsOf(stage);
    const supply = async (signal: AbortSignal | undefined): Promise<Message> =>
      stage instanceof Model
        ? { model: await this.#handleOf(stage, signal), params }
        : { operator: operatorOf(stage), params };
    // Spark's ALS joins the rows to its factors, on ids that it makes integers.
    const retyped = stage instanceof ALSModel ? [stage.params.userCol, stage.params.itemCol] : [];
    this.#plans.addStage(local.plan, { input: df.plan, keepsOrder: !(stage instanceof ALSModel), retyped, supply });
    return local;
  }

  async evaluate(evaluator: Evaluator, df: DataFrame): Promise<number> {
    const input = await this.#plans.relationOf(df.plan, df.signal);
    const { ml } = await this.#client.run(
      { ml: { evaluate: { operator: operatorOf(evaluator), params: paramsOf(evaluator), input } } },
      df.signal,
    );
    if (!ml?.value) throw new SparkError(`Spark gave no metric for ${evaluator.definition.name}.`);
    return ml.value.double ?? 0;
  }

  async #handleOf(model: Model, signal: AbortSignal | undefined): Promise<Message> {
    const send = async (): Promise<Held> => {
      const path = await this.#staging.send(model, signal);
      return this.#keep(await this.#make({ load: { operator: operatorOf(model), path } }, signal), model);
    };
    const shared = await this.#held.get(model.data as object, send);
    return (suits(shared, model) ? shared : await this.#held.get(model, send)).handle;
  }

  async #make(command: Message, signal: AbortSignal | undefined): Promise<Message> {
    const handle = (await this.#client.run({ ml: command }, signal)).ml?.made?.model;
    if (handle) return handle;
    throw new SparkError('Spark gave no model. Kindling needs Spark 4.1 or later.');
  }

  /** The server's model lasts for as long as anything here refers to what it learnt. */
  #keep(handle: Message, model: Model): Held {
    this.#forgotten.register(model.data as object, handle);
    return { handle, params: [...model.paramState.explicit.keys()] };
  }

  #release(handle: Message): void {
    if (this.#client.isConnected)
      this.#client.inBackground(this.#client.run({ ml: { release: { models: [handle] } } }));
  }
}
