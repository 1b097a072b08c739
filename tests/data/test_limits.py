"""Small files that would unpack to gigabytes are refused by a process that may not have them."""

import gzip
import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hubdsl.data.formats import unpacking
from hubdsl.data.options import Options
from hubdsl.data.reading import read_table
from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits
from tests.data.formats.test_typed import workbook
from tests.data.reading import table

READ_ALL = """
import resource, sys
from pathlib import Path
import pyarrow.parquet
from hubdsl.data.options import Options
from hubdsl.data.reading import read_table
from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits

resource.setrlimit(resource.RLIMIT_DATA, (600_000_000, 600_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        read_table(path, Options(), Limits(unpacked_size=200_000_000), None)
    except ModelError as failure:
        print(path.name, failure.diagnostics[0].hint.split("`")[1])
"""


def edited(book, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_bombs_under_a_cap_on_memory(tmp_path):
    (tmp_path / "endless.gz").write_bytes(gzip.compress(b"1\n" * 5_000_000) * 1000)
    (tmp_path / "rows.gz").write_bytes(gzip.compress(b"1\n" * 5_000_000) * 4)
    (tmp_path / "wide.csv").write_bytes(b"1," * 4_000_000)
    (tmp_path / "wide_spaces.csv").write_bytes(b"1 " * 4_000_000)
    (tmp_path / "late_wide.csv").write_bytes(b"a b\n" + b"1 2\n" * 100 + b"1\t" * 4_000_000)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2_000_000_000)
    small = workbook(S=[["price"], [1], [2]])
    (tmp_path / "far_cell.xlsx").write_bytes(
        edited(small, lambda xml: xml.replace(b'r="A3"', b'r="XFD1048576"'))
    )
    texts = workbook(S=[["marker"] * 10] * 300)
    (tmp_path / "one_text.xlsx").write_bytes(
        edited(texts, lambda xml: xml.replace(b"marker", b"x" * 2_000_000))
    )
    repeated = pa.DictionaryArray.from_arrays(np.zeros(5000, np.int32), ["x" * 1_000_000])
    pq.write_table(
        pa.table({"a": repeated}), tmp_path / "one_text.parquet", store_schema=False, compression="zstd"
    )
    pq.write_table(pa.table({"a": pa.nulls(2_000_000, pa.int8())}), tmp_path / "rows.parquet")

    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    command = [sys.executable, "-c", READ_ALL, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment)
    assert done.returncode == 0, done.stderr
    others = {"huge.csv": "file_size"} | dict.fromkeys(
        ["wide.csv", "wide_spaces.csv", "late_wide.csv"], "components"
    )
    assert done.stdout.splitlines() == [
        f"{name} --limit {others.get(name, 'unpacked_size')}=N" for name in sorted(os.listdir(tmp_path))
    ]


def test_the_size_that_an_archive_states_is_not_trusted(tmp_path):
    book = bytearray(edited(workbook(S=[["price"], [1]]), lambda xml: xml + b" " * 1_000_000))
    with pytest.raises(ModelError, match="unpacked bytes"):
        table(tmp_path, bytes(book), Limits(unpacked_size=500_000))
    start = 0
    while (start := book.find(b"PK\x01\x02", start + 1)) > 0:
        book[start + 24 : start + 28] = (10).to_bytes(4, "little")
    with pytest.raises(ModelError, match="unpacked so far"):
        table(tmp_path, bytes(book), Limits(unpacked_size=500_000))


def test_a_limit_can_be_raised(tmp_path):
    with pytest.raises(ModelError, match="file_size"):
        table(tmp_path, "price\n1\n", Limits(file_size=7))
    assert table(tmp_path, "price\n1\n", Limits(file_size=8)).rows == 1


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_only_regular_files_are_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "prices.csv").touch()
    for name, message in [
        ("pipe", "not a regular"),
        ("", "not a regular"),
        ("price.csv", "`prices.csv`"),
        ("\0", "null"),
    ]:
        with pytest.raises(ModelError, match=message):
            read_table(tmp_path / name, Options(), Limits(), None)


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("prices.csv", content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_an_endless_line_is_refused_while_it_streams_by(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "_BLOCK", 1000)
    limits = Limits(line_size=10_000)
    with pytest.raises(ModelError, match=r"in one line of .*: 10,994 is past"):
        table(tmp_path, pack(b"price\n" + b"1" * 1_000_000), limits)
    with pytest.raises(ModelError, match="overlong cells"):
        table(tmp_path, pack((b"1" * 9000 + b"\n") * 100), limits)
    assert table(tmp_path, pack(b"price\r" + b"1\r" * 9000), limits).rows == 9000


def test_an_endless_cell_of_a_workbook_is_refused(tmp_path):
    book = edited(workbook(S=[["marker"], [1]]), lambda xml: xml.replace(b"marker", b"x" * 9_000_000))
    with pytest.raises(ModelError, match="one cell or tag"):
        table(tmp_path, book, Limits(line_size=1_000_000))
