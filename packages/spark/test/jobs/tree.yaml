vars: { folder: . }
source:
  path: ${folder}/customers.csv
preparation:
  - filter: age >= 21
stages:
  - StringIndexer: { inputCol: plan, outputCol: planIndex }
  - VectorAssembler: { inputCols: [age, spend, planIndex], outputCol: features }
  - DecisionTreeClassifier: { labelCol: churned, maxDepth: 4 }
