import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Stage, type Transformer } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { hasSharedData, sharedFile, temporaryFolder } from '../../../test/support/index.js';
import { expectSame } from './support/contract.js';
import { SPARK_MODELS, sparkModel } from './support/spark-models.js';

const folder = temporaryFolder();

describe.skipIf(!hasSharedData)('models that other people saved with Spark', () => {
  it('are all listed', () => {
    expect(readdirSync(sharedFile('spark-models')).sort()).toEqual(SPARK_MODELS);
  });

  it.each(SPARK_MODELS)('%s loads, predicts, and predicts the same once Kindling has saved it', async (name) => {
    const { model, rows } = await sparkModel(name);
    await model.save(join(folder, name), { sparkCompatible: true });
    const again = (await Stage.load(join(folder, name))) as Transformer;
    for (const row of rows) {
      expect(Number.isFinite(model.transformRow(row).prediction)).toBe(true);
      expectSame(again.transformRow(row), model.transformRow(row));
    }
  });
});
