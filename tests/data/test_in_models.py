"""What a user sees of a table: the lines that `hubdsl data` ends with, and the messages of a model."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from tests.data.formats.test_downloads import GREEN_BUTTON, NEM12, PVGIS
from tests.data.reading import lines
from tests.data.test_reshaping import LONG
from tests.support import errors_in, model

TIME = 'from 2025-06-13 00:00 to 2025-06-13 02:00 step 1 h zone "UTC"'
ENDS = [(f"2025-06-{13 + n // 48} {n // 2 % 24:02}:{n % 2 * 30:02}", n % 5) for n in range(1, 49)]
READINGS = [(f"2025-06-13 0{hour}:00", 900 + hour * hour, 50 - hour) for hour in range(4)]
WIDE = lines(
    "day,way," + ",".join(f"{h}:00" for h in range(24)),
    *(("2025-06-13", way, *range(k, k + 24)) for way, k in (("in", 1), ("out", 50))),
)


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("content", "flags", "load", "total"),
    [
        (lines("time,Use (kWh)", *ENDS), [], "use", 1 + 2 + 3 + 4),
        (
            lines("time,Meter [kWh],Price [€/MWh]", *READINGS),
            [],
            "meter * price / (1 EUR/MWh)",
            1 * 50 + 3 * 49,
        ),
        (LONG, [], "price * 1 kW", 0 + 1),
        (LONG, ["only=[node,N.Y.C.]", "gaps=hold"], "price * 1 kW", 100 + 101),
        (WIDE, [], "value * 1 kW", 1 + 2),
        ("hour,in,x [kW],x [kW],2030\n1,0,1,2,0\n2,0,3,4,0\n", [], "x_2", 2 + 4),
        (
            "time,a [kW],b [kW]\n2025-06-13 00:00,1,\n2025-06-13 01:00,2,\n2025-06-13 02:00,0,7\n",
            [],
            "a",
            1 + 2,
        ),
        (NEM12, [], "e1", 20 + 21 + 22 + 23),
        (GREEN_BUTTON, [], "received * 1000", 30 + 40),
        (PVGIS, [], "g_h * 1000 m^2", 0.125 + 1.125),
    ],
    ids=["ends", "readings", "long", "options", "wide", "names", "gaps", "NEM12", "Green Button", "PVGIS"],
)
def test_the_last_lines_can_be_pasted(tmp_path, monkeypatch, content, flags, load, total):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my file.csv").write_text(content, encoding="utf-8")
    shown = invoke("data", "my file.csv", *(f"--option={flag}" for flag in flags)).stdout
    pasted = shown[shown.index("# To paste") :]
    rest = "source grid: power { cost += 1 EUR/kWh * flow }\n"
    rest += f"demand site: power {{ load = {load} }}\nminimize cost\n"
    (tmp_path / "m.hub").write_text(
        f"time {TIME}\ncarrier power in kW\neffect cost in EUR\n{pasted}{rest}", encoding="utf-8"
    )
    assert invoke("fmt", "m.hub").exit_code == 0
    outcome = invoke("solve", "m.hub", "--json")
    assert json.loads(outcome.stdout)["objective"] == pytest.approx(total)
    assert outcome.stderr.count("warning") == outcome.stderr.count("never used")


@pytest.mark.parametrize("command", ["solve", "check", "data"])
def test_warnings_reach_each_command(tmp_path, command):
    rows = [(stamp, 900 + n * n) for n, (stamp, _) in enumerate(ENDS)]
    (tmp_path / "d.csv").write_text(lines("time,use [kWh]", *rows, "", "when,more", *ENDS))
    body = 'data d = "d.csv" { energy = true }'
    (tmp_path / "m.hub").write_text(model(body, need="d.use", time=TIME.replace(" 00:00", " 01:00")))
    output = invoke(command, tmp_path / ("d.csv" if command == "data" else "m.hub")).output
    assert all(words in output for words in ("never falls", "`stamps = end`", "a second table"))


def test_frames_get_the_options_and_warnings():
    frame = pd.DataFrame(
        [(at, meter, k * use) for at, use, _ in READINGS for meter, k in ((1, 1), (2, 2))],
        columns=["time", "meter", "use"],
    )

    def solved(options):
        text = model(f'data d = "d.csv" {{ only = ["meter", 2]; {options} }}', need="d.use", time=TIME)
        return hubdsl.solve(hubdsl.loads(text, data={"d": frame}))

    assert solved("cumulative = true").objective == pytest.approx(2 + 6)
    assert "never falls" in str(solved("energy = true").diagnostics)


def test_a_series_for_a_parameter_is_warned_of_too():
    series = pd.Series([use for _, use in ENDS], pd.to_datetime([at for at, _ in ENDS]))
    hub = hubdsl.loads(model("", time=TIME.replace(" 00:00", " 01:00")), params={"need": series})
    assert "`stamps = end`" in "".join(map(str, hub.diagnostics))


@pytest.mark.parametrize(
    ("time", "hours"), [(TIME, [0]), ("3 steps of 1 h", [0]), (TIME.replace("02:", "05:"), [0, 1, 2, 4])]
)
def test_one_short_file_gives_one_error(time, hours):
    frame = {"time": [f"2025-06-13 0{hour}:00" for hour in hours]} | {f"c{n}": hours for n in range(9)}
    body = 'data d = "d.csv"\n' + "".join(f"param p{n} in kW = d.c{n}\n" for n in range(9))
    time = time.replace("1 h", "30 min") if len(hours) == 1 else time
    assert len(errors_in(model(body, time=time), data={"d": frame})) == 1


def test_the_hint_for_amounts_spares_a_price_beside_them():
    frame = {"time": [at for at, _ in ENDS], "use [kWh]": [1] * 48, "price": [2] * 48}
    text = model('data d = "d.csv" { stamps = end }', price="d.price", need="d.use", time=TIME)
    hints = [remark.hint for remark in hubdsl.loads(text, data={"d": frame}).diagnostics]
    option = 'energy = ["use [kWh]"]'
    assert f"for amounts per interval, such as kWh, say `{option}`" in hints
    hub = hubdsl.loads(text.replace("stamps = end", f"stamps = end; {option}"), data={"d": frame})
    assert hubdsl.solve(hub).objective == pytest.approx(2 * 4)
