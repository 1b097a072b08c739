"""NEM12, Green Button, PVGIS's JSON and EPW, xls and ods."""

import io
import json
import struct
import zipfile
from pathlib import Path

import pytest

from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits
from tests.data.reading import dated, lines, read, refusal, said, table, values

TWO = dated("2025-06-13", "2025-06-13 02:00", zone="UTC")
XLS = (Path(__file__).parents[1] / "files" / "synthetic.xls").read_bytes()


def channel(suffix, minutes=30, meter="N1"):
    return f"200,{meter},E1B1,1,{suffix},,M1,KWH,{minutes},"


def day(cells, quality="A", updated="20250614000000"):
    return f"300,20250613,{','.join(map(str, cells))},{quality},,,{updated},"


def nem12(*records):
    return lines("100,NEM12,202506140000,FROM,TO", *records, "900")


NEM12 = nem12(channel("E1"), day([n % 30 for n in range(48)]), channel("B1", 15), day([0.25] * 96))


def test_nem12_has_its_channels_as_columns_in_market_time(tmp_path):
    drawn = read(tmp_path, NEM12, TWO, "E1", energy="true")
    assert (drawn.values.tolist(), drawn.unit) == ([20 + 21, 22 + 23], "kWh/h")
    assert values(tmp_path, NEM12.partition("\n")[2], TWO, "B1", energy="true") == [1, 1]
    saved_again = "sep=;\n" + NEM12.replace(",", ";").replace(".", ",")
    assert values(tmp_path, saved_again, TWO, "B1", energy="true") == [1, 1]
    meters = nem12(channel("E1"), day([1] * 48), channel("E1", meter="N2"), day([2] * 48))
    assert values(tmp_path, meters, TWO, "N2 E1") == [2, 2]


def test_nem12_quality_and_versions(tmp_path):
    partly = nem12(channel("E1"), day([1] * 48, "V"), "400,1,22,A,,", "400,23,48,N,,")
    assert "gap in step 2" in refusal(tmp_path, partly, TWO, "E1")
    assert "gap in step 1" in refusal(tmp_path, nem12(channel("E1"), day([0] * 48, "N")), TWO, "E1")
    revised = nem12(channel("E1"), day([2] * 48, updated="20250620000000"), day([1] * 48))
    assert values(tmp_path, revised, TWO, "E1") == [2, 2]


@pytest.mark.parametrize(
    "records",
    [[channel("E1"), day([1] * 47)], [channel("E1"), day([1] * 96)], [channel("E1", 7)], [day([1] * 48)]],
)
def test_damaged_nem12(tmp_path, records):
    assert f"line {len(records) + 1}" in refusal(tmp_path, nem12(*records), TWO, "E1")


def green_button(*series):
    def entry(links, content):
        tags = "".join(f"<link rel={rel!r} href={to!r}/>" for rel, to in links)
        return f"<entry>{tags}<content>{content}</content></entry>"

    blocks, others = [], []
    for n, (direction, power, cells) in enumerate(series):
        readings = "".join(
            f"<e:IntervalReading><e:cost>9</e:cost><e:timePeriod><e:duration>3600</e:duration><e:start>"
            f"{1749772800 + 3600 * hour}</e:start></e:timePeriod>"
            f"<e:value>{cell}</e:value></e:IntervalReading>"
            for hour, cell in enumerate(cells)
        )
        blocks.append(
            entry([("self", f"M/{n}/IntervalBlock/1")], f"<e:IntervalBlock>{readings}</e:IntervalBlock>")
        )
        kind = f"<e:flowDirection>{direction}</e:flowDirection>"
        kind += f"<e:powerOfTenMultiplier>{power}</e:powerOfTenMultiplier>"
        others.append(entry([("self", f"T/{n}")], f"<e:ReadingType>{kind}<e:uom>72</e:uom></e:ReadingType>"))
        others.append(entry([("self", f"M/{n}"), ("related", f"T/{n}")], "<e:MeterReading/>"))
    return lines(
        '<?xml version="1.0"?>\n<feed xmlns:e="http://naesb.org/espi">', *others[::-1], *blocks, "</feed>"
    )


GREEN_BUTTON = green_button((1, -3, [1500, 2500]), (19, 1, [3, 4]))


def test_green_button(tmp_path):
    delivered = read(tmp_path, GREEN_BUTTON, TWO, "delivered", energy="true")
    assert (delivered.values.tolist(), delivered.unit) == ([1.5, 2.5], "Wh/h")
    assert values(tmp_path, GREEN_BUTTON, TWO, "received") == [30, 40]
    assert values(tmp_path, green_button((1, 0, [5, 6])), TWO, "value") == [5, 6]
    assert "unit is unknown" in refusal(tmp_path, GREEN_BUTTON.replace("'M/0'", "'X'"), TWO, "delivered")
    assert "damaged" in refusal(tmp_path, GREEN_BUTTON[:-30], TWO, "delivered")


