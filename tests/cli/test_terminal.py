"""No text of a user's commands the terminal, and Ctrl-C gives no traceback."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hubdsl.cli import app
from hubdsl.cli.commands import check
from tests.support import ROOT, model

CODES = "\x1b]0;title\x07\x9b2J\x08\u202e"
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX file names and signals")


@pytest.mark.parametrize(
    "command",
    [
        "check @.hub",
        "check @missing.hub",
        "fmt @.hub",
        "fmt --check .",
        "report @.hub -o @.pdf",
        "report @.json",
        "graph @.hub -o @.svg",
        "compile @.hub -o @.lp",
        "data @.csv",
        "data @.csv --option zone=@",
        "example first @",
        "solve @.hub --set @=1",
        "solve @.hub --gap @",
        "solve @.hub --out @.csv/out",
        "solve @.hub --@",
        "solve @.hub @",
        "--@",
        "@",
    ],
)
def test_escape_codes_are_shown_and_not_obeyed(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(f"{CODES}.hub").write_text(model("param   unused = 1"))
    Path(f"{CODES}.csv").write_text(f"a,b{CODES}\n1,2\n3,{CODES}\n", encoding="utf-8")
    arguments = [word.replace("@", CODES) for word in command.split()]
    said = CliRunner().invoke(app, arguments, catch_exceptions=False, color=True).output
    assert "title" in said
    assert not re.search("[\x1b\x07\x9b\x08\u202e]", said)


INTERRUPTED_IMPORT = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name.partition(".")[0] not in (*sys.stdlib_module_names, "hubdsl", "org"):
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
sys.argv[1:] = ["check", "site.hub", "--json"]
"""


@pytest.mark.parametrize(
    "start", ["runpy.run_module('hubdsl', run_name='__main__')", "from hubdsl.cli import main; main()"]
)
def test_ctrl_c_at_the_first_import_of_a_library(start):
    command = [sys.executable, "-c", INTERRUPTED_IMPORT + start]
    outcome = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=100)
    assert (outcome.returncode, outcome.stderr) == (4, "error: interrupted\n")
    assert json.loads(outcome.stdout)["status"] == "stopped"


def test_ctrl_c_that_a_library_turns_into_an_import_error(monkeypatch):
    def load(*_):
        raise ImportError("initialization failed") from KeyboardInterrupt()

    monkeypatch.setattr(check, "load_hub", load)
    outcome = CliRunner().invoke(app, ["check", "site.hub"], catch_exceptions=False)
    assert (outcome.exit_code, outcome.stderr.strip()) == (4, "error: interrupted")
