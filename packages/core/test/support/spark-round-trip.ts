// Sends stages to a live Spark and back, for *.spark.test.ts. All the cases of one call share one JVM.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Pipeline, PipelineModel, type Estimator, type Transformer } from '@kindling/core';
import { batchFromRows, fieldsOfRows, readParquetFiles, rowsOf, writeParquetFile } from '@kindling/engine';
import { globSync } from 'tinyglobby';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { onLiveSpark } from '../../../../test/support/spark.js';
import { expectSame, frameOf } from './contract.js';

/** A stage to exchange with Spark. */
export interface RoundTripCase {
  readonly make: () => Estimator | Transformer;
  readonly rows: readonly object[];
  /** How far predictions may differ: 1e-9 by default. */
  readonly tolerance?: number;
}

// The JVM's own loaders are used, so that Python's wrappers can hide nothing.
const ON_SPARK = `
  from pyspark.sql import DataFrame
  ml = spark._jvm.org.apache.spark.ml
  result = {}
  for name, folder in given.items():
      try:
          rows = spark.read.parquet(f"{folder}/rows.parquet").coalesce(1)._jdf
          theirs = ml.Pipeline.load(f"{folder}/unfitted").fit(rows)
          theirs.save(f"{folder}/theirs")
          for key, model in (("ours", ml.PipelineModel.load(f"{folder}/ours")), ("theirs", theirs)):
              DataFrame(model.transform(rows), spark).orderBy("rowNumber").coalesce(1).write.parquet(f"{folder}/{key}-output")
      except Exception as error:
          result[name] = str(error)[:1500]
`;

/**
 * Declares two tests a case. Spark loads the model that Kindling fitted, and predicts the same. Spark also loads the
 * unfitted stage, fits and saves it, and Kindling loads that and predicts the same.
 */
export function sparkRoundTrips(cases: Readonly<Record<string, RoundTripCase>>): void {
  const root = mkdtempSync(join(tmpdir(), 'kindling-round-trip-'));
  const folders = Object.fromEntries(Object.keys(cases).map((name, index) => [name, join(root, String(index))]));
  const numbered = (name: string): object[] => cases[name].rows.map((row, rowNumber) => ({ rowNumber, ...row }));
  const ours = new Map<string, Transformer>();
  let failures: Record<string, string>;

  beforeAll(async () => {
    for (const [name, folder] of Object.entries(folders)) {
      const rows = numbered(name);
      const pipeline = new Pipeline({ stages: [cases[name].make()] });
      const model = await pipeline.fit(await frameOf(rows));
      ours.set(name, model);
      await pipeline.save(join(folder, 'unfitted'), { sparkCompatible: true });
      await model.save(join(folder, 'ours'), { sparkCompatible: true });
      const fields = fieldsOfRows(rows);
      await writeParquetFile(join(folder, 'rows.parquet'), fields, [batchFromRows(fields, rows)]);
    }
    failures = await onLiveSpark(ON_SPARK, folders);
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  describe.each(Object.entries(folders))('%s', (name, folder) => {
    async function expectAsOnSpark(key: string, load: () => Promise<Transformer>): Promise<void> {
      if (failures[name]) throw new Error(`Spark failed:\n${failures[name]}`);
      const { batch } = await readParquetFiles(
        globSync('*.parquet', { cwd: join(folder, `${key}-output`), absolute: true }),
      );
      const output = await (await load()).transform(await frameOf(numbered(name))).collect();
      expectSame(output, rowsOf(batch), cases[name].tolerance ?? 1e-9);
    }

    it('goes from Kindling to Spark', () => expectAsOnSpark('ours', async () => ours.get(name)!));
    it('goes from Spark to Kindling', () =>
      expectAsOnSpark('theirs', () => PipelineModel.load(join(folder, 'theirs'))));
  });
}
