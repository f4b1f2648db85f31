// What the round trips leave out: real rows, an older Spark's forest, and models fitted with Kindling's own options.
import { join } from 'node:path';
import { DecisionTreeClassifier, RandomForestClassificationModel, Session, Stage, Vectors } from 'kindling-ml';
import { beforeAll, describe, expect, it } from 'vitest';
import { flightsToLearnFrom } from '../../../../examples/flight-delay-tree.data.js';
import { expectClose, hasSharedData, sharedFile, temporaryFolder } from '../../../../test/support/index.js';
import { onLiveSpark } from '../../../../test/support/spark.js';
import { frameOf } from '../support/contract.js';
import { ARITIES, learner, makeRows, uniforms } from './rows.js';

const ON_SPARK = `
  import shutil
  from pyspark.ml.classification import *
  from pyspark.ml.linalg import Vectors
  folder = given["folder"]
  frame = lambda vectors: spark.createDataFrame([(Vectors.dense(x),) for x in vectors], ["features"])
  chances = lambda model, vectors: [row.probability for row in model.transform(frame(vectors)).collect()]
  boosted = GBTClassificationModel.load(f"{folder}/boosted")
  result = {"boosted": chances(boosted, given["vectors"])}

  # The layout before Spark 3: no rawCount, and no defaults apart from the params.
  boosted.save(f"{folder}/new")
  shutil.copytree(f"{folder}/boosted/treesMetadata", f"{folder}/old/treesMetadata")
  nodes = spark.read.parquet(f"{folder}/new/data")
  nodes.withColumn("nodeData", nodes.nodeData.dropFields("rawCount")).repartition(2).write.parquet(f"{folder}/old/data")
  import json
  metadata = json.loads(spark.read.text(f"{folder}/new/metadata").first()[0])
  metadata.update(sparkVersion="2.3.0", paramMap={**metadata.pop("defaultParamMap"), **metadata["paramMap"]})
  metadata.pop("numClasses", None)
  spark.createDataFrame([(json.dumps(metadata),)]).coalesce(1).write.text(f"{folder}/old/metadata")

  if "forest" in given:
      result["forest"] = chances(RandomForestClassificationModel.load(given["forest"]), given["students"])
      nominal = [{"idx": slot, "num_vals": count} for slot, count in enumerate(given["counts"]) if count]
      metadata = {"ml_attr": {"attrs": {"nominal": nominal}, "num_attrs": len(given["counts"])}}
      train, test = (spark.read.parquet(f"{folder}/{name}.parquet").withMetadata("features", metadata) for name in ("train", "test"))
      tree = DecisionTreeClassifier(maxDepth=9, maxBins=7000).fit(train)
      result["flights"] = [tree.numNodes, tree.transform(test).selectExpr("avg(int(prediction != label))").first()[0]]
`;

const folder = temporaryFolder();
const uniform = uniforms(4);
const students = Array.from({ length: 200 }, () => Array.from({ length: 36 }, () => Math.floor(uniform() ** 3 * 40)));
// Slot 4 has 12 categories, so a few of these rows have one that was never seen.
const vectors = makeRows(200, 3).map(({ features }, i) => [...features.toArray()].with(4, i % 15));
const forest = sharedFile('spark-models/random-forest-classifier-3.5.1');
let boosted: number[][];
let flights: number[];
let spark: { boosted: number[][]; forest: number[][]; flights: number[] };

async function fitFlights(): Promise<object> {
  await using session = await Session.create();
  const [train, test] = await flightsToLearnFrom(session, sharedFile('flights/year2005.csv.gz'));
  await train.write.parquet(join(folder, 'train.parquet'));
  await test.write.parquet(join(folder, 'test.parquet'));
  const tree = await new DecisionTreeClassifier({ maxDepth: 9, maxBins: 7000 }).fit(train);
  const rows = await tree.transform(test).collect();
  flights = [tree.numNodes, rows.filter(({ prediction, label }) => prediction !== label).length / rows.length];
  const { slots } = train.schema.field('features').metadata;
  return { forest, students, counts: slots.map(({ numCategories = 0 }) => numCategories) };
}

beforeAll(async () => {
  const params = { labelCol: 'binary', secondOrder: true, maxIter: 5, categoricalFeatures: ARITIES };
  const model = await learner('GBTClassifier', params).fit(await frameOf(makeRows(500)));
  await model.save(join(folder, 'boosted'), { sparkCompatible: true });
  boosted = vectors.map((x) => [...model.predictProbability(x).values]);
  spark = await onLiveSpark(ON_SPARK, { folder, vectors, ...(hasSharedData && (await fitFlights())) });
});

it('Spark predicts the same from second-order boosting, for unseen categories too', () => {
  expectClose(boosted, spark.boosted, 1e-9);
});

it('reads trees in the layout of Spark 2.3', async () => {
  const model = await Stage.load(join(folder, 'old'));
  expectClose(
    vectors.map((x) => model.transformRow({ features: Vectors.dense(x) }).probability),
    spark.boosted,
    1e-9,
  );
});

describe.skipIf(!hasSharedData)('on public data', () => {
  it('predicts as Spark does from the forest that Spark 3.5 saved', async () => {
    const model = await RandomForestClassificationModel.load(forest);
    expectClose(
      students.map((x) => model.predictProbability(x)),
      spark.forest,
      1e-9,
    );
  });

  it("has the size and the error rate of Spark's tree of flight delays", () => {
    expect(flights).toEqual(spark.flights);
  });
});
