"""Runs the examples in the README and the docs. docs/contributing.md says how blocks are marked."""

import contextlib
import re
import shlex
import shutil

import attrs
import pytest
from typer.testing import CliRunner

import hubdsl
from hubdsl.checker.declarations import appraisal_block, plan, timeline
from hubdsl.checker.functions import FUNCTIONS
from hubdsl.cli import COMMANDS, app
from hubdsl.data.options import OPTIONS
from hubdsl.diagnostics import Source
from hubdsl.model import settings
from hubdsl.syntax.parser import parse
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def check_model(text, marks):
    if "fragment" in marks:
        assert [d for d in parse(Source("fragment", text))[1] if d.severity == "error"] == []
    elif "error" in marks:
        with pytest.raises(hubdsl.HubError):
            hubdsl.solve(hubdsl.loads(text))
    else:
        assert hubdsl.solve(hubdsl.loads(text)).status == "optimal"


def check_session(text):
    for session in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *expected = session.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "hubdsl", command
        outcome = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert outcome.exit_code == 0 or "error:" in session, outcome.output
        rest = " ".join(outcome.output.split())
        for part in filter(None, (" ".join(p.split()) for line in expected for p in line.split("..."))):
            assert part in rest, f"{command}\n{outcome.output}"
            rest = rest.partition(part)[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    names = {"__name__": "documentation"}
    with contextlib.chdir(tmp_path):
        for language, marks, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            if file := re.search(r"file=(\S+)", marks):
                (tmp_path / file[1]).write_text(text, encoding="utf-8")
            if language == "hub":
                check_model(text, marks)
            elif language == "python":
                exec(compile(text, str(page), "exec"), names)
            elif language == "console":
                check_session(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_name_of_the_language_and_the_interfaces_is_documented():
    specs = (*settings.KINDS.values(), *settings.BLOCKS.values())
    names = {
        *(name for spec in specs for name in (*spec.settings, *spec.variables)),
        *(name for own in plan.OWN_SETTINGS.values() for name in own),
        *(*settings.SIZE, *settings.RAMP, *FUNCTIONS, *timeline.BUILT_IN, *OPTIONS),
        *appraisal_block.SETTINGS,
        *(*COMMANDS, *hubdsl.__all__, *attrs.fields_dict(hubdsl.Limits)),
    }
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    assert names - quoted == set()
