"""Each form of file holds the same three prices."""

import gzip
import io
import zipfile

import pytest

from tests.data.reading import dated, read, refusal, said, table, undated, values

PRICES = [1.5, -2.25, 1200]
HOURS = dated("2025-06-13 23:00", "2025-06-14 02:00")
A, B, C = "2025-06-13 23:00", "2025-06-14 00:00", "2025-06-14 01:00"
BODY = f"{A},1.5\n{B},-2.25\n{C},1200\n"
PLAIN = "time,price\n" + BODY
GERMAN = f"Zeit;price;Wärme [€]\n{A};1,5;1\n{B};-2,25;2\n{C};1.200,00;3\n"


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name + ".txt", content)
    return buffer.getvalue()


FORMS = {
    "plain": PLAIN,
    "no last line end": PLAIN.strip(),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "CR CR LF": PLAIN.replace("\n", "\r\r\n"),
    "UTF-8 mark": GERMAN.encode("utf-8-sig"),
    "UTF-16": GERMAN.encode("utf-16"),
    "UTF-16 without a mark": GERMAN.encode("utf-16-be"),
    "cp1252": GERMAN.encode("cp1252"),
    "gzip": gzip.compress(GERMAN.encode(), mtime=0),
    "zip": zipped(prices=PLAIN),
    "zip with remarks": zipped(produkt_prices=PLAIN, Metadaten="x"),
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "spaces": PLAIN.replace(",", "   "),
    "spaces, date and time apart": "date time price [EUR/MWh]\n" + BODY.replace(",", " "),
    "spaces and decimal commas": PLAIN.replace(",", "  ").replace(".", ","),
    "declared separator": "sep=;\n" + GERMAN,
    "all quoted": f'"time","price"\n"{A}","1,5"\n"{B}","-2,25"\n"{C}","1200"\n',
    "each line quoted": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "comma thousands": PLAIN.replace("1200", '"1,200.00"'),
    "space thousands": GERMAN.replace("1.200", "1\u202f200"),
    "apostrophe thousands": PLAIN.replace("1200", "1'200"),
    "exponent": PLAIN.replace("1200", "1.2E+003"),
    "true minus": PLAIN.replace("-2", "−2"),
    "trailing minus": PLAIN.replace("-2.25", "2.25-"),
    "accounts": f'time,price\n{A},$1.50\n{B},($2.25)\n{C},"$1,200.00"\n',
    "currency after": f"time;price\n{A};1,50 €\n{B};-2,25 €\n{C};1.200,00 €\n",
    "titles": "Day-ahead prices, 2025\nExported 2025-06-15 10:00\n\n" + PLAIN,
    "titles with values": "Site;Mill 4\nLatitude;45,7\nLongitude;4,9\nHeight;195\nArea;12\n" + GERMAN,
    "padded titles": "Prices,\nMeter,4711\n,\n" + PLAIN,
    "long title": "a line of remarks\n" * 300 + PLAIN,
    "comments": f'# a "remark, unclosed\ntime,price\n# another\n{A},1.5\n#{B},9\n{B},-2.25\n{C},1200\n',
    "header in a comment": "# " + PLAIN,
    "column called #": f"#,time,price\n1,{A},1.5\n2,{B},-2.25\n3,{C},1200\n",
    "footer": PLAIN + "\nprice: what it costs\n(c) 2025, nobody\n",
    "footer without space": PLAIN + "End of report\n",
    "total": PLAIN + "Total,1199.25\n",
    "total without a word": PLAIN + ",1199.25\n",
    "empty rows": "\n\ntime,price\n\n" + BODY.replace("\n", "\n,\n", 1) + "\n,\n",
    "units row": "time,price\n,EUR/MWh\n" + BODY,
    "bracketed units row": "time,price\n[-],[EUR/MWh]\n" + BODY,
    "dashes for units": "time,price\n,-\n" + BODY,
    "marks inside a text": "time,price,note\n" + BODY.replace("\n", ",a;2\n"),
    "formulas for texts": "time,price\n"
    + "".join(f'="{line[:16]}",="{line[17:]}"\n' for line in BODY.splitlines()),
    "ruler": "time,price\n-----,-----\n" + BODY,
    "repeated header": f"time,price\n{A},1.5\ntime,price\n{B},-2.25\n{C},1200\n",
    "header case and spaces": " TIME , Price\xa0\n" + BODY,
    "header with unit": "time,Price (EUR/MWh)\n" + BODY,
    "header over two lines": 'time,"price\n[EUR/MWh]"\n' + BODY,
    "unnamed stamps": ",price\n" + BODY,
    "unnamed stamps under a title": "Meter,4711\n,price (EUR/MWh)\n" + BODY,
    "years as headers": "time,price,2030\n" + BODY.replace("\n", ",7\n"),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "trailing separators in rows": "time,price\n" + BODY.replace("\n", ",\n"),
    "empty first column": "".join(f",{line}\n" for line in ["Prices,", *PLAIN.splitlines(), "Total,1199.25"]),
    "text first": "area,time,price\n" + "".join(f"DE 1,{line}\n" for line in BODY.splitlines()),
    "notes on some rows": "time,price,note\n" + BODY.replace("-2.25", '-2.25,"low,\nvery"'),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("horizon", [HOURS, undated(3)], ids=["dated", "undated"])
def test_form(tmp_path, form, horizon):
    aligned = read(tmp_path, FORMS[form], horizon)
    assert aligned.values.tolist() == PRICES
    assert "warning" not in said(aligned)
    assert table(tmp_path, FORMS[form]).rows == 3


@pytest.mark.parametrize(
    "content",
    [
        "price\n1.5\n-2.25\n1200",
        "price\n1,5\n-2,25\n1.200\n",
        'price\n"1,5"\n"-2,25"\n1200\n',
        "Prices of today, all\n\nprice\nEUR/MWh\n1,5\n-2,25\n1 200\n\nsource: none\n",
        "price\n\n1.5\n\n-2.25\n\n1200\n",
        "price\n1.5\n  \n-2.25\n1200\n",
        "hour price\n1 1,5\n2 -2,25\n3 1200\n",
        "a,2,price\n1,1,1.5\n2,2,-2.25\n3,3,1200\n",
    ],
)
def test_without_stamps(tmp_path, content):
    assert values(tmp_path, content, undated(3)) == PRICES


def test_without_a_header(tmp_path):
    assert values(tmp_path, BODY, HOURS, "column 2") == PRICES
    assert values(tmp_path, "1.5\n-2.25\n1200", undated(3), "column_1") == PRICES
    assert "no header was found" in refusal(tmp_path, BODY, HOURS)


def test_options_settle_the_layout(tmp_path):
    content = '"a title\ntime~цена\n' + BODY.replace(",", "~")
    settings = {"separator": "~", "header": 2.0, "encoding": "cp1251"}
    assert values(tmp_path, content.encode("cp1251"), HOURS, "цена", **settings) == PRICES
    assert values(tmp_path, zipped(a="x\n1", b=PLAIN), HOURS, sheet="b.txt") == PRICES
    assert "holds 2 tables" in refusal(tmp_path, zipped(a="x\n1", b=PLAIN), HOURS)
    assert "not written in utf-8" in refusal(tmp_path, GERMAN.encode("cp1252"), HOURS, encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("hour,price\n1,1\n2,2,5\n3,3\n", "3 cells, not 2 ({}, line 3)"),
        ("hour,price\n1,1,5\n2,2,5\n3,3,5\n", "3 cells, not 2 ({}, line 2)"),
        ("hour,price,note\n1,1\n2,2,5\n3,3\n", "line 3"),
        ("hour,price,\n1,1,\n2,2,5,\n3,3,\n", "line 3"),
        ("hour,price,load\n1,1,7\n2,7\n3,3,7\n4,4,7\n", "2 cells, not 3 ({}, line 3)"),
        ("hour price load\n1 1 7\n2   7\n3 3 7\n4 4 7\n", "line 3"),
        ('hour,price,note\n1,1,"a\n2,2,b\n3,3,c"\n4,4,d\n5,5,e\n', "quotation mark"),
        ("hour,price\n1,1\nTotal,1\n2,2\n3,3\n", "a total stands among the rows"),
        ("hour,price\n1,1\nmeter swapped\n2,2\n3,3\n", "line 3"),
        ("price\n1\nabc\n2\n3\n4\n", "`abc` in column `price`"),
        ("price\nabc\n2\n3\n4\n", "`header = 1`"),
        ("price\n1\n2\nabc\n", "this is not a row of numbers"),
        ("hour,price\n1,abc\n2,2\n3,3\n4,4\n", "`abc`"),
        ("hour,price\n1,1\n2,2 MW\n3,3\n", "`2 MW`"),
        ("hour,price\n1,1\n2,1_0\n3,3\n", "`1_0`"),
        ("hour,price\n1,1\n2,inf\n3,3\n", "`inf`"),
        ("hour,price\n1,1\n2,1e999\n3,3\n", "`1e999`"),
        ("hour;price\n1;1,5\n2;2.5\n3;3,5\n", "`2.5`"),
        ("price,hour\n1,1\n####,2\n3,3\n4,4\n", "`####`"),
        ("price,price\n1,2\n3,4\n5,6\n", "2 columns"),
        ("name,price\na,\nb,2\nc,3\nd,4\n", "gap in step 1"),
        ("name,price\na,N/A\nb,2\nc,3\nd,4\n", "gap in step 1"),
        ("heat load price\n5 6\n5 6\n5 6\n", "the header has 3 names"),
        ("price, EUR\n1,5\n2,5\n3,5\n", "did you mean `price, EUR`"),
        ("hour,prize\n1,1\n", "did you mean `prize`?"),
        ("price\n1\n2\n", "has 2 rows, but the horizon has 3 steps"),
        ("", "is empty"),
        ("time,price\n", "no rows"),
        ("<!DOCTYPE html><p>404</p>", "web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls workbook"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "as gzip"),
        (b"PK\x03\x04 and no more", "zip archive"),
        (b"PAR1\0\0\0\0PAR1", "as Parquet"),
    ],
)
def test_no_row_is_dropped_or_shifted(tmp_path, content, message):
    assert message.format(tmp_path / "d.csv") in refusal(tmp_path, content, undated(3))


