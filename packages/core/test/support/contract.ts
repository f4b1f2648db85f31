// The contract that every estimator and transformer keeps. A stage's own test file plugs in with `stageContract`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Estimator, Model, ParamMap, Stage, type Transformer } from '@kindling/core';
import { AbortError, SchemaError, Session, typeName, type DataFrame, type Schema } from '@kindling/engine';
import { KindlingError, ParamError, Vector } from '@kindling/linalg';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../../test/support/index.js';

/** A stage, and a few rows that suit it. */
export interface ContractCase {
  /** Makes the stage afresh, with its columns set. Keep it quick: a few iterations are enough. */
  readonly make: () => Estimator | Transformer;
  readonly rows: readonly object[];
  /** The learner reports iterations and keeps checkpoints. It must run at least 3 iterations on these rows. */
  readonly iterative?: boolean;
  /** How far `transformRow` may be from `transform`, for a kernel that sums in another order on one row. */
  readonly rowTolerance?: number;
}

const PARTITIONS = 3;
let sessions: Promise<Session[]> | undefined;

/** Sessions of 2 workers and of 1, with 3 partitions. All test files share them, since idle ones cost nothing. */
export function sharedSessions(): Promise<Session[]> {
  return (sessions ??= Promise.all([2, 1].map((workers) => Session.create({ workers, partitions: PARTITIONS }))));
}

/** A DataFrame of these rows in a shared session. */
export async function frameOf(rows: readonly object[]): Promise<DataFrame> {
  return (await sharedSessions())[0].fromRows(rows);
}

/** The stage's model, or the stage itself if it learns nothing. */
async function fitted(stage: Estimator | Transformer, df: DataFrame): Promise<Transformer> {
  return stage instanceof Estimator ? stage.fit(df) : stage;
}

/** Asserts that two values have one structure, with numbers within `tolerance`, however vectors are stored. */
export function expectSame(actual: unknown, expected: unknown, tolerance = 0): void {
  const settle = (value: unknown, other: unknown): unknown => {
    if (typeof value === 'number') return Math.abs(value - (other as number)) <= tolerance ? other : value;
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    const at = (key: string | number): unknown => (other as Record<string, unknown> | undefined)?.[key];
    if (value instanceof Vector) {
      const { size, indices, values } = value.toSparse();
      const entries = Array.from(indices, (index, i) => [index, values[i]] as const);
      return settle({ size, ...Object.fromEntries(entries.filter(([, x]) => !(Math.abs(x) <= tolerance))) }, other);
    }
    if (Array.isArray(value)) return value.map((item, i) => settle(item, at(i)));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, settle(item, at(key))]));
  };
  const wanted = settle(expected, undefined);
  expect(settle(actual, wanted)).toEqual(wanted);
}

const typesOf = (schema: Schema): string[] => schema.fields.map(({ name, type }) => `${name}: ${typeName(type)}`);
const paramsOf = (stage: Stage): string[] => stage.descendants().map((each) => each.explainParams());

