"""One virtual environment a peer, made from the dependency groups in pyproject.toml."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from attrs import frozen

ROOT = Path(__file__).resolve().parents[2]


class BenchmarkError(Exception):
    """The benchmark cannot go on."""


@frozen
class Peer:
    key: str
    packages: tuple[str, ...]
    least_python: tuple[int, int] = (3, 11)

    @property
    def folder(self) -> Path:
        return ROOT / f".venv-{self.key}"

    @property
    def python(self) -> Path:
        return self.folder / "bin" / "python"


PEER_NAMED = {
    "PyPSA": Peer("pypsa", ("pypsa", "linopy", "highspy", "highspy-extras")),
    "oemof.solph": Peer("oemof", ("oemof.solph", "pyomo", "highspy", "highspy-extras")),
    "Calliope": Peer("calliope", ("calliope", "highspy", "highspy-extras"), (3, 12)),
}


def _python_for(peer: Peer) -> str:
    """Our own Python if the peer runs on it, else pyenv's newest, else a request for uv to fill."""
    if sys.version_info >= peer.least_python:
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for minor in range(20, peer.least_python[1] - 1, -1):
        for python in sorted(pyenv.glob(f"versions/3.{minor}.*/bin/python")):
            return str(python)
    return ">={}.{}".format(*peer.least_python)


def _uv(*arguments: str | Path) -> None:
    uv = shutil.which("uv", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
    if uv is None:
        raise BenchmarkError("uv installs the peers, but it was not found; run `pip install uv`")
    if subprocess.run([uv, "--quiet", *arguments], cwd=ROOT).returncode:
        raise BenchmarkError(f"`uv {' '.join(map(str, arguments))}` failed")


def install(peer: Peer, *, again: bool) -> None:
    finished = peer.folder / "installed"
    if finished.exists() and not again:
        return
    print(f"Installing {peer.packages[0]} into {peer.folder.name}", file=sys.stderr)
    _uv("venv", "--clear", "--python", _python_for(peer), peer.folder)
    _uv("pip", "install", "--compile-bytecode", "--python", peer.python, "--group", f"peer-{peer.key}")
    finished.touch()


def versions(python: str | Path, packages: tuple[str, ...]) -> str:
    script = (
        "import importlib.metadata as m, sys;"
        "print(*(f'{p} {m.version(p)}' for p in sys.argv[1:]), 'Python ' + sys.version.split()[0], sep=', ')"
    )
    return subprocess.check_output([python, "-c", script, *packages], text=True).strip()


def hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    processor = next(names, platform.machine())
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"
