"""Scenarios that share no decision are solved apart.

Whether they do is read from the matrix, so no feature of the language can be overlooked.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from concurrent.futures import Executor

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import HubError, InfeasibleError, UnboundedError
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Numbers
from hubdsl.model.reshape import reshaped
from hubdsl.solvers.gap_sharing import MOST_PASSES, SumOfParts, better_pass, rough_gap
from hubdsl.solvers.interrupt import with_time_to_finish
from hubdsl.solvers.outcome import Control, NoLimitError, Outcome, Progress, relative_gap
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import masked_part
from hubdsl.solving.allowances import allowances, with_least_allowances
from hubdsl.solving.executors.workers import Workers
from hubdsl.solving.run import (
    Answer,
    answer_in_order,
    asking_for_limits,
    failure,
    require_goals,
    solve_program,
)
from hubdsl.solving.time_shares import ALL, LEAST_FOR_A_PART, Share

_PARTS = 16  # many small scenarios are solved several at a time
_PART_COLUMNS = 20_000  # a large program has more parts, of about this size


@attrs.frozen(eq=False)
class _Part:
    """Some scenarios' share of the program."""

    number: int
    problem: Problem
    costs: list[Floats]
    columns: Ints  # its columns' numbers in the whole program
    gap: float = 0.0
    start: Floats | None = None


def solve_hub(
    hub: Hub, control: Control, executor: Executor | None = None, count: int | None = None
) -> Answer:
    """The answer of a plain solve. Without an executor, `count` processes share the scenarios."""
    require_goals(hub)
    with Workers(control, count, executor) as workers:
        program = compile_hub(hub)
        if len(allowances(program)):
            with contextlib.suppress(InfeasibleError):
                return solve_compiled(program, workers, explain=False)
            program = with_least_allowances(program, control)
        return solve_compiled(program, workers, explain=True)


