"""`stopwatch.py REPORT SECONDS COMMAND...` runs a command and writes its time, peak memory and exit status.

It is a process of its own because a child's peak memory starts at that of its parent.
"""

import json
import resource
import subprocess
import sys
import threading
import time
from pathlib import Path


def main() -> None:
    report, patience, *command = sys.argv[1:]
    started = time.perf_counter()
    child = subprocess.Popen(command)
    # wait(timeout) would poll, and round the time up.
    watchdog = threading.Timer(float(patience), child.kill)
    watchdog.daemon = True
    watchdog.start()
    status = child.wait()
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    Path(report).write_text(json.dumps({"seconds": seconds, "peak_bytes": peak, "status": status}))


if __name__ == "__main__":
    main()