def test_green_buttons_readings_that_contradict_are_gaps(tmp_path):
    content = green_button((1, 0, [1, 2, 3])).replace(str(1749772800 + 7200), str(1749772800 + 3600))
    assert "gap in step 2" in refusal(tmp_path, content, TWO, "delivered")
    assert "two different readings" in said(read(tmp_path, content, TWO, "delivered", gaps=0.0))


def test_xml_cannot_swell(tmp_path):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    swelling = GREEN_BUTTON.replace("<feed", f'<!DOCTYPE feed [<!ENTITY e0 "x">{entities}]><feed').replace(
        "1500", "&e9;"
    )
    assert "DOCTYPE" in refusal(tmp_path, swelling, TWO)
    assert "nesting" in refusal(tmp_path, GREEN_BUTTON.replace("1500", "<a>" * 100_000), TWO)
    with pytest.raises(ModelError, match="unpacked_size"):
        table(tmp_path, green_button((1, 0, [1] * 3000)), Limits(unpacked_size=500_000))


def pvgis(series, stamp, *stamps):
    rows = [{stamp: at, "G(h)": n + 0.125, "T2m": 9} for n, at in enumerate(stamps)]
    meta = {"outputs": {series: {"variables": {"G(h)": {"units": "W/m2"}}}}}
    return json.dumps({"inputs": {}, "outputs": {series: rows}, "meta": meta})


PVGIS = pvgis("hourly", "time", "20250613:0010", "20250613:0110")


@pytest.mark.parametrize(
    "content", [PVGIS, pvgis("tmy_hourly", "time(UTC)", "20110613:0000", "20110613:0100")]
)
def test_pvgis_json(tmp_path, content):
    aligned = read(
        tmp_path, content, dated("2025-06-13 02:00", "2025-06-13 04:00", zone="Europe/Rome"), "G(h)"
    )
    assert (aligned.values.tolist(), aligned.unit) == ([0.125, 1.125], "W/m2")


@pytest.mark.parametrize(
    "content", [PVGIS[:-9], '{"outputs": {"monthly": []}}', '{"outputs": ' + "[" * 100_000]
)
def test_other_json(tmp_path, content):
    assert "JSON" in refusal(tmp_path, content, TWO)


@pytest.mark.parametrize(
    ("place", "comment", "hours"),
    [
        ("Town,-,X,own", "Irradiance Time Offset (h):-0.8", [1, 2]),
        ("unknown,-,unknown,ECMWF/ERA", "", [1, 2]),
        ("Town,-,X,own", "", [2, 3]),
    ],
)
def test_only_the_epw_of_pvgis_is_in_utc(tmp_path, place, comment, hours):
    head = f"LOCATION,{place},0,44,11,1,100\nCOMMENTS 2,{comment}\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31"
    content = lines(head, *(f"2010,6,13,{hour},0,?,{hour}{',0' * 28}" for hour in range(1, 25)))
    assert values(tmp_path, content, TWO, "temperature") == hours


def test_xls(tmp_path):
    assert values(tmp_path, XLS, TWO, only=["zone", "north"]) == [1.234, 2]
    assert values(tmp_path, XLS, TWO, sheet="Other") == [5, 6.5]
    number = XLS.index(struct.pack("<d", 1.234)) - 6
    far = XLS[:number] + struct.pack("<HH", 65000, 65000) + XLS[number + 4 :]
    assert "unpacked_size" in refusal(tmp_path, far, TWO)


def ods(last_row=""):
    def row(*cells, repeats=1):
        return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'

    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = [row(cell("string", "string-value", "time"), cell("string", "string-value", "price"), empty)]
    rows += [
        row(cell("date", "date-value", f"2025-06-13T0{n}:00:00"), cell("float", "value", n + 1.234))
        for n in (0, 1)
    ]
    rows += [row(empty, repeats=1_000_000), last_row and row(empty, cell("float", "value", last_row))]
    sheet = f'<table:table table:name="Synthetic">{"".join(rows)}</table:table>'
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:document-content>{sheet}</office:document-content>")
    return buffer.getvalue()


def test_ods(tmp_path):
    assert values(tmp_path, ods(), TWO) == [1.234, 2.234]
    assert "unpacked_size" in refusal(tmp_path, ods(last_row=1), TWO)


def test_the_one_file_in_a_zip_may_have_any_suffix(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("NEM12#1#A#B.V01", NEM12)
    assert table(tmp_path, packed.getvalue()).format == "NEM12"
