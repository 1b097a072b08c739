"""plotly's marked-up text and colours as matplotlib and a workbook take them."""

from __future__ import annotations

import html
import re
from typing import Any

from hubdsl.text import printable


def plain(marked: object) -> str:
    lines = (html.unescape(re.sub("<[^>]*>", "", line)) for line in str(marked).split("<br>"))
    return "\n".join(map(printable, lines))


def title_in(holder: dict[str, Any]) -> str:
    return plain(holder.get("title", {}).get("text", ""))


def colour(written: str) -> Any:
    if not written.startswith("rgb"):
        return written
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", written))
    return (red / 255, green / 255, blue / 255, *opacity)
