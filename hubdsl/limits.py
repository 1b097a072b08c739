"""Sizes past which input is refused at once. Each is well above real use, and can be raised."""

import os
import re
import sys
from pathlib import Path

import attrs

from hubdsl.diagnostics import ModelError, Span, error

_ALWAYS_THERE = 1e8  # bytes; less than the libraries take


@attrs.frozen(kw_only=True)
class Limits:
    model_size: int = 20_000_000  # bytes of one .hub file
    file_size: int = 500_000_000  # bytes of one data file on disk
    unpacked_size: int = 1_000_000_000  # bytes of one data file once unpacked
    line_size: int = 20_000_000  # bytes of one line of a data file
    nesting: int = 60  # brackets, blocks and imports inside each other
    steps: int = 2_000_000
    scenarios: int = 10_000
    components: int = 100_000
    program_size: int = 2_000_000_000  # variables times steps times scenarios

    def check(self, name: str, amount: float, what: str, span: Span | None = None) -> None:
        """Refuse `amount` if it is past the limit called `name`; `what` says what was counted."""
        limit = getattr(self, name)
        if amount > limit:
            hint = f"raise it with `--limit {name}=N`, or `limits=hubdsl.Limits({name}=N)` in Python"
            raise ModelError(error(f"{what}: {amount:,.0f} is past the limit of {limit:,}", span, hint))


def check_memory(needed: float, what: str, span: Span | None = None, hint: str | None = None) -> None:
    """Refuse work that takes at least `needed` bytes, if this process can never have as many."""
    if needed > _ALWAYS_THERE and needed > (there := memory_size()):
        amounts = f"at least {needed / 1e9:,.1f} GB, and there are {there / 1e9:,.1f} GB"
        raise ModelError(error(f"there is not enough memory for {what}: that takes {amounts}", span, hint))


def memory_size() -> float:
    """In bytes, the least of the machine's memory with its swap, and the container's and process's caps."""
    sizes = [float("inf")]
    if sys.platform == "linux":  # other systems grow their swap at need
        import resource

        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        sizes += [cap for cap in caps if cap > 0]
        swap = 1024 * (_number_in("/proc/meminfo", r"SwapTotal:\s*(\d+)") or 0)
        machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        sizes += [
            size + swap for size in (machine, _number_in("/sys/fs/cgroup/memory.max", r"(\d+)")) if size
        ]
    return min(sizes)


def _number_in(path: str, pattern: str) -> int | None:
    try:
        found = re.search(pattern, Path(path).read_text())
    except OSError:
        return None
    return int(found[1]) if found else None
