"""Loading files: pandas for CSV, pyarrow for Parquet."""
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

BLOCK_ROWS = 100_000


def make_numeric_csv(folder, params):
    """An id, a label, three counts and 15 measurements: about 160 bytes a row."""
    random = np.random.default_rng(5)
    options = pa.csv.WriteOptions(quoting_header="none")
    writer = None
    for start in range(0, params["rows"], BLOCK_ROWS):
        rows = min(BLOCK_ROWS, params["rows"] - start)
        columns = {"id": np.arange(start, start + rows), "label": random.integers(0, 2, rows)}
        columns |= {f"n{i}": random.integers(0, 10 ** (i + 1), rows) for i in range(3)}
        columns |= {f"x{i}": random.standard_normal(rows).round(6) for i in range(15)}
        table = pa.table(columns)
        writer = writer or pa.csv.CSVWriter(folder / "data.csv", table.schema, write_options=options)
        writer.write(table)
    writer.close()


def pandas_csv(context):
    run = lambda: pd.read_csv(context.folder / "data.csv")
    return {"warm": run, "run": run, "quality": lambda frame: {"rows": len(frame)}}


def pyarrow_parquet(context):
    pa.set_cpu_count(context.cores)
    run = lambda: pa.parquet.read_table(context.params["path"])
    return {"warm": run, "run": run, "quality": lambda table: {"rows": table.num_rows}}
