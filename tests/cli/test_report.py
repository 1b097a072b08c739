import pytest
from typer.testing import CliRunner

from hubdsl.cli import app
from tests.output.hubs import BOILER, TRADE_OFF


@pytest.fixture
def hubdsl(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.hub").write_text(BOILER)
    (tmp_path / "mix.hub").write_text(TRADE_OFF + "minimize cost, co2")
    return lambda line: CliRunner().invoke(app, line.split())


def test_a_model_is_solved_with_the_usual_flags(hubdsl, tmp_path):
    assert hubdsl("report site.hub --set gas_price=10ct/kWh --solver highs -o a.html").exit_code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<b>19</b> EUR" in page
    assert "“Gas price” was set to 10ct/kWh" in page


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve site.hub", "<b>11.5</b> EUR"),
        ("pareto mix.hub --points 3 --workers 1", "<h2>Pareto front</h2>"),
        ("sweep mix.hub --vary need=5,99 --workers 1", "<b>1</b> of 2"),
    ],
)
def test_a_saved_folder_gives_the_same_report_without_the_model(hubdsl, tmp_path, command, words):
    assert hubdsl(f"{command} --solver highs --out out --report first.html").exit_code == 0
    for model in tmp_path.glob("*.hub"):
        model.unlink()
    assert hubdsl("report out").exit_code == 0
    page, first = ((tmp_path / name).read_text(encoding="utf-8") for name in ("report.html", "first.html"))
    assert words in page
    assert page.splitlines() == first.splitlines()


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("report .", 1, "holds no saved result"),
        ("report . --gap 0.1", 2, "solved already"),
        ("report series.csv", 2, "is a table"),
        ("report site.hub -o site.hub", 2, "no HTML file"),
        ("report absent.hub", 1, "absent.hub"),
    ],
)
def test_mistakes(hubdsl, tmp_path, line, status, words):
    ran = hubdsl(line)
    assert (ran.exit_code, words in ran.stderr) == (status, True)
    assert not (tmp_path / "report.html").exists()
