import hubdsl
from hubdsl.cli.progress import ProofWatch, describe, progress_line
from hubdsl.solvers.outcome import Progress
from tests.support import model


def test_a_later_goal_is_named_and_has_its_own_sign():
    goals = hubdsl.loads(model("objective sold = total(grid.flow)\nminimize cost\nmaximize sold")).goals
    line = describe(Progress("solving", -200, -202, goal=1), goals)
    assert line == "solving for sold, best 200, bound 202, gap 1 %"


def test_once_only_the_bound_moves_the_line_says_that_ctrl_c_keeps_the_schedule():
    watch = ProofWatch()
    watch.take(Progress("solving", None, 90), now=0)
    assert not watch.is_proving(now=60)
    watch.take(Progress("solving", 110, 90), now=60)
    watch.take(Progress("solving", 100, 95), now=64)
    assert not watch.is_proving(now=66)
    watch.take(Progress("solving", 99.9, 97), now=68)  # a thirtieth of the gap is no news
    assert watch.is_proving(now=70)
    state = Progress("solving", 1_000_000, 999_000)
    assert progress_line(state, (), True).endswith("bound 999,000, gap 0.1 %; Ctrl-C keeps the schedule")
    assert (
        progress_line(state, (), True, 70) == "proving, best 1,000,000, gap 0.1 %; Ctrl-C keeps the schedule"
    )
