"""The side-by-side benchmark must notice a disagreement, and must not flatter hubdsl."""

import pytest

from benchmarks import series
from benchmarks.peers import tables, verdicts
from benchmarks.peers.plan import PARTS, WINDOWS
from benchmarks.peers.runs import Run, best, import_seconds

(LP,), (MILP,) = PARTS["year"], PARTS["milp"]


def run(tool, seconds=1.0, objective=100.0, bound=100.0, finished=True, memory=100):
    return Run(tool, seconds, 0.1, memory, 600, objective, bound, finished)


def by_tool(*runs):
    return {each.tool: each for each in runs}


@pytest.mark.parametrize(
    ("case", "theirs", "agree"),
    [
        (LP, run("PyPSA"), True),
        (LP, run("PyPSA", objective=100.01, bound=100.01), False),
        (LP, run("PyPSA", objective=99.99, bound=99.99), False),
        (MILP, run("PyPSA", objective=100.05, bound=99.99), True),
        (MILP, run("PyPSA", objective=103, bound=99), False),
        (MILP, run("PyPSA", objective=103, bound=99, finished=False), True),
        (MILP, run("PyPSA", objective=None, bound=101, finished=False), False),
        (LP, Run("PyPSA", 1, 0, 1, 600, failure="exit status 1"), False),
    ],
)
def test_costs_must_respect_every_bound(case, theirs, agree):
    assert (not list(verdicts.faults(case, by_tool(run(WINDOWS), theirs)))) == agree


def test_ratios_are_taken_against_the_fastest_peer():
    runs = by_tool(run(WINDOWS, 2, memory=50), run("PyPSA", 5.9), run("Calliope", 20, memory=60))
    assert tables.ratios([(LP, runs)]).endswith("| PyPSA | 2.95 | 3.05 | 0.50 |")


def test_a_peer_counts_with_its_best_method_unless_one_fails():
    quick, slow, failed = (
        run("PyPSA", 5),
        run("PyPSA", 9),
        Run("PyPSA", 1, 0, 1, 600, failure="exit status 1"),
    )
    near, far = (run("PyPSA", 2, bound=bound, finished=False) for bound in (99, 90))
    assert best([slow, near, quick]) is quick
    assert best([far, near]) is near
    assert best([quick, failed]) is failed


@pytest.mark.parametrize(("finished", "shown"), [(True, "| over 60.00 |"), (False, "| did not finish |")])
def test_a_quick_run_has_a_ratio_only_if_it_reached_its_gap(finished, shown):
    runs = by_tool(run(WINDOWS, 10, finished=finished), run("PyPSA", 600, bound=99, finished=False))
    assert shown in tables.ratios([(MILP, runs)])


@pytest.mark.parametrize(("finished", "shown"), [(True, "| 7.00 | 6.00 |"), (False, "| did not finish |")])
def test_growth_is_shown_only_for_runs_that_finished(finished, shown):
    short, long = run(WINDOWS, 2, memory=50), run(WINDOWS, 14, finished=finished, memory=300)
    assert shown in tables.growth([(LP, by_tool(short)), (LP, by_tool(long))])


def test_nested_imports_are_counted_once():
    log = (
        "import time: self [us] | cumulative | imported package\n"
        "import time:    200000 |     200000 |   inner\n"
        "import time:    100000 |     300000 | outer\n"
        "import time:     50000 |      50000 | deferred\n"
    )
    assert import_seconds(log) == pytest.approx(0.35)


def test_a_longer_synthetic_horizon_extends_a_shorter_one():
    assert series.synthetic(series.YEAR + 24).head(48).equals(series.synthetic(48))
