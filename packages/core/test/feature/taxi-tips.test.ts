import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PipelineModel } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { expectClose, hasSharedData, sharedFile, temporaryFolder } from '../../../../test/support/index.js';
import { runTaxiTips } from './taxi-tips.js';

const folder = temporaryFolder();

describe('the taxi tips example', () => {
  it('learns from rides of its own that cash is not tipped, and saves a model that scores one ride', async () => {
    expect(runTaxiTips('', folder).fromPredictions).toBeGreaterThan(0.9);
    expect(readFileSync(join(folder, 'roc.svg'), 'utf8')).toContain('true positive rate');
    const model = await PipelineModel.load(join(folder, 'model'));
    const ride = { pickupHour: 8, weekdayString: 'Monday', trafficTimeBins: 'AMRush', passengerCount: 1 };
    const predict = (paymentType: number) =>
      model.transformRow({ ...ride, tripTimeSecs: 600, tripDistance: 3, fareAmount: 10, paymentType }).prediction;
    expect([predict(1), predict(2)]).toEqual([1, 0]);
  });

  it.skipIf(!hasSharedData)('gives the areas under ROC that Spark 4.1 gives on the same rides', () => {
    const { fromScores, fromPredictions } = runTaxiTips(sharedFile('nyc-taxi/yellowTaxiData.csv'), folder);
    expectClose([fromScores, fromPredictions], [0.97033, 0.962343], 1e-6);
  });
});
