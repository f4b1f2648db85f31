// Training on a table: choose and prepare the columns, fit, and join it all into one model that takes raw rows.
import { PipelineModel, type Estimator } from '@kindling/core';
import { col, quote, type DataFrame, type Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { profileColumns } from '../data/profile.js';
import { assess, evaluatorsFor, hasValue } from '../models/assess.js';
import { columnsNamedBy, predictionsOf, type Task } from '../models/outline.js';
import type { CommandContext } from '../run.js';
import { counted } from '../terminal/format.js';
import { fitWithBins } from './bins.js';
import { measuring } from './measuring.js';
import { Preparation, type Encoding } from './preparation.js';
import { decideRole, type Role } from './roles.js';
import { applySettings, gridOf, withTuning } from './settings.js';
import { likelyTask, NO_TARGET, targetOf, type Target } from './target.js';
import { holdOut, type Trained, type Trainer, type TrainOptions } from './trainer.js';

/** An algorithm that learns from a vector of features. */
export interface TabularAlgorithm {
  /** Its estimator for each task that it can do. */
  readonly learners: Partial<Record<Task, () => Estimator>>;
  encoding(learner: Estimator): Encoding;
  /** Params that suit features of these roles and this many rows, unless the user sets them. */
  defaults?(roles: ReadonlySet<Role>, rows: number): Record<string, unknown>;
}

const PROFILED_ROWS = 16_000;
const OUTPUT_COLUMNS = ['prediction', 'rawPrediction', 'probability'];

function namesIn(list: string | undefined, schema: Schema, flag: string): string[] | undefined {
  const names =
    list === undefined || schema.has(list)
      ? list
      : list.split(',').map((name) => (schema.has(name) ? name : name.trim()));
  return names === undefined ? undefined : [names].flat().map((name) => schema.field(name, flag).name);
}

function labelOf({ label }: TrainOptions, schema: Schema, clusters: boolean): string | undefined {
  const name = label ?? (!clusters && schema.has('label') ? 'label' : undefined);
  if (name !== undefined) return schema.field(name, '--label').name;
  if (clusters) return undefined;
  throw new ParamError(
    `Say which column to predict, with --label. The columns are ${schema.names.map(quote).join(', ')}.`,
  );
}

/** The columns that may be features, whether the user named each, and why the others may not. */
function candidatesOf(
  options: TrainOptions,
  schema: Schema,
  label: string | undefined,
): { asked: Map<string, 'feature' | 'text' | undefined>; uses: Map<string, string> } {
  const features = namesIn(options.features, schema, '--features');
  const excluded = namesIn(options.exclude, schema, '--exclude') ?? [];
  const texts = (options.text ?? []).flatMap((list) => namesIn(list, schema, '--text') ?? []);
  if (label !== undefined && [...(features ?? []), ...texts].includes(label)) {
    throw new ParamError(`${quote(label)} is the label, so it cannot be a feature too.`);
  }
  const [asked, uses] = [new Map<string, 'feature' | 'text' | undefined>(), new Map<string, string>()];
  for (const name of schema.names.filter((each) => each !== label)) {
    if (excluded.includes(name)) uses.set(name, 'left out: in --exclude');
    else if (OUTPUT_COLUMNS.includes(name)) uses.set(name, "left out: the model's output has this name");
    else if (texts.includes(name)) asked.set(name, 'text');
    else if (features && !features.includes(name)) uses.set(name, 'left out: not in --features');
    else asked.set(name, features && 'feature');
  }
  return { asked, uses };
}

async function chooseTarget(
  data: DataFrame,
  label: string,
  tasks: Task[],
  { task }: TrainOptions,
  { progress }: CommandContext,
): Promise<Target> {
  const [profile] = await profileColumns(data.select(col(label)));
  if (profile.present === 0) throw new DataError(`The label ${quote(label)} has no values.`);
  if (profile.missing > 0) progress.note(`Left out ${counted(profile.missing, 'row')} with no ${label}.`);
  return targetOf(profile, task ?? (tasks.length === 1 ? tasks[0] : likelyTask(profile)));
}

function checkFlags({ user, item, task }: TrainOptions, tasks: readonly Task[]): void {
  if (user !== undefined || item !== undefined) throw new ParamError('--user and --item are for als alone.');
  if (task && !tasks.includes(task))
    throw new ParamError(`This algorithm does ${tasks.join(' and ')}, not ${task}. Leave out --task.`);
}

/** The columns that `train` names itself, and what to do instead of setting each. */
const OWN_COLUMNS = {
  labelCol: 'Use --label.',
  featuresCol: 'Use --features.',
  predictionCol: 'Write a job file to name it otherwise than "prediction".',
};

function checkColumns(learner: Estimator, label: string | undefined): void {
  for (const [name, cure] of Object.entries(OWN_COLUMNS))
    if (learner.hasParam(name) && learner.isSet(name)) throw new ParamError(`train sets ${name} itself. ${cure}`);
  if (label !== undefined && predictionsOf(learner).includes(label))
    throw new ParamError(`The label cannot be named ${quote(label)}, as the model's output is. Rename the column.`);
}

/** The trainer of an algorithm. */
export function tabular(algorithm: TabularAlgorithm): Trainer {
  const tasks = Object.keys(algorithm.learners) as Task[];
  return async (file, options, context, fitter): Promise<Trained> => {
    const { progress, signal } = context;
    checkFlags(options, tasks);
    const label = labelOf(options, file.schema, tasks.includes('clustering'));
    const { asked, uses } = candidatesOf(options, file.schema, label);
    const weights = (options.set ?? []).flatMap(
      (text) => /^(?:weight|validationIndicator)Col=(.+)$/s.exec(text)?.slice(1) ?? [],
    );
    const kept = file.columns.filter((name) => asked.has(name) || name === label || weights.includes(name));
    const data = await progress.phase('load', 'Loading', () => file.select(kept.map(col)).cache());
    if ((await data.count()) === 0) throw new DataError('The data has no rows.');

    const supervised = label !== undefined && !tasks.includes('clustering');
    const target = supervised ? await chooseTarget(data, label, tasks, options, context) : NO_TARGET;
    if (label !== undefined) uses.set(label, supervised ? target.use : 'left out: clustering takes no label');
    const learner = applySettings(algorithm.learners[target.task]!(), options);
    checkColumns(learner, supervised ? label : undefined);
    gridOf(learner, options);
    for (const name of columnsNamedBy(learner, 'weightCol', 'validationIndicatorCol')) {
      asked.delete(name);
      uses.set(name, name === learner.params.weightCol ? 'weight' : 'marks validation rows');
    }

    const { training, ...split } = await holdOut(supervised ? data.filter(hasValue(data, label)) : data, options);
    const prepared = await progress.phase('prepare', 'Preparing the features', async () => {
      const [preparation, roles] = [new Preparation(algorithm.encoding(learner)), new Set<Role>()];
      const stride = Math.ceil(split.trainRows / PROFILED_ROWS);
      for (const profile of asked.size === 0
        ? []
        : await profileColumns(training.select([...asked.keys()].map(col)), stride)) {
        const decision = decideRole(profile, asked.get(profile.name));
        uses.set(
          profile.name,
          decision.role ? preparation.add(profile, decision.role) : `left out: ${decision.reason}`,
        );
        if (decision.role) roles.add(decision.role);
      }
      if (roles.size === 0) {
        const reasons = [...uses].slice(0, 8).map(([name, use]) => ` ${quote(name)}: ${use}.`);
        throw new DataError(
          `No column is left to learn from.${reasons.join('')} Name columns to use anyway with --features or --text.`,
        );
      }
      const { stages, featuresCol } = preparation.build(file.schema.has('features') ? 'features__all' : 'features');
      const defaults = Object.entries(algorithm.defaults?.(roles, split.trainRows) ?? {}).filter(
        ([name]) => !learner.isSet(name),
      );
      learner.set({ ...Object.fromEntries(defaults), ...target.columns, featuresCol });
      return fitWithBins(stages, preparation.numberProfiles, training, signal);
    });

    const [evaluator] = evaluatorsFor(learner, target.task, target.numClasses);
    const features = new PipelineModel([...target.before, ...prepared]).transform(training);
    const fitted = await fitter.fitOnFeatures(withTuning(learner, evaluator, options), features);
    // New rows often have the label's column with nothing in it.
    const lenient = target.before.map((indexer) => indexer.copy({ handleInvalid: 'keep' }));
    const model = new PipelineModel([...lenient, ...prepared, fitted, ...target.after]);
    const assessment = await measuring(model, options.out, context, () => assess(model, split.measured));
    return { model, assessment, ...split, columns: file.columns.map((name) => ({ name, use: uses.get(name) ?? '' })) };
  };
}
