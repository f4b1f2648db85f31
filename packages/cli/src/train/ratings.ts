// `kindling train als`
import { ALS, ParamMap } from '@kindling/core';
import { col, quoteList, type Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { assess, evaluatorsFor, hasValue } from '../models/assess.js';
import { counted } from '../terminal/format.js';
import { measuring } from './measuring.js';
import { applySettings, gridOf, withTuning } from './settings.js';
import { holdOut, type Trainer, type TrainOptions } from './trainer.js';

const USES = ['user', 'item', 'rating'];

function checkFlags(options: TrainOptions): void {
  const stray = (['features', 'exclude', 'text', 'task'] as const).find((flag) => options[flag] !== undefined);
  if (stray) throw new ParamError(`als learns from --user, --item and --label alone. Leave out --${stray}.`);
}

/** The columns of user, item and rating. The last is "" when implicit feedback has no counts. */
function columnsOf(options: TrainOptions, schema: Schema, { params }: ALS): string[] {
  const { names } = schema;
  const isHeaderless = names.length >= 2 && names.every((name, i) => name === `_c${i}`);
  const usual = isHeaderless ? names : [params.userCol, params.itemCol, params.ratingCol];
  return (['user', 'item', 'label'] as const).map((flag, i) => {
    const name = options[flag] ?? (schema.has(usual[i]) ? usual[i] : undefined);
    if (name !== undefined) return schema.field(name, `--${flag}`).name;
    if (flag === 'label' && params.implicitPrefs) return '';
    const otherwise = flag === 'label' ? ', or add --set implicitPrefs=true to count every row as 1' : '';
    throw new ParamError(
      `Name the column of ${USES[i]}s with --${flag}${otherwise}. The columns are ${quoteList(names, 30)}.`,
    );
  });
}

/** Fits ALS, and measures its predicted ratings or, for implicit feedback, its recommendations. */
export const trainAls: Trainer = async (file, options, context, fitter) => {
  const { progress } = context;
  checkFlags(options);
  const als = applySettings(new ALS(options.report === undefined ? {} : { trackLoss: true }), options) as ALS;
  const [userCol, itemCol, ratingCol] = columnsOf(options, file.schema, als);
  const names = [userCol, itemCol, ratingCol].filter((name) => name !== '');
  if (new Set(names).size < names.length)
    throw new ParamError('--user, --item and --label must name different columns.');
  const grid = gridOf(als, options);
  if (grid?.some((candidate) => als.copy(candidate).params.implicitPrefs)) {
    throw new ParamError(
      '--grid and --folds compare predicted ratings, which implicit feedback does not have. Train once for each value.',
    );
  }
  const { coldStartStrategy } = als.params;
  // One NaN would spoil a fold's metric.
  als.set({ userCol, itemCol, ratingCol, ...(grid && { coldStartStrategy: 'drop' }) });
  als.transformSchema(file.select(names.map(col)).schema);

  const all = await progress.phase('load', 'Loading', () => file.select(names.map(col)).cache());
  const complete = all.filter(names.map((name) => hasValue(all, name)).reduce((both, next) => both.and(next)));
  const { training, ...split } = await holdOut(complete, options);
  const missing = (await all.count()) - split.trainRows - split.testRows;
  if (split.trainRows === 0) throw new DataError(`No row has a value in each of ${quoteList(names)}.`);
  if (missing > 0) progress.note(`Left out ${counted(missing, 'row')} with a missing user, item or rating.`);

  const fitted = await fitter.fit(
    grid ? withTuning(als, evaluatorsFor(als, 'regression', 0)[0], options) : als,
    training,
  );
  const model = grid ? fitted.copy(new ParamMap([[als.getParam('coldStartStrategy'), coldStartStrategy]])) : fitted;
  const seen = split.testRows > 0 ? training : undefined;
  const assessment = await measuring(model, options.out, context, () => assess(model, split.measured, seen));
  const unknown = als.params.implicitPrefs ? 0 : split.testRows - assessment.rows;
  if (unknown > 0)
    progress.note(
      `The metrics leave out ${counted(unknown, 'held-out row')} whose user or item is not in the training rows.`,
    );
  const columns = file.columns.map((name) => ({ name, use: USES[names.indexOf(name)] ?? 'left out' }));
  return { model, assessment, ...split, columns };
};