/** Declares the contract's tests for one stage. */
export function stageContract(name: string, { make, rows, iterative, rowTolerance }: ContractCase): void {
  describe(`${name} keeps the stage contract`, () => {
    const folder = temporaryFolder();
    const stage = make();
    let df: DataFrame;
    let model: Transformer;
    let output: object[];
    const scored = (other: Transformer, input = df): Promise<object[]> => other.transform(input).collect();

    beforeAll(async () => {
      df = await frameOf(rows);
      model = await fitted(stage, df);
      output = await scored(model);
    });
    const before = paramsOf(stage);
    afterAll(() => expect(paramsOf(stage), 'the params after all this use').toEqual(before));

    it('documents its params, has valid defaults, and refuses unknown ones', () => {
      for (const each of [stage, model] as Stage[]) {
        expect(each.definition.doc).toMatch(/\.$/);
        for (const [key, spec] of Object.entries(each.definition.params)) {
          expect(spec.doc, key).toMatch(/\.$/);
          expect(each.explainParams()).toContain(`${key}: `);
          if (spec.default !== undefined) each.getParam(key).check(spec.default);
          expect(() => each.copy().set(key, Symbol('wrong')), key).toThrow(ParamError);
        }
        expect(() => each.copy({ noSuchParam: 1 })).toThrow(/no param "noSuchParam"/);
      }
    });

    it('copies with its uid, params and results', async () => {
      expect(make().uid).not.toBe(stage.uid);
      expect(model.uid).toBe(stage.uid);
      if (model instanceof Model && model !== stage) expect(model.parent?.uid).toBe(stage.uid);
      expect(paramsOf(stage.copy(new ParamMap()))).toEqual(before);
      expectSame(await scored(model.copy()), output);
    });

    it('predicts its schema', () => {
      expect(typesOf(stage.transformSchema(df.schema))).toEqual(typesOf(model.transform(df).schema));
      expect(model.transformSchema(df.schema).names).toEqual(Object.keys(output[0]));
    });

    it('names a missing column, and never replaces one', async () => {
      const bare = await frameOf([{ unrelated: 1 }]);
      expect(() => stage.transformSchema(bare.schema)).toThrow(SchemaError);
      await expect(async () => (await fitted(stage, bare)).transform(bare)).rejects.toThrow(SchemaError);
      if (stage.hasParam('statement')) return;
      expect(() => model.transform(model.transform(df))).toThrow(/already exists/);
    });

    it('transforms no rows, and fits none only with a clear outcome', async () => {
      expect(await scored(model, df.limit(0))).toEqual([]);
      const outcome = await fitted(stage, df.limit(0)).catch((error: unknown) => error);
      if (!(outcome instanceof Stage)) expect((outcome as KindlingError).code, String(outcome)).toBe('INVALID_DATA');
      expect(outcome instanceof Stage || outcome instanceof KindlingError).toBe(true);
    });

    it('gives one row what it gives a DataFrame', () => {
      expect(output).toHaveLength(rows.length);
      rows.slice(0, 20).forEach((row, i) => expectSame(model.transformRow(row), output[i], rowTolerance));
    });

    it('gives the same bits with another number of workers', async () => {
      const alone = (await sharedSessions())[1].fromRows(rows);
      expectSame(await scored(await fitted(stage, alone), alone), output);
    });

    it('saves and loads, fitted or not', async () => {
      for (const [index, each] of [...new Set<Stage>([stage, model])].entries()) {
        const path = join(folder, `saved-${index}`);
        await each.save(path);
        const loaded = await Stage.load(path);
        expect([loaded.constructor, loaded.uid, paramsOf(loaded)]).toEqual([
          each.constructor,
          each.uid,
          paramsOf(each),
        ]);
        expect(JSON.parse(readFileSync(join(path, 'metadata', 'part-00000'), 'utf8')).kindling.formatVersion).toBe(1);
        if (each !== model) continue;
        expectSame(await scored(loaded as Transformer), output);
        expect((loaded as Transformer).transformSchema(df.schema).fields).toEqual(model.transform(df).schema.fields);
      }
    });

    if (!(stage instanceof Estimator)) return;

    it('stops when its signal has fired', async () => {
      await expect(stage.fit(df, { signal: AbortSignal.abort() })).rejects.toThrow(AbortError);
    });

    if (!iterative) return;

    it('resumes from a checkpoint to the result of an unbroken fit', async () => {
      const checkpoint = { path: join(folder, 'checkpoints'), everySeconds: 0 };
      const controller = new AbortController();
      const stopAtThird = ({ iteration }: { iteration: number }): unknown => iteration >= 3 && controller.abort();
      const broken = stage.fit(df, { checkpoint, signal: controller.signal, onProgress: stopAtThird });
      await expect(broken).rejects.toThrow(AbortError);
      const otherRows = await frameOf([...rows, rows[0]]);
      await expect(make().fit(otherRows, { checkpoint })).rejects.toThrow(/another job's/);
      const seen: number[] = [];
      const resumed = await make().fit(df, { checkpoint, onProgress: ({ iteration }) => seen.push(iteration) });
      expect(seen, 'iterations run again').not.toContain(1);
      expectSame(await scored(resumed), output);
    });
  });
}
