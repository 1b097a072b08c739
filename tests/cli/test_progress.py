import hubdsl
from hubdsl.cli.progress import describe
from hubdsl.solvers.outcome import Progress
from tests.support import model


def test_a_later_goal_is_named_and_has_its_own_sign():
    goals = hubdsl.loads(model("objective sold = total(grid.flow)\nminimize cost\nmaximize sold")).goals
    line = describe(Progress("solving", -200, -202, goal=1), goals)
    assert line == "solving for sold, best 200, bound 202, gap 1 %"
