import type { DataFrame, Field, Schema } from '@kindling/engine';
import type { ParamMap } from '../params/param-map.js';
import { checkParam, param } from '../params/param-spec.js';
import { listOf, objectOf } from '../params/param-types.js';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import { backendOf } from './backend.js';
import { Estimator } from './estimator.js';
import type { FitContext } from './fit-context.js';
import { Model } from './model.js';
import { defineStage } from './registry.js';
import type { Stage } from './stage.js';
import { Transformer } from './transformer.js';
import { withVectorSizes } from './vector-sizes.js';

/** What a pipeline is made of. */
export type PipelineStage = Transformer | Estimator;

/** What stands in a fitted pipeline for a stage of type `T`. */
type Fitted<T> = T extends { fit(...args: never[]): Promise<infer M> } ? M : T;

/** The stages of a fitted pipeline, each with its own type. */
export type FittedStages<T extends readonly PipelineStage[]> = {
  readonly [I in keyof T]: Extract<Fitted<T[I]>, Transformer>;
};

const isStage = (value: unknown): value is PipelineStage => value instanceof Transformer || value instanceof Estimator;
const isTransformer = (value: unknown): value is Transformer => value instanceof Transformer;

const PARAMS = {
  stages: param.of(listOf(objectOf('Stage', 'a transformer or an estimator', isStage)))('The stages, in order.'),
};
const FITTED_STAGES = param.of(listOf(objectOf('Transformer', 'a transformer or a model', isTransformer)))('');

const stageFolder = (uid: string, index: number, count: number): string =>
  `stages/${String(index).padStart(String(count).length, '0')}_${uid}`;

async function writeStages(out: StageWriter, stages: readonly Stage[]): Promise<void> {
  out.addParams({ stageUids: stages.map((stage) => stage.uid) });
  for (const [index, stage] of stages.entries()) await out.stage(stageFolder(stage.uid, index, stages.length), stage);
}

async function readStages(saved: StageReader): Promise<Stage[]> {
  const uids = saved.paramMap.stageUids as string[];
  const stages: Stage[] = [];
  for (const [index, uid] of uids.entries()) stages.push(await saved.stage(stageFolder(uid, index, uids.length)));
  return stages;
}

/** Stages in order. Fitting it fits each estimator on what the stages before it give. */
export class Pipeline<const T extends readonly PipelineStage[] = readonly PipelineStage[]> extends Estimator<
  typeof PARAMS,
  PipelineModel<FittedStages<T>>
> {
  static {
    defineStage(this, {
      sparkClass: 'Pipeline',
      doc: 'Runs stages in order, fitting each estimator on what the stages before it give.',
      params: PARAMS,
      composite: true,
      ignoredParams: ['stageUids', 'language'],
    });
  }

  // oxlint-disable-next-line no-useless-constructor -- it lets TypeScript infer each stage's type.
  constructor(options?: { readonly stages?: T }) {
    super(options);
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<Stage> {
    return new Pipeline({ stages: (await readStages(saved)) as PipelineStage[] });
  }

  /** The stages, in order. */
  get stages(): T {
    return this.required('stages') as T;
  }

  override transformSchema(schema: Schema): Schema {
    return this.stages.reduce((current, stage) => stage.transformSchema(current), schema);
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await writeStages(out, this.stages);
  }

  /** @internal */
  protected outputFields(schema: Schema): readonly Field[] {
    return this.transformSchema(schema).fields.filter((field) => !schema.has(field.name));
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<PipelineModel<FittedStages<T>>> {
    const lastEstimator = this.stages.findLastIndex((stage) => stage instanceof Estimator);
    const readsAgain = this.stages.findIndex((stage) => stage instanceof Estimator) < lastEstimator;
    const read = this.descendants().flatMap((stage) => (stage as Stage).columnsRead(df.schema));
    using _sources = readsAgain ? await df.select(...new Set(read)).pin() : undefined;
    const fitted: Transformer[] = [];
    let current = df;
    for (const [index, stage] of this.stages.entries()) {
      const transformer = stage instanceof Estimator ? await stage.fitWithin(current, context.child(index)) : stage;
      fitted.push(transformer);
      if (index >= lastEstimator) continue;
      // Without the size of each vector that it joins, an assembler cannot tell a learner which slots are categories.
      const joined = transformer.definition.name === 'VectorAssembler' && !backendOf(df);
      current = transformer.transform(
        joined ? await withVectorSizes(current, transformer.columnsRead(current.schema)) : current,
      );
    }
    return new PipelineModel(fitted as unknown as FittedStages<T>);
  }
}

/** A fitted pipeline: transformers in order. */
export class PipelineModel<const T extends readonly Transformer[] = readonly Transformer[]> extends Model<
  Record<never, never>,
  T
> {
  static {
    defineStage(this, {
      sparkClass: 'PipelineModel',
      doc: 'A fitted pipeline, which runs its transformers in order.',
      params: {},
      composite: true,
      ignoredParams: ['stageUids', 'language'],
    });
  }

  /** Joins transformers and fitted models into one. */
  constructor(stages: T) {
    super(checkParam('PipelineModel', 'stages', FITTED_STAGES, stages) as T);
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<Stage> {
    return new PipelineModel((await readStages(saved)) as Transformer[]);
  }

  /** The fitted stages, in order. */
  get stages(): T {
    return this.data;
  }

  /** @internal */
  override get revision(): number {
    let sum = 0;
    for (const stage of this.data) sum += stage.revision;
    return sum;
  }

  /** @internal */
  override children(): T {
    return this.data;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await writeStages(out, this.data);
  }

  /** @internal */
  protected override copyData(extra: ParamMap): T {
    return this.data.map((stage) => stage.copy(extra)) as unknown as T;
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    return this.data.reduce((current, stage) => stage.transform(current), df);
  }
}