@pytest.mark.parametrize(
    "content", ['hour,price\n1,"1,234"\n2,17\n', "hour;price\n1;1,234\n2;17\n", "price\n1,234\n17\n"]
)
def test_a_lone_comma_before_three_digits_is_ambiguous(tmp_path, content):
    message = refusal(tmp_path, content, undated(2))
    assert "`1,234` is ambiguous" in message
    assert '`decimal = "."` for 1234 or `decimal = ","` for 1.234' in message
    assert values(tmp_path, content, undated(2), decimal=".") == [1234, 17]
    assert values(tmp_path, content, undated(2), decimal=",") == [1.234, 17]


def test_what_settles_a_mark_before_three_digits(tmp_path):
    assert values(tmp_path, "hour;price\n1;1,234\n2;0,500\n", undated(2)) == [1.234, 0.5]
    assert values(tmp_path, "hour,price\n1,1.234\n", undated(1)) == [1.234]
    by_neighbour = read(tmp_path, "load;price\n1,5;1.234\n", undated(1))
    assert by_neighbour.values.tolist() == [1234]
    assert "thousands mark" in said(by_neighbour)
    assert "ambiguous" in refusal(tmp_path, "day;price\n13.06.2025;1.234\n", undated(1))
    assert "warning" in said(read(tmp_path, "price\n1.234\n", undated(1)))


