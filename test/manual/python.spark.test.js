import { join } from 'node:path';
import { PipelineModel } from 'kindling-ml';
import { expect, test } from 'vitest';
import { expectClose, temporaryFolder } from '../support/index.js';
import { onLiveSpark } from '../support/spark.js';
import { blocksOf, PAGES, runPage } from './run-page.js';

const folder = temporaryFolder();

test("the manual's Python runs, and its job fits the model that the JavaScript beside it does", async () => {
  const pythonOf = (page) => blocksOf(page).flatMap(({ language, code }) => (language === 'python' ? code : []));
  const pages = PAGES.filter((page) => page !== 'docs/benchmarks.md' && pythonOf(page).length > 0);
  for (const page of pages) await runPage(page, join(folder, page));
  const slopes = async () =>
    (await PipelineModel.load(join(folder, 'docs/pyspark.md/churn-model'))).stages.at(-1).coefficients;
  const ours = await slopes();
  // Spark starts relative paths from its own folder.
  const sources = pages.flatMap((page) =>
    pythonOf(page).map((code) => code.replaceAll(/(?<=\.(?:csv|load|save)\(")/g, `${join(folder, page)}/`)),
  );
  const theirs = await onLiveSpark(
    [...sources, 'result = model.stages[-1].coefficients.toArray().tolist()'].join('\n'),
  );
  expect(theirs).toHaveLength(2);
  expectClose(ours, theirs, 1e-6);
});
