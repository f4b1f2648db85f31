import { ALSModel, type Id } from '@kindling/core';
import { col, explode, quote, type Session, type DataFrame } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import type { ReadFlags } from '../data/read-data.js';
import { checkOutput, writeRows, type OutputFlags } from '../data/write-rows.js';
import { columnsNamedBy, flattenStages, loadModel, outputsOf } from '../models/outline.js';
import { readDataFor } from '../models/suit-data.js';
import type { CommandContext } from '../run.js';

interface RecommendFlags extends ReadFlags, OutputFlags {
  readonly user?: readonly string[];
  readonly top: number;
  readonly exclude?: string;
}

async function loadAls(path: string): Promise<ALSModel> {
  const stages = flattenStages(await loadModel(path));
  const model = stages.find((stage) => stage instanceof ALSModel);
  if (!model)
    throw new ParamError(
      `${JSON.stringify(path)} has no ALS model, so it cannot recommend. Make one with kindling train als.`,
    );
  const made = stages.slice(0, stages.indexOf(model)).flatMap(outputsOf);
  const derived = columnsNamedBy(model, 'userCol', 'itemCol').find((name) => made.includes(name));
  if (derived === undefined) return model;
  throw new ParamError(
    `An earlier stage of this pipeline makes the ids in ${quote(derived)}, so they are not those of your data. ` +
      'Give ALS the original ids, which may be strings, or recommend from a script.',
  );
}

/** The users that `--user` names, as ids of the model's own kind. */
function usersOf(model: ALSModel, texts: readonly string[], session: Session): DataFrame {
  const isText = model.userFactors.schema.field('id').type === 'string';
  const rows = texts.map((text) => {
    const isWhole = /^-?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
    const id: Id | undefined = isText ? text : isWhole ? BigInt(text) : undefined;
    if (id !== undefined && model.data.recommender.hasUser(id)) return { [model.params.userCol]: id };
    throw new DataError(
      `The model has no user ${quote(text)}. It knows only the users of the rows that it was trained on.`,
    );
  });
  return session.fromRows(rows);
}

/** `kindling recommend <model>`: a row for each recommendation, each user's best first. */
export default async function recommend(
  [path]: string[],
  options: RecommendFlags,
  context: CommandContext,
): Promise<void> {
  await checkOutput(options);
  const session = await context.session();
  const model = await loadAls(path);
  const { userCol, itemCol } = model.params;
  const exclude =
    options.exclude === undefined ? undefined : (await readDataFor(model, options.exclude, options, context)).data;
  const lists = options.user
    ? model.recommendForUserSubset(usersOf(model, options.user, session), options.top, { exclude })
    : model.recommendForAllUsers(options.top, { exclude, session });
  const rows = lists
    .withSignal(context.signal)
    .select(col(userCol).alias('user'), explode('recommendations').alias('entry'))
    .select(
      col('user').alias(userCol),
      col('entry').getField(itemCol).alias(itemCol),
      col('entry').getField('rating').alias('rating'),
    );
  await writeRows(rows, options, context, { escapeFormulas: true });
}
