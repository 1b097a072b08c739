"""Runs the same hubs in hubdsl, PyPSA, oemof.solph and Calliope, and prints Markdown tables."""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from benchmarks.peers import environments, plan, tables, verdicts
from benchmarks.peers.environments import PEER_NAMED, BenchmarkError
from benchmarks.peers.runs import measure, write_inputs

TOOL_NAMED = {"hubdsl": plan.WINDOWS, "whole": plan.WHOLE} | {p.key: name for name, p in PEER_NAMED.items()}


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.peers", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=plan.PARTS, default=list(plan.PARTS), help="the parts to run")
    add("--tools", nargs="+", choices=TOOL_NAMED, default=list(TOOL_NAMED), help="the tools to run")
    add("--all-peers", action="store_true", help="run all three on `sizing` and `milp`, not PyPSA alone")
    add("--repeats", type=_positive, default=3, help="the quickest of so many short runs counts (3)")
    add("--cap", type=_positive, default=20, metavar="SECONDS", help="the solver's limit on a MILP (20)")
    add("--lp-cap", type=_positive, default=120, metavar="SECONDS", help="that on an LP (120)")
    add(
        "--long-cap",
        type=_positive,
        default=600,
        metavar="SECONDS",
        help="that for growth and the MILP year (600)",
    )
    add("--steps", type=_positive, help="cut the horizons to this, to check costs")
    add(
        "--reinstall", action="store_true", help="make the peers' environments anew, with the newest versions"
    )
    return parser.parse_args()


def _prepare(tools: list[str], reinstall: bool) -> None:
    """Installs the peers, and runs each tool once so that no measurement fills a cache."""
    print(f"- Hardware: {environments.hardware()}")
    print(f"- {environments.versions(sys.executable, ('hubdsl', 'highspy', 'mip'))}")
    (warm_up,) = plan.PARTS["day"]
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(warm_up, Path(folder))
        for tool in tools:
            if peer := PEER_NAMED.get(tool):
                environments.install(peer, again=reinstall)
                print(f"- {environments.versions(peer.python, peer.packages)}", flush=True)
            if failure := measure(tool, warm_up, Path(folder), 60, repeats=1).failure:
                raise BenchmarkError(f"{tool} does not run: {failure}")


def _run_case(case: plan.Case, tools: list[str], arguments: argparse.Namespace) -> verdicts.Runs:
    runs: verdicts.Runs = {}
    if not tools:
        return runs
    print(tables.case_heading(case), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(case, Path(folder))
        for tool in tools:
            usual_cap = arguments.lp_cap if case.gap is None else arguments.cap
            cap = arguments.long_cap if tool in case.long_runs else usual_cap
            runs[tool] = measure(tool, case, Path(folder), cap, arguments.repeats)
            print(tables.run_row(case, runs[tool]), flush=True)
    return runs


def _cases(part: str, arguments: argparse.Namespace) -> Iterator[plan.Case]:
    for case in plan.PARTS[part]:
        if arguments.all_peers and case.tools == plan.ONE_PEER:
            case = evolve(case, tools=plan.TOOLS)
        if arguments.steps and arguments.steps < case.steps:
            case = evolve(case, steps=arguments.steps, title=f"{case.title} (cut short)")
        yield case


def main() -> int:
    arguments = _arguments()
    tools = [tool for key, tool in TOOL_NAMED.items() if key in arguments.tools]
    used = {tool for part in arguments.only for case in _cases(part, arguments) for tool in case.tools}
    _prepare([tool for tool in tools if tool in used], arguments.reinstall)
    results: list[tuple[plan.Case, verdicts.Runs]] = []
    faults: list[str] = []
    for part in arguments.only:
        first = len(results)
        for case in _cases(part, arguments):
            runs = _run_case(case, [tool for tool in tools if tool in case.tools], arguments)
            results.append((case, runs))
            for fault in verdicts.faults(case, runs):
                faults.append(fault)
                print(fault, file=sys.stderr)
        if part.startswith("growth-") and not arguments.steps:
            print(tables.growth(results[first:]))
    print(tables.ratios(results))
    if faults:
        print("\n**These figures do not count:**\n", *(f"- {fault}" for fault in faults), sep="\n")
        return 1
    print("\nNo disagreement: no cost lies below a bound that a tool proved.")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BenchmarkError as error:
        sys.exit(f"error: {error}")
