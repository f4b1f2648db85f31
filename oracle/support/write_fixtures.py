"""Runs oracle scripts in one JVM. Arguments: the output folder, then the scripts."""
import sys
import time
import traceback
from pathlib import Path

from spark_tools import load_script, start_oracle_spark, write_json

folder, *scripts = map(Path, sys.argv[1:])
spark = start_oracle_spark()
failed = False
for script in scripts:
    started = time.perf_counter()
    try:
        area = load_script(script)
        # A session of its own keeps one script's settings and views from the next.
        values = area.build(spark.newSession())
        header = {"sparkVersion": spark.version, "repeatsWithin": getattr(area, "REPEATS_WITHIN", 1e-7)}
        write_json(folder / f"{script.stem}.json", {**header, **values})
        print(f"{script.stem}: {time.perf_counter() - started:.1f} s", flush=True)
    except Exception:
        traceback.print_exc()
        failed = True
spark.stop()
sys.exit(1 if failed else 0)
