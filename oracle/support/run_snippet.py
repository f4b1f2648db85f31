"""Runs Python on a live Spark. The argument is a folder with snippet.py and given.json; result.json is added."""
import json
import sys
from pathlib import Path

from spark_tools import start_oracle_spark, write_json

folder = Path(sys.argv[1])
scope = {"spark": start_oracle_spark(), "given": json.loads((folder / "given.json").read_text()), "result": None}
exec(compile((folder / "snippet.py").read_text(), "snippet.py", "exec"), scope)
write_json(folder / "result.json", scope["result"])
scope["spark"].stop()
