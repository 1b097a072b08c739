"""Short models that would take hours or gigabytes are refused by a process that may have neither."""

import os
import subprocess
import sys

import pytest

import hubdsl
from tests.support import errors_in, model

DOUBLING = "".join(f"template site t{n} {{ t{n + 1} a {{}}; t{n + 1} b {{}} }}\n" for n in range(40))
SOURCES = "".join(f"source s{n}: power {{ flow <= 1 kW * hour }}\n" for n in range(1100))
RANDOM = "param x = normal(0, 1)"
TOO_LARGE = [
    ("steps", model("", time="1e12 steps of 1 h")),
    ("steps", model("", time="from 1970-01-01 to 2100-01-01 step 1 s")),
    ("scenarios", model("sample { draws = 1e9 }")),
    ("program_size", model(f"sample {{ draws = 9000 }}; {RANDOM}", time="1000000 steps of 1 h")),
    ("program_size", model(f"sample {{ draws = 9000; keep = 8000 }}; {RANDOM}")),
    ("program_size", model(SOURCES, time="2000000 steps of 1 h")),
    ("components", model(DOUBLING + "template site t40 {}\nt0 top {}")),
    ("nesting", model("param x = " + "(" * 500 + "1" + ")" * 500)),
]

SOLVE_ALL = """
import resource, sys
from pathlib import Path
import hubdsl

resource.setrlimit(resource.RLIMIT_DATA, (600_000_000, 600_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        hubdsl.solve(hubdsl.load(path, limits=hubdsl.Limits(components=2000)))
    except hubdsl.ModelError as failure:
        print(failure.diagnostics[-1].hint.split("`")[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_past_a_limit_the_model_is_refused_under_a_cap_on_memory(tmp_path):
    for number, (_, text) in enumerate(TOO_LARGE):
        (tmp_path / f"{number:02}.hub").write_text(text)
    command, one_thread = [sys.executable, "-c", SOLVE_ALL, tmp_path], {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | one_thread, timeout=300)
    assert run.stdout.splitlines() == [f"--limit {limit}=N" for limit, _ in TOO_LARGE], run.stderr


def test_a_limit_can_be_moved():
    assert errors_in(model(""), limits=hubdsl.Limits(steps=1))
    assert hubdsl.loads(model(""), limits=hubdsl.Limits(steps=2)).horizon.steps == 2
