from pathlib import Path

import mip

from hubdsl.solvers.backends.cbc_model import CbcModel


def test_the_dump_that_cbc_writes_is_removed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(mip.Model, "optimize", lambda _: Path("bad8.mps").write_text("dump"))
    assert CbcModel().optimize() == len("dump")
    assert not list(tmp_path.iterdir())


def test_a_file_of_that_name_that_was_there_stays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(mip.Model, "optimize", lambda _: None)
    Path("bad8.mps").write_text("mine")
    CbcModel().optimize()
    assert Path("bad8.mps").read_text() == "mine"