@pytest.mark.parametrize(
    ("header", "wanted", "unit"),
    [
        ("Price [€/MWh] original", "price", "€/MWh"),
        ("GHI (W/m^2)", "ghi", "W/m^2"),
        ("Dry-bulb (C)", "dry_bulb", "°C"),
        ("heat demand", "heat_demand", None),
        ("G(i)", "G(i)", None),
        ("Italy (North)", "italy (north)", None),
        ("price_EUR_per_MWh", "price_EUR_per_MWh", "EUR/MWh"),
        ("load_kW", "load_kw", "kW"),
        ("Verbrauch in kWh", "verbrauch in kwh", "kWh"),
    ],
)
def test_names_and_units(tmp_path, header, wanted, unit):
    assert read(tmp_path, f"hour,{header}\n1,5\n", undated(1), wanted).unit == unit


def test_a_name_never_finds_another_unit_or_one_of_two(tmp_path):
    content = "price [EUR/MWh],price [ct/kWh],mw,MW\n50,5,1,2\n"
    assert "write the header in full" in refusal(tmp_path, content, undated(1))
    assert "no column" in refusal(tmp_path, content, undated(1), "price [EUR/kWh]")
    assert values(tmp_path, content, undated(1), "MW") == [2]


def test_units_in_a_row_or_in_cells(tmp_path):
    assert read(tmp_path, FORMS["units row"], HOURS).unit == "EUR/MWh"
    percent = read(tmp_path, "price\n5%\n0\n", undated(2))
    assert (percent.values.tolist(), percent.unit) == ([5, 0], "%")
    assert "warning" in said(percent)


def test_a_second_table_is_left_out_aloud(tmp_path):
    aligned = read(tmp_path, PLAIN + "\nLast year\nthen,price\n" + BODY.replace("2025", "2024"), HOURS)
    assert aligned.values.tolist() == PRICES
    assert "rows further down are not read" in said(aligned)


@pytest.mark.parametrize(
    ("content", "column", "remark"),
    [
        ("load,price\n,\n2,2\n3,3\n", "price", "warning: {} has 1 empty row"),
        ("id,price\n#1,1\n2,2\n3,3\n", "price", "`#1` is a comment"),
        ("hour,x,price,load\n1,5,6\n", "price", "the header has 4 names, but the rows have 3 cells"),
        ("hour,price\noops\n2,2.5\n", "price", "`oops` under the header"),
        ("1,10\n2,20\n", "column 1", "read as one number, not two"),
        ("hour;price\n1;1.5\n2;1,234\n", "price", "`1,234` is read with a thousands mark"),
        ("time,price\n00:00,1\n00:15,2\n", "price", "15 min after the one above"),
        ("hour,price\n2,1\n1,2\n", "price", "1 h before the one above"),
    ],
)
def test_doubtful_readings_are_said(tmp_path, content, column, remark):
    assert remark.format(tmp_path / "d.csv") in said(read(tmp_path, content, undated(1), column))


def test_a_second_header_under_the_named_one(tmp_path):
    assert values(tmp_path, "time,price\nZeit,Preis\n" + BODY, HOURS, header=1.0) == PRICES