def solve_compiled(program: Program, workers: Workers, *, explain: bool) -> Answer:
    control, count = workers.control, len(program.hub.cases.scenarios)
    if count == 1 or not (owners := _owners(program)):
        return solve_program(program, control, explain=explain)
    group = np.arange(count) * min(count, max(_PARTS, program.problem.columns // _PART_COLUMNS)) // count
    of_column, of_row = (group[scenario] for scenario in owners)
    parts = [_part(program, n, of_column == n, of_row == n) for n in range(group[-1] + 1)]
    with asking_for_limits(program):
        found = _solve_parts(program, parts, workers)
        for number, stages in sorted(found.items(), key=lambda item: (item[1][-1].status, item[0])):
            if stages[-1].status in ("infeasible", "unbounded"):
                raise _error_of_scenario(program, np.flatnonzero(group == number), stages, control, explain)
        if len(found) < len(parts) or any(stages[-1].x is None for stages in found.values()):
            raise failure(program, Outcome("stopped"), control, explain=False)
        stages = [
            _joined(program, [found[part.number][goal] for part in parts], goal, of_column, of_row, control)
            for goal in range(len(program.goals))
        ]
        return answer_in_order(program, stages, control)


def _owners(program: Program) -> tuple[Ints, Ints] | None:
    """The scenario of each column and of each row, unless one of them serves several."""
    problem, count = program.problem, len(program.hub.cases.scenarios)
    of_column, of_row = np.zeros(problem.columns, dtype=np.int64), np.zeros(problem.rows, dtype=np.int64)
    for owners, blocks in ((of_column, program.column_blocks), (of_row, program.row_blocks)):
        for block in blocks:
            if block.extent >= Extent.CASE:
                case, step = np.nonzero(block.index >= 0)
                owners[block.index[case, step]] = case % count
    entry_row, of_entry = problem.entry_row(), of_column[problem.entry_col]
    of_row[entry_row] = of_entry
    pairs = of_column[np.concatenate([problem.exclusive, problem.squares])]
    is_apart = (of_row[entry_row] == of_entry).all() and (pairs[:, 0] == pairs[:, 1]).all()
    return (of_column, of_row) if is_apart and of_column.any() else None


def _part(program: Program, number: int, has_column: Numbers, has_row: Numbers) -> _Part:
    problem = masked_part(program.problem, has_row, has_column)
    return _Part(number, problem, [cost[has_column] for cost, _ in program.goals], np.flatnonzero(has_column))


def _solve_part(_: None, item: tuple[_Part, Share], control: Control) -> Iterator[tuple[int, list[Outcome]]]:
    part, share = item
    goals = [(cost, 0.0) for cost in part.costs]
    try:
        yield part.number, share.stages(part.problem, goals, attrs.evolve(control, gap=part.gap), part.start)
    except NoLimitError as need:
        raise NoLimitError(int(part.columns[need.column])) from None


def _solve_parts(program: Program, parts: list[_Part], workers: Workers) -> dict[int, list[Outcome]]:
    """Each part's outcomes by its number, after as many passes as the gap of their sum needs."""
    control, found = workers.control, dict[int, list[Outcome]]()
    offsets, count = [offset for _, offset in program.goals], len(program.hub.cases.scenarios)

    def total() -> SumOfParts:
        return SumOfParts.of([found[part.number] for part in parts], offsets)

    def is_solved() -> bool:
        return len(found) == len(parts) and all(stages[-1].x is not None for stages in found.values())

    def take(result: tuple[int, list[Outcome]]) -> None:
        number, stages = result
        found[number] = better_pass(found[number], stages) if number in found else stages
        if is_solved():
            control.report(Progress("scenarios", *total().first_goal()))
        else:
            control.report(Progress("scenarios", done=len(found) * count // len(parts), total=count))

    gap = rough_gap(control.gap) if program.problem.integer.any() else control.gap
    pending = [attrs.evolve(part, gap=gap) for part in parts]
    for passes_left in reversed(range(MOST_PASSES)):
        shares = workers.shares(len(pending), least=LEAST_FOR_A_PART) if passes_left else [ALL] * len(pending)
        workers.run(_solve_part, None, list(zip(pending, shares, strict=True)), take)
        if not (is_solved() and control.seconds_left()):
            break
        solved = total()
        if not np.isfinite(solved.objectives).all():  # the solver gave up on a later goal
            break
        if solved.is_within(control.gap):
            break
        gap, unfinished = solved.next_pass(control.gap, gap)
        pending = [attrs.evolve(parts[number], gap=gap, start=found[number][-1].x) for number in unfinished]
    missing = [part for part in parts if part.number not in found or found[part.number][-1].x is None]
    if 0 < len(missing) < len(parts) and not control.seconds_left():
        # Without a schedule for these, the other parts' schedules would be lost.
        last = Workers(with_time_to_finish(control), 1)
        rough = [attrs.evolve(part, gap=rough_gap(control.gap)) for part in missing]
        shares = last.shares(len(rough), least=LEAST_FOR_A_PART)
        last.run(_solve_part, None, list(zip(rough, shares, strict=True)), take)
    return found


def _joined(
    program: Program, outcomes: list[Outcome], goal: int, of_column: Ints, of_row: Ints, control: Control
) -> Outcome:
    """The parts' outcomes for one goal, as one of the whole program."""

    def whole(pieces: list[Floats | None], owners: Ints) -> Floats | None:
        if any(piece is None for piece in pieces):
            return None
        joined = np.empty(len(owners))
        joined[np.argsort(owners, kind="stable")] = np.concatenate([p for p in pieces if p is not None])
        return joined

    offset = program.goals[goal][1]
    objective = math.fsum(outcome.objective for outcome in outcomes) + offset
    bound = sum(outcome.bound for outcome in outcomes) + offset
    is_exact = all(outcome.objective == outcome.bound for outcome in outcomes)
    return Outcome(
        "optimal" if is_exact or relative_gap(objective, bound) <= control.gap else "feasible",
        whole([outcome.x for outcome in outcomes], of_column),
        objective,
        bound,
        whole([outcome.duals for outcome in outcomes], of_row),
        any(outcome.decisions_fixed for outcome in outcomes),
        max(outcome.solver for outcome in outcomes),
        max(outcome.method for outcome in outcomes),
        any(outcome.approximate_duals for outcome in outcomes),
    )


def _error_of_scenario(
    program: Program, suspects: Ints, stages: list[Outcome], control: Control, explain: bool
) -> Exception:
    """The error of the first scenario that has no optimum by itself."""
    control.report(Progress("explaining"))
    # One scenario's progress is not the hub's.
    hub, control = program.hub, attrs.evolve(control, progress=None)
    for scenario in suspects:
        try:
            solve_program(compile_hub(_alone(hub, int(scenario))), control, explain=explain)
        except (InfeasibleError, UnboundedError) as found:
            first, label = found.diagnostics[0], f"scenario `{hub.cases.scenarios[scenario]}`"
            if label not in first.message:
                first = attrs.evolve(first, message=f"in {label}, {first.message}")
            return type(found)(first, *found.diagnostics[1:])
        except MemoryError:
            raise
        except HubError:
            break
    return failure(program, stages[-1], control, explain=explain, goal=len(stages) - 1)


def _alone(hub: Hub, scenario: int) -> Hub:
    cases = hub.cases
    own = attrs.evolve(cases, scenarios=(cases.scenarios[scenario],), probabilities=(1.0,))
    stride = len(cases.scenarios)
    return reshaped(hub, lambda array: array[scenario::stride] if len(array) > 1 else array, hub.horizon, own)
