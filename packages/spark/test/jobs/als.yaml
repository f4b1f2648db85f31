vars: { folder: . }
source:
  path: ${folder}/ratings.csv
stages:
  - ALS: { rank: 3, maxIter: 5, regParam: 0.05, seed: 1, numUserBlocks: 2, numItemBlocks: 2, coldStartStrategy: drop }
evaluation:
  evaluators:
    - RegressionEvaluator: { labelCol: rating }
