"""Runs that write into one folder at once, and runs that are killed there."""

import errno
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import hubdsl
from hubdsl import locks
from hubdsl.files import replacing, write_text
from hubdsl.output.saved.manifest import MANIFEST, check_folder, write_folder
from tests.output.saved.test_folder import contents, writing

NAMES = ("a.csv", "points/1/b.csv", "result.json")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def files_of(run):
    return dict.fromkeys(NAMES, writing(run))


def runs_in(folder):
    return {name: (folder / name).read_text() for name in NAMES if (folder / name).exists()}


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def is_killed_in(work):
    if not (child := os.fork()):
        try:
            work()
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


def at_move(monkeypatch, number, action):
    replace, moves = Path.replace, iter(range(1000))

    def counting(source, target):
        if next(moves) == number:
            action()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", counting)


def test_runs_at_once_leave_the_files_of_one(tmp_path):
    together = threading.Barrier(3)

    def run(name):
        for _ in range(8):
            together.wait(30)
            check_folder(tmp_path, NAMES)
            write_folder(tmp_path, {f"{name}.csv": writing(name), **files_of(name)})
            together.wait(30)
            last = (tmp_path / "result.json").read_text()
            assert runs_in(tmp_path) == dict.fromkeys(NAMES, last)
            assert sorted(os.listdir(tmp_path)) == [MANIFEST, "a.csv", "points", "result.json", f"{last}.csv"]

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(run, "xyz"))


def test_a_run_that_is_still_writing_is_left_alone(tmp_path):
    def slow(path):
        path.write_text("slow")
        write_folder(tmp_path, files_of("quick"))

    write_folder(tmp_path, files_of("slow") | {"result.json": slow})
    assert runs_in(tmp_path) == dict.fromkeys(NAMES, "slow")


def test_a_run_does_not_wait_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE_SECONDS", 0.05)
    with locks.locked(tmp_path / ".hubdsl-files.lock"), pytest.raises(hubdsl.UsageError, match="another run"):
        write_folder(tmp_path, files_of("new"))


def test_without_locks_files_are_written_and_no_run_is_taken_for_dead(tmp_path, monkeypatch):
    def unsupported(descriptor):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_lock", unsupported)
    with replacing(tmp_path / "slow.txt") as scratch:
        scratch.write_text("slow")
        write_text(tmp_path / "quick.txt", "quick")
    assert contents(tmp_path) == {"slow.txt": b"slow", "quick.txt": b"quick"}


@pytest.mark.parametrize("move", range(8))
def test_a_move_that_fails_puts_the_old_files_back(tmp_path, monkeypatch, move):
    def refuse():
        raise PermissionError(errno.EACCES, "The file is being used by another process")

    write_folder(tmp_path, files_of("old"))
    at_move(monkeypatch, move, refuse)
    with pytest.raises(hubdsl.UsageError, match="another process"):
        write_folder(tmp_path, files_of("new"))
    assert runs_in(tmp_path) == dict.fromkeys(NAMES, "old")
    check_folder(tmp_path, NAMES)


@needs_fork
@pytest.mark.parametrize("move", range(8))
def test_a_killed_run_mixes_nothing_and_is_cleared_away(tmp_path, monkeypatch, move):
    def doomed():
        at_move(monkeypatch, move, die)
        write_folder(tmp_path, files_of("killed"))

    mine = {".hubdsl-writing-notes": b"mine", ".0123456789ab.csv": b"mine"}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    write_folder(tmp_path, files_of("old"))
    assert is_killed_in(doomed)
    left = runs_in(tmp_path)
    assert len(set(left.values())) <= 1
    assert "result.json" not in left or len(left) == len(NAMES)
    write_folder(tmp_path, files_of("new"))
    assert set(os.listdir(tmp_path)) == {MANIFEST, "a.csv", "points", "result.json", *mine}


@needs_fork
def test_half_a_report_is_cleared_away(tmp_path):
    def doomed():
        with replacing(tmp_path / "report.html") as scratch:
            die(scratch.write_text("half"))

    assert is_killed_in(doomed)
    assert os.listdir(tmp_path)
    write_text(tmp_path / "other.html", "whole")
    assert os.listdir(tmp_path) == ["other.html"]
