import os

import pytest

from hubdsl.decoding import decode
from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits
from hubdsl.syntax.source import read_source


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised(encoding, mark):
    text = "Zeit;Wärme 一 [€]\n1;2\n"
    decoded = decode((mark + text).encode(encoding))
    assert (decoded.text, decoded.encoding, decoded.guessed) == (text, encoding, False)


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Größe in m³, 5 €/kWh/m²a – „Wärme“"),
        ("cp1252", "température extérieure (°C), coût"),
        ("cp1252", "Produção de energia, año, lunedì, København, Þórshöfn"),
        ("cp1252", "€"),
        ("cp850", "Wärmebedarf für Gebäude, Außentemperatur (°C)"),
        ("cp850", "température extérieure"),
        ("mac_roman", "Wärmebedarf für Gebäude, Außentemperatur (°C)"),
        ("mac_roman", "température extérieure"),
        ("cp1250", "Zużycie ciepła, moc źródła, współczynnik obciążenia"),
        ("cp1250", "Spotřeba elektřiny, venkovní teplota, měsíc, účinnost"),
        ("cp1254", "Dış sıcaklık, güneş ışınımı, doğalgaz tüketimi"),
        ("cp1251", "Потребление тепла и электроэнергии за сутки, цена газа"),
        ("cp1253", "Κατανάλωση ηλεκτρικής ενέργειας και θερμοκρασία"),
        ("cp932", "電力需要と太陽光発電の実績、エリアの合計です"),
    ],
)
def test_code_pages_are_guessed(encoding, text):
    text = f"time;{text}\n" + "2024-01-01 00:00;1,5\n" * 50
    decoded = decode(text.encode(encoding))
    assert (decoded.text, decoded.guessed) == (text, True)


def test_a_stray_byte_does_not_spoil_utf8():
    decoded = decode("Wärme in €\n".encode() + "für".encode("cp1252"))
    assert (decoded.text, decoded.guessed) == ("Wärme in €\nfür", True)


def test_a_named_encoding_is_obeyed():
    assert decode(b"\xe4", "cp1251").text == "д"
    with pytest.raises(UnicodeError):
        decode(b"\xe4", "utf-8")


def test_line_ends_and_mark_are_made_plain(tmp_path):
    (tmp_path / "a.hub").write_bytes("a\r\nb\rc\n".encode("utf-16"))
    assert read_source(tmp_path / "a.hub", Limits()).text == "a\nb\nc\n"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("modle.hub", "did you mean `model.hub`"),
        (".", "it is a folder"),
        ("binary", "not plain text"),
        ("big", "model_size"),
        ("a\0b", "not a file name"),
        (os.devnull, "not a regular file"),
    ],
)
def test_what_is_no_model_is_refused(tmp_path, name, message):
    (tmp_path / "model.hub").touch()
    (tmp_path / "binary").write_bytes(bytes(range(90)))
    (tmp_path / "big").write_text("#" * 101)
    with pytest.raises(ModelError, match=message):
        read_source(tmp_path / name, Limits(model_size=100))
