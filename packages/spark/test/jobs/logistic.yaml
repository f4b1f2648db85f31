vars: { folder: . }
source:
  path: ${folder}/customers.csv
stages:
  - StringIndexer: { inputCol: plan, outputCol: planIndex }
  - OneHotEncoder: { inputCol: planIndex, outputCol: planVector }
  - VectorAssembler: { inputCols: [age, spend, planVector], outputCol: features }
  - LogisticRegression: { labelCol: churned, regParam: 0.01 }
evaluation:
  evaluators:
    - BinaryClassificationEvaluator: { labelCol: churned }
    - MulticlassClassificationEvaluator: { labelCol: churned, metricName: logLoss }
