"""Members from a table, in what is drawn and written."""

import re
from xml.etree import ElementTree

from typer.testing import CliRunner

import hubdsl
from hubdsl.cli.application import app
from hubdsl.output.diagram import diagram_svg
from tests.support import model

BODY = """data list = "list.csv"
site homes for list { carrier bus in kW; link meter: power -> bus; demand use: bus { load = 1 kW } }
source plants for list: power { flow <= 1 kW }
link ties for list: homes[list.name].bus -> homes[list.next].bus
"""


def ring(names):
    return {"name": names, "next": names[1:] + names[:1]}


def test_many_members_are_drawn_as_one():
    hub = hubdsl.loads(model(BODY), data={"list": ring([f"h{n}" for n in range(20)])})
    texts = {node.text for node in ElementTree.fromstring(diagram_svg(hub)).iter()}
    assert {"homes ×20", "plants ×20", "ties ×20", "meter", "use"} <= texts
    assert not any("h7" in text for text in texts if text)


def test_no_sign_in_a_cell_reaches_a_name():
    hub = hubdsl.loads(model(BODY), data={"list": ring(['<b>"a"</b>', "=1+1", "x.y\\z$%{}", "a,b;c\td"])})
    assert all(re.fullmatch(r"[\w.]+", name) for name in hubdsl.solve(hub).series)
    assert "homes.x_y_z" in diagram_svg(hub)


def test_the_command_line_takes_another_file(tmp_path):
    (tmp_path / "m.hub").write_text(model(BODY))
    (tmp_path / "other.csv").write_text("name,next\na,b\nb,a\n")
    ran = CliRunner().invoke(
        app, ["check", str(tmp_path / "m.hub"), "--data", f"list={tmp_path / 'other.csv'}"]
    )
    assert (ran.exit_code, "10 components" in ran.output) == (0, True)
