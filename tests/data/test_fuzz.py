"""Seeded random tables."""

import datetime as dt
import gzip
import json
import random
import zoneinfo
from pathlib import PurePath

import numpy as np
import pandas as pd
import pytest

from hubdsl.data.declarations import Vocabulary, declarations
from hubdsl.data.describe import describe, describe_text
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits
from tests.data.formats.test_downloads import GREEN_BUTTON, NEM12, PVGIS, XLS, ods
from tests.data.formats.test_forms import FORMS, HOURS
from tests.data.formats.test_typed import workbook
from tests.data.reading import BERLIN, SPAN, dated, read, table, undated
from tests.data.test_publishers import DOWNLOADS, NIGHT, epw
from tests.data.test_reshaping import LONG
from tests.support import SEED_FACTOR

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SCRAPS = [
    *',;\t "#-+.:/\n\r0919eZT()[]%€',
    "\n\n",
    "24:00",
    "N/A",
    "9999",
    "1e308",
    "PM",
    "\0",
    "Total",
    "İ",
    "٣",
    "+14:00",
]
SETTINGS = [
    {"cumulative": "true"},
    {"across": "price"},
    {"only": ["node", "North"]},
    {"gaps": "hold"},
    *({name: "true"} for name in ("energy", "typical")),
    *({"gaps": way} for way in ("hold", "interpolate", 0.0)),
    *({"stamps": mark} for mark in ("end", "middle")),
    *({"header": line} for line in ("none", 1.0, 3.0)),
    *({"time": name} for name in ("none", "time", "price", ["time", "price"])),
    *({"separator": name} for name in ("none", "space", ".")),
    {"zone": "America/Santiago"},
    {"decimal": ","},
    {"dates": "year_first"},
    {"missing": "1"},
]


def random_download(rng):
    """A file in a random style, a horizon, and the mean of each of its hours."""
    zone, day = rng.choice(
        [(BERLIN, "2025-03-29"), (BERLIN, "2025-10-25"), ("America/New_York", "2024-11-02")]
    )
    horizon = dated(day, str(np.datetime64(day) + 12), zone=zone).window(0, rng.randint(2, 40))
    each = rng.choice([1, 2, 4])
    series = [rng.randint(-300_000, 300_000) / 100 + 0.001 for _ in range(horizon.steps * each)]
    separator, comma, grouped = rng.choice(",;\t| "), rng.random() < 0.5, rng.choice(["", ","])
    spelling = rng.choice(["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y~%H:%M", "%b %d, %Y~%I:%M %p"])
    ends = rng.random() < 0.3

    def line(*cells):
        return separator.join(f'"{cell}"' if separator in cell else cell for cell in cells)

    rows = []
    for n, value in enumerate(series):
        local = dt.datetime.fromtimestamp(
            horizon.edges[0] + (n + ends) * 3600 // each, zoneinfo.ZoneInfo(zone)
        )
        number = f"{value:{grouped}.4f}".translate(str.maketrans(".,", ",.") if comma else {})
        rows.append(line(*local.strftime(spelling).split("~"), number, rng.choice(["ok", "A1"])))
    rows = rows[:: rng.choice([1, -1])]
    for extra in rng.sample(["", "# checked", separator * 2], rng.randint(0, 2)):
        rows.insert(rng.randrange(len(rows)), extra)
    header = line(*["date", "time"][-1 - spelling.count("~") :], rng.choice(["price", "PRICE [€]"]), "state")
    titles = rng.sample(["Meter readings", "", line("Site", "12"), "Made on 2025-01-01"], rng.randint(0, 3))
    footer = rng.sample(["", "End", "(c) 2025"], rng.randint(0, 2))
    text = rng.choice(["\n", "\r\n"]).join([*titles, header, *rows, *footer])
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return content, horizon, {"stamps": "end"} if ends else {}, np.reshape(series, (-1, each)).mean(axis=1)


def test_random_downloads_read_back(tmp_path):
    for seed in range(120 * SEED_FACTOR):
        content, horizon, settings, expected = random_download(random.Random(seed))
        assert read(tmp_path, content, horizon, **settings).values == pytest.approx(expected), seed


def mutated(rng, content):
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(content) + 1)
        scrap = rng.choice([rng.choice(SCRAPS).encode()] * 4 + [b"", rng.randbytes(1), content[at // 2 : at]])
        content = content[:at] + scrap + content[at + rng.choice([0, 0, 1, 1, 3, 20]) :]
    return content


def test_every_input_gives_a_result_or_a_diagnostic(tmp_path):
    samples = [*FORMS.values(), *(download[0] for download in DOWNLOADS.values())]
    samples += [
        epw([("2001,6,1,1,0", 1), ("2001,6,1,2,0", 2)]),
        "price\n1\n\n2\n3\n",
        gzip.compress(b"price\n1\n", mtime=0),
    ]
    samples += [
        "timestamp,price\n1749855600,1\n1749859200,2\n",
        "date,hour,price\n2025-06-13,23,1\n2025-06-13,24,2\n",
    ]
    samples += [workbook(S=[["price"], [1]]), pd.DataFrame({"price": [1.0, 2, 3]}).to_parquet()]
    samples += [
        NEM12,
        GREEN_BUTTON,
        PVGIS,
        XLS,
        ods(),
        LONG,
        "day,1,2,3\n2025-06-13,1,2,3\n2025-06-14,4,5,6\n",
    ]
    samples += [
        "time,price\n2025-06-13 22:59:30.5,7\n2025-06-14 00:10:07,9\n"
        "2025-06-14 01:00,1\n2025-06-14 02:30,2\n",
        "Date/Time (MEZ),price\n06/13 23:00,1\n06/13 24:00,2\n06/14 01:00,3\n06/14 02:00,4\n",
        "date,settlement period,price\n" + "".join(f"2025-10-26,{n},{n}\n" for n in range(1, 51)),
    ]
    samples = [sample.encode() if isinstance(sample, str) else sample for sample in samples]
    outcomes = set()
    for seed in range(500 * SEED_FACTOR):
        rng = random.Random(seed)
        settings = {
            name: value for one in rng.sample(SETTINGS, rng.randint(0, 2)) for name, value in one.items()
        }
        try:
            found = table(tmp_path, mutated(rng, rng.choice(samples)), **settings)
            description = describe(found, rng.choice([None, BERLIN]))
            assert describe_text(json.loads(json.dumps(description, allow_nan=False))), seed
            assert declarations(found, PurePath("d.csv"), {}, Vocabulary(bool, frozenset()), Limits()), seed
            horizon = rng.choice([HOURS, NIGHT, undated(2)])
            aligned = column_values(found, found.headers[-1], horizon, SPAN)
            assert aligned.values.shape == (horizon.steps,) and np.isfinite(aligned.values).all(), seed
            outcomes.add("result")
        except ModelError as failure:
            assert str(failure).replace("\n", "").isprintable(), seed
            outcomes.add("diagnostic")
    assert outcomes == {"result", "diagnostic"}
