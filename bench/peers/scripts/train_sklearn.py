"""What `kindling train logistic` does, with pandas and scikit-learn. Arguments: the CSV file, the model's path, the cores."""
import sys

import joblib
import pandas as pd
import pyarrow
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

path, model_path, cores = sys.argv[1:]
pyarrow.set_cpu_count(int(cores))
rows = pd.read_csv(path, engine="pyarrow")
train, test = train_test_split(rows, test_size=0.2, random_state=42)
kinds, numbers = ([name for name in rows if name.startswith(prefix)] for prefix in ("kind", "number"))
columns = make_column_transformer(
    (OneHotEncoder(handle_unknown="ignore"), kinds),
    (make_pipeline(SimpleImputer(copy=False), StandardScaler(copy=False)), numbers),
    sparse_threshold=1,
)
model = make_pipeline(columns, LogisticRegression()).fit(train, train.label)
print(roc_auc_score(test.label, model.decision_function(test)))
joblib.dump(model, model_path)
