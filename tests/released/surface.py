"""What a program can rely on, as flat facts. It reaches hubdsl through its public names alone.

`surface.json` holds the facts of the release. A later release may add to it, by `python surface.py`, and
may never drop or change a line.
"""

import contextlib
import functools
import inspect
import json
import re
import shlex
from pathlib import Path

import typer
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app

MODELS = Path(__file__).parent / "models"
# A hub's other attributes hold the checker's own records.
HUB_FACE = ("diagnostics", "graph", "name", "update")
# Only hubdsl makes these, of parts that are not public.
NOT_CONSTRUCTED = ("Hub", "Result")
RUNS = (
    "check house.hub",
    "check wrong.hub",
    "check missing.hub",
    "solve house.hub",
    "solve plan.hub",
    "solve choice.hub --roll 1h --keep 1h",
    "solve house.hub --merge 1",
    "solve short.hub",
    "solve endless.hub",
    "solve wrong.hub",
    "solve house.hub --time-limit 1e-9",
    "solve house.hub --no-such-flag",
    "pareto choice.hub --points 3 --workers 1",
    "pareto short.hub --workers 1",
    "sweep house.hub --vary price=2,3 --workers 1",
    "sweep short.hub --vary most=1,2 --workers 1",
    "sweep short.hub --vary most=0,1 --workers 1",
    "sweep wrong.hub --vary most=0,1 --workers 1",
    "ranges house.hub --workers 1",
    "ranges short.hub --workers 1",
    "matrix house.hub",
    "matrix house.hub --linear",
    "matrix house.hub --symbols",
    "matrix house.hub --solved",
    "matrix house.hub --step 1",
    "data synthetic.csv",
    "data missing.csv",
)
RUNS_WITHOUT_JSON = (
    "compile house.hub",
    "compile house.hub -o house.txt",
    "graph house.hub",
    "graph wrong.hub",
    "report short.hub",
    "report missing.json",
    "fmt --check missing.hub",
    "example",
    "example missing",
)


def python_facts():
    facts = {}
    for name in hubdsl.__all__:
        thing = getattr(hubdsl, name)
        if not inspect.isclass(thing):
            facts |= {name: "function", **_arguments(name, thing)}
        elif issubclass(thing, Exception):
            bases = (base.__name__ for base in thing.__mro__)
            facts |= {f"{name} is {base}": True for base in bases if base in (*hubdsl.__all__, "Exception")}
        else:
            facts |= {name: "class", **({} if name in NOT_CONSTRUCTED else _arguments(name, thing))}
    for label, thing in _objects().items():
        names = HUB_FACE if label == "Hub" else (name for name in dir(thing) if not name.startswith("_"))
        for name in names:
            is_method = inspect.ismethod(member := getattr(thing, name))
            facts[f"{label}.{name}"] = "method" if is_method else "attribute"
            facts |= _arguments(f"{label}.{name}", member) if is_method else {}
        facts |= {
            f"{label}.{name}": "method" for name in ("__getitem__", "_repr_html_") if name in dir(thing)
        }
    return facts


def _arguments(label, function):
    arguments = inspect.signature(function).parameters.values()
    facts = {f"{label}() needs": [a.name for a in arguments if a.default is a.empty]}
    for place, argument in enumerate(arguments):
        kind = "keyword" if argument.kind == argument.KEYWORD_ONLY else f"{argument.kind.description} {place}"
        default = "" if argument.default is argument.empty else f" = {argument.default!r}"
        facts[f"{label}({argument.name})"] = kind + default
    return facts


def _objects():
    """One of each kind that the interface hands out."""
    hub, heard = hubdsl.load(MODELS / "house.hub"), []
    ranges = hubdsl.ranges(hub, workers=1)
    sweep = hubdsl.sweep(hub, {"price": [2]}, workers=1, progress=heard.append)
    label = hub.diagnostics[0].labels[0]
    return {
        "Hub": hub,
        "Result": ranges.result,
        "Result.cases[]": hubdsl.solve(hubdsl.load(MODELS / "plan.hub"), workers=1).cases[0],
        "Front": hubdsl.pareto(hubdsl.load(MODELS / "choice.hub"), 2, workers=1),
        "Sweep": sweep,
        "Ranges": ranges,
        "Ranges.sizes[]": ranges.sizes[0],
        "Coupling": hubdsl.coupling(hub, ranges.result),
        "Limits": hubdsl.Limits(),
        "Diagnostic": hub.diagnostics[0],
        "Diagnostic.labels[]": label,
        "Diagnostic.labels[].span": label.span,
        "Diagnostic.labels[].span.source": label.span.source,
        "to_mip()": hubdsl.to_mip(hub),
        "progress": heard[0],
    }


def flag_facts():
    group, facts = typer.main.get_command(app), {}
    for name, command in {"hubdsl": group, **group.commands}.items():
        facts[f"{name} needs"] = [flag.opts[0] for flag in command.params if flag.required]
        positional = [flag for flag in command.params if flag.param_type_name == "argument"]
        for flag in command.params:
            names = [f"argument {positional.index(flag)}"] if flag in positional else flag.opts
            takes = "nothing" if getattr(flag, "is_flag", False) else "one value"
            if flag.multiple or flag.nargs == -1:
                takes = "many values"
            default = getattr(flag.default, "value", flag.default)
            for spelling in names:
                facts[f"{name} {spelling}"] = f"takes {takes}, by default {default}"
                facts |= {f"{name} {spelling} {choice}": True for choice in _choices(name, spelling)}
    return facts


@functools.cache
def _help(command):
    return CliRunner().invoke(app, [*([] if command == "hubdsl" else [command]), "--help"]).stdout


def _choices(command, flag):
    """From the help, since typer's own record of them differs by version."""
    listed = re.search(rf"{flag} [<\[](\w+(?:\|\w+)+)[>\]]", _help(command))
    return listed[1].split("|") if listed else []


def run_facts(line):
    """A command's exit status, and the keys of its JSON at every depth."""
    flags = [] if line in RUNS_WITHOUT_JSON else ["--json"]
    with contextlib.chdir(MODELS):
        outcome = CliRunner().invoke(app, [*shlex.split(line), *flags], catch_exceptions=False)
    facts = {"exit status": outcome.exit_code}
    if flags:
        document = json.loads(outcome.stdout)
        facts |= {"status": document.get("status"), **dict.fromkeys(sorted(_keys(document, "")), True)}
    return facts


def _keys(value, path):
    if isinstance(value, dict):
        return set().union(*({f"{path}/{key}", *_keys(item, f"{path}/{key}")} for key, item in value.items()))
    if isinstance(value, list):
        return set().union(*(_keys(item, f"{path}[]") for item in value))
    return set()


if __name__ == "__main__":
    runs = {line: run_facts(line) for line in (*RUNS, *RUNS_WITHOUT_JSON)}
    print(json.dumps({"python": python_facts(), "flags": flag_facts(), "runs": runs}, indent=1))
