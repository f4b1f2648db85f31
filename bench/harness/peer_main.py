"""The process of one Python contender (see Contender for the protocol), or of one maker of data."""
import json
import os
import resource
import sys
import time
from pathlib import Path

from spark_tools import load_script, plain, start_spark

LIBRARIES = ["pyspark", "sklearn", "lightgbm", "xgboost", "implicit", "numpy", "scipy", "pandas", "pyarrow"]


class Context:
    """What a contender is given: `folder`, `params`, `cores`, `scale`, earlier contenders' `notes`, and `spark()`."""

    def __init__(self, request):
        self.folder = Path(request["folder"]) if "folder" in request else None
        self.params, self.cores = request["params"], request["cores"]
        self.scale, self.notes = request["scale"], request["notes"]
        self.jvm_pid = None

    def spark(self, memory="8g", settings=None):
        """Spark on this run's cores, with the JVM's vector BLAS and the collector that favours throughput."""
        options = "--add-modules=jdk.incubator.vector -XX:+UseParallelGC"
        session = start_spark(self.cores, memory, {"spark.driver.extraJavaOptions": options, **(settings or {})})
        self.jvm_pid = session.sparkContext._jvm.java.lang.ProcessHandle.current().pid()
        return session

    def peak_bytes(self):
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        status = Path(f"/proc/{self.jvm_pid}/status")
        if status.exists():
            peak += 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
        return peak


def contend(contender, context):
    # The JVM must not inherit the commands or hold the replies open.
    commands, replies = os.fdopen(os.dup(0)), os.fdopen(3, "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.set_inheritable(3, False)
    for command in map(str.strip, commands):
        if command == "prepare":
            job = contender(context)
            job.get("warm", lambda: None)()
            versions = {name: sys.modules[name].__version__ for name in LIBRARIES if name in sys.modules}
            reply = {"notes": job.get("notes"), "versions": versions}
        elif command == "run":
            started = time.perf_counter()
            result = job["run"]()
            reply = {"seconds": time.perf_counter() - started}
        else:
            peak = None if job.get("spawns") else context.peak_bytes()
            reply = {"peakBytes": peak, "quality": job.get("quality", lambda _: None)(result)}
        print(json.dumps(plain(reply)), file=replies, flush=True)


mode, request = sys.argv[1], json.loads(sys.argv[2])
function = getattr(load_script(Path(__file__).parent.parent / "peers" / request["file"]), request["name"])
if mode == "make":
    function(Path(request["folder"]), request["params"])
else:
    contend(function, Context(request))
