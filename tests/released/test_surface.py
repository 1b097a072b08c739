"""A program written against the release keeps working: facts may be added, and none may go or change."""

import json
from pathlib import Path

import pytest

import hubdsl
from tests.released import surface

RELEASED = json.loads((Path(__file__).parent / "surface.json").read_text(encoding="utf-8"))


def broken(released, current):
    return {
        name: {"released": fact, "current": current.get(name, "gone")}
        for name, fact in released.items()
        if name not in current or current[name] != fact
    }


def test_names_arguments_and_members():
    assert broken(RELEASED["python"], surface.python_facts()) == {}


def test_commands_and_flags():
    assert broken(RELEASED["flags"], surface.flag_facts()) == {}


@pytest.mark.parametrize("line", RELEASED["runs"])
def test_exit_status_and_json_keys(line):
    assert broken(RELEASED["runs"][line], surface.run_facts(line)) == {}


def test_an_error_carries_its_diagnostics():
    with pytest.raises(hubdsl.ModelError) as caught:
        hubdsl.load(surface.MODELS / "wrong.hub")
    assert {type(said) for said in caught.value.diagnostics} == {hubdsl.Diagnostic}
