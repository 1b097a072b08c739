"""Reading one year of data against ten, beside pandas: `python -m benchmarks.reading`.

Each run reads a synthetic file, parses its stamps and gives one column on a dated horizon.
pandas is told the separator, the marks, the format of the stamps and the zone; hubdsl is told nothing.
"""

import functools
import gzip
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from hubdsl.data.calendar.horizon import Floats, Horizon, dated_horizon
from hubdsl.data.options import Options
from hubdsl.data.reading import read_table
from hubdsl.data.time.align import column_values
from hubdsl.limits import Limits

ZONE = "Europe/Berlin"
REPEATS = 5
PLAIN = ({"sep": ","}, "%Y-%m-%d %H:%M")
GERMAN = ({"sep": ";", "decimal": ","}, "%d.%m.%Y %H:%M")
FILES = {  # the step in minutes, the style, and the suffix
    "hours, plain CSV": (60, PLAIN, ".csv"),
    "hours, semicolons and decimal commas": (60, GERMAN, ".csv"),
    "quarter hours, gzip": (15, PLAIN, ".csv.gz"),
}


def write(path: Path, horizon: Horizon, minutes: int, style: tuple[dict[str, str], str]) -> None:
    stamps = pd.date_range("2015-01-01", periods=horizon.steps, freq=f"{minutes}min", tz=ZONE)
    values = np.random.default_rng(0).uniform(-50, 500, (horizon.steps, 5)).round(2)
    frame = pd.DataFrame(values, stamps.tz_localize(None), ["price", "power", "heat", "wind", "sun"])
    content = frame.to_csv(index_label="time", date_format=style[1], **style[0]).encode()
    path.write_bytes(gzip.compress(content, 1) if path.suffix == ".gz" else content)


def by_hubdsl(path: Path, horizon: Horizon) -> Floats:
    return column_values(read_table(path, Options(), Limits(), None), "price", horizon, None).values


def by_pandas(path: Path, style: tuple[dict[str, str], str]) -> Floats:
    frame = pd.read_csv(path, index_col="time", parse_dates=True, date_format=style[1], **style[0])
    return frame.tz_localize(ZONE, ambiguous="infer").sort_index()["price"].to_numpy()


def least_time(work: Callable[[], Floats]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure(folder: Path, name: str, years: int) -> tuple[float, float]:
    minutes, style, suffix = FILES[name]
    horizon = dated_horizon("2015-01-01", f"{2015 + years}-01-01", minutes / 60, ZONE, Limits(), None)
    path = folder / f"data{suffix}"
    write(path, horizon, minutes, style)
    ours, theirs = functools.partial(by_hubdsl, path, horizon), functools.partial(by_pandas, path, style)
    np.testing.assert_allclose(ours(), theirs())
    return least_time(ours), least_time(theirs)


def main() -> None:
    print(
        "| file | one year | ten years | ten to one | against pandas, one year | against pandas, ten years |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name in FILES:
            (one, peer_one), (ten, peer_ten) = (measure(Path(folder), name, years) for years in (1, 10))
            times = f"{one * 1000:.0f} ms | {ten * 1000:.0f} ms"
            print(f"| {name} | {times} | {ten / one:.1f} | {one / peer_one:.2f} | {ten / peer_ten:.2f} |")


if __name__ == "__main__":
    main()
