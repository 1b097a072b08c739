import compileall
import gc
import os
from pathlib import Path

import pytest

# The tests' matrices are small, and each process would start a pool of threads that spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Allocations between collections. At Python's 700, much of the run goes into looking for garbage.
gc.set_threshold(50_000)


def pytest_configure(config):
    """Where Python writes no bytecode, each of the many child processes would compile the package again."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(Path(__file__).parent.parent / "hubdsl", quiet=2)


def pytest_collection_finish():
    gc.freeze()  # the modules and the collected tests live to the end


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    return request.param


@pytest.fixture
def tiny_weeks(monkeypatch):
    """HiGHS solves every program in weeks of three steps. Gives the list of their outcomes."""
    from hubdsl.solvers import decomposition

    outcomes, solve = [], decomposition.solve_in_windows

    def forced(*arguments):
        outcomes.append(solve(*arguments, window=3))
        return outcomes[-1]

    monkeypatch.setattr(decomposition, "solve_in_windows", forced)
    monkeypatch.setattr(decomposition, "worthwhile", lambda problem: True)
    return outcomes
