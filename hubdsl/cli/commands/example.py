from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from hubdsl.cli.shell import reporting
from hubdsl.cli.streams import say
from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.files import replacing, shipped
from hubdsl.limits import Limits
from hubdsl.syntax import tree
from hubdsl.syntax.parser import parse
from hubdsl.syntax.source import read_source

Name = Annotated[str | None, typer.Argument(metavar="[NAME]", help="Without a name, they are listed.")]
Folder = Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")]


def example(name: Name = None, folder: Folder = Path()) -> None:
    """Copy an example and its data into a folder.

    Example: hubdsl example first
    """
    examples = {path.stem: path for path in sorted(shipped("examples").glob("*.hub"))}
    with reporting():
        if name is None:
            for stem, path in examples.items():
                headline = path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
                say(f"{stem:{max(map(len, examples))}}  {headline}")
            return
        if (model := examples.get(name.removesuffix(".hub"))) is None:
            hint = did_you_mean(name, examples) or f"there are {listing(examples)}"
            raise UsageError(error(f"there is no example `{name}`", None, hint))
        copies = {folder / file: (model.parent / file).read_bytes() for file in _files_of(model)}
        for target, content in copies.items():
            if target.exists() and not (target.is_file() and target.read_bytes() == content):
                raise UsageError(
                    error(f"{target} exists already", None, "move it away, or name another folder")
                )
        for target, content in copies.items():
            with replacing(target) as scratch:
                scratch.write_bytes(content)
            say(f"wrote {target}")


def _files_of(model: Path) -> list[str]:
    """The model, the script of the same name if it has one, and the tables and models that it names."""
    names = [file.name for file in (model, model.with_suffix(".py")) if file.exists()]
    for node in tree.walk(parse(read_source(model, Limits()))[0].body):
        if isinstance(node, tree.Data):
            names.append(node.file.text)
        elif isinstance(node, tree.Import) and node.file.text.endswith(".hub"):
            names += _files_of(model.parent / node.file.text)
    return names
