import codecs
import gzip
import sys

import pytest
from webencodings import LABELS

from corpora import DataError
from corpora.io.encodings import is_encoding

TEXT = "The café’s owner paid £5 .\nShe smiled .\n"
SENTENCES = [line.split() for line in TEXT.splitlines()]
BLOCKS = [1, 2, 3, 7, 1000]


@pytest.mark.parametrize("name", ["bom-crlf", "cp1252", "utf16"])
def test_every_saved_form_of_the_cafe_reads_as_the_utf8_one(files, data, name):
    expected = files.tagged("slash", (data / "inputs/cafe-utf8.txt").read_bytes())
    assert "naïve/" in expected
    assert files.tagged("slash", (data / f"inputs/cafe-{name}.txt").read_bytes()) == expected
    assert ["1252" in note for note in files.notes] == ([True] if name == "cp1252" else [])


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_line_ends_are_found_however_the_bytes_arrive(files, encoding, ending, block):
    content = TEXT.replace("\n", ending).encode(encoding)
    assert files.sentences(content, "tokens", block=block) == SENTENCES
    assert len(files.notes) == (encoding in ("utf-16-le", "utf-16-be", "cp1252"))


@pytest.mark.parametrize("block", BLOCKS)
def test_gzip_members_are_read_one_after_another(files, block):
    content = gzip.compress(TEXT.encode()) + gzip.compress(TEXT.encode() * 50) + bytes(4)
    assert files.sentences(content, "tokens", block=block) == SENTENCES * 51


def test_a_gzip_file_that_is_cut_short_or_damaged_is_refused(files):
    content = gzip.compress(TEXT.encode())
    with pytest.raises(DataError, match="cut short"):
        files.sentences(content[:-5])
    with pytest.raises(DataError, match="damaged"):
        files.sentences(content[:-8] + bytes(8))


@pytest.mark.parametrize("block", BLOCKS)
def test_a_stray_byte_in_utf8_is_read_as_windows_1252_with_one_note(files, block):
    content = "né\n".encode() + b"caf\xe9 \x93a\x94\n" + "où\n".encode() + b"\xe9"
    assert files.sentences(content, "tokens", block=block) == [
        ["né"],
        ["café", "“a”"],
        ["où"],
        ["é"],
    ]
    assert len(files.notes) == 1


def test_windows_1252_that_begins_like_utf8_is_still_recognised(files):
    text = "CAFÉ’S naïve crème"
    assert files.sentences(text.encode("cp1252"), "tokens") == [text.split()]


LEGACY = [
    ("Dziękuję bardzo, wczoraj byłem w Łodzi i widziałem piękną książkę.", "cp1250"),
    ("Dziękuję bardzo, wczoraj byłem w Łodzi i widziałem piękną książkę.", "iso8859-2"),
    ("Děti šly včera do školy a řekly, že počasí je krásné.", "cp1250"),
    ("Çocuklar ağacın altında oturup ışığı izlediler ve şarkı söylediler.", "cp1254"),
    ("Ţara şi oraşul său sunt frumoase, mulţumesc pentru călătorie.", "cp1250"),
    ("Мы вчера ходили в театр и видели новый спектакль.", "cp1251"),
    ("Мы вчера ходили в театр и видели новый спектакль.", "koi8-r"),
    ("A közúti főhálózat legfontosabb feladatait a tervet készítő műhely írta. " * 9, "cp1250"),
    ("Την ίδια ώρα έξω από το δικαστικό μέγαρο είχαν έρθει πολλοί. " * 9 + "Άλλοι", "iso8859-7"),
    ("今日はカタカナとひらがなを勉強しました。", "cp932"),
    ("我们今天在学校学习中文。", "gb18030"),
    ("Você não está à mão. Amanhã, irmã.", "cp1252"),
    ("¿Qué? Señor, ¡sí! Son 5 m², y ½.", "cp1252"),
    ("Zoë paid £5.", "cp1252"),
]


@pytest.mark.parametrize(("text", "encoding"), LEGACY, ids=[name for _, name in LEGACY])
def test_a_legacy_encoding_is_found_and_named(files, text, encoding):
    content = f"one\n{text}\n".encode(encoding)
    assert files.sentences(content, "tokens", block=7) == [["one"], text.split()]
    assert [encoding in note and "--encoding" in note for note in files.notes] == [True]


def test_an_encoding_that_is_too_close_to_call_must_be_named(files, monkeypatch):
    tie = [{"encoding": name, "confidence": 0.3} for name in ("cp1251", "koi8-r")]
    monkeypatch.setattr("chardet.detect_all", lambda *_, **__: tie)
    content = "one\nпривет\n".encode("cp1251")
    with pytest.raises(DataError, match=r"line 2: .*unclear.*--encoding"):
        files.sentences(content, "tokens")
    assert files.sentences(content, "tokens", "cp1251") == [["one"], ["привет"]]


@pytest.mark.parametrize("saved_as", ["iso8859-2", "utf-8", "utf-16"])
@pytest.mark.parametrize(
    "top", ['<?xml version="1.0" encoding="ISO-8859-2"?>', "<html><meta charset=latin2>"]
)
def test_a_declared_encoding_is_used_unless_the_file_was_saved_as_unicode(files, top, saved_as):
    assert files.sentences(f"{top}<p>ő</p>".encode(saved_as)) == [["ő"]]


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("x-cp1250", "cp1250", "ő"),
        ("x-mac-cyrillic", "mac-cyrillic", "я"),
        ("big5", "big5hkscs", "嘅"),
        ("big5", "cp950", "€"),
        ("x-euc-jp", "euc_jis_2004", "①"),
        ("ks_c_5601-1987", "cp949", "똠"),
        ("csISO2022JP", "iso2022_jp", "日"),
        ("iso-2022-kr", "iso2022_kr", "한"),
    ],
)
@pytest.mark.parametrize("block", [1, 1000])
def test_a_label_means_what_it_does_to_a_browser(files, label, encoding, text, block):
    page = f"<meta http-equiv=Content-Type content='text/html; charset={label}'><p>{text}"
    assert files.sentences(page.encode(encoding), "html", block=block) == [[text]]
    assert files.sentences(text.encode(encoding), "tokens", label) == [[text]]


def test_every_label_of_the_standard_is_known():
    only_in_browsers = ("replacement", "x-user-defined", "iso-2022-kr", "hz-gb-2312")
    labels = [label for label, name in LABELS.items() if name not in only_in_browsers]
    assert len(labels) > 200
    assert [label for label in labels if not is_encoding(label)] == []


@pytest.mark.parametrize(
    "decoy",
    [
        "<!-- <meta charset=koi8-r> -->",
        "<script>'<meta charset=koi8-r>'</script>",
        "<meta name=about content='charset=koi8-r'>",
        "<meta charset=klingon>",
        f"<style>{' ' * 5000}</style>",
    ],
    ids=lambda decoy: decoy[:12],
)
def test_only_a_real_meta_element_declares_an_encoding(files, decoy):
    page = f"<html>{decoy}<meta charset='latin2'><p>ő"
    assert files.sentences(page.encode("latin2")) == [["ő"]]


def test_a_line_of_utf8_in_a_legacy_file_is_not_garbled(files):
    content = "naïve crème brûlée\n".encode("cp1252") + "café\n".encode()
    assert files.sentences(content, "tokens") == [["naïve", "crème", "brûlée"], ["café"]]


def test_a_stray_byte_at_the_top_does_not_decide_for_the_rest(files):
    content = b"caf\xe9\n" + "Łódź żółć\n".encode()
    assert files.sentences(content, "tokens") == [["café"], ["Łódź", "żółć"]]


def test_no_detector_is_imported_for_unicode(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "chardet", None)
    assert files.sentences("Łódź\n", "tokens") == [["Łódź"]]


@pytest.mark.parametrize("block", BLOCKS)
def test_bytes_that_break_the_named_encoding_are_refused_with_their_line(files, block):
    with pytest.raises(DataError, match="line 3: this is not valid utf-8"):
        files.sentences("é\r\né\r\n".encode() + b"\xe9 c\nd\n", "tokens", "utf-8", block=block)


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding_is_refused(files, encoding):
    with pytest.raises(DataError, match="no encoding is called"):
        files.sentences("a", "tokens", encoding)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\n", "PDF"),
        (b"PK\x03\x04\x14\0", "Word"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Word"),
        (b"{\\rtf1\\ansi", "RTF"),
        (gzip.compress(b"%PDF-1.7\n", mtime=0), "PDF"),
        (b"\x7fELF\x02\x01\x01\0\0\0", "binary"),
    ],
)
def test_a_file_that_is_not_text_is_called_what_it_is(files, content, kind):
    with pytest.raises(DataError, match=kind):
        files.sentences(content)


def test_marks_left_by_joining_files_are_dropped(files):
    assert files.sentences((codecs.BOM_UTF8 + b"a b\n") * 2, "tokens") == [["a", "b"]] * 2


def test_a_short_line_of_chinese_is_not_taken_for_utf8(files):
    lines = ["我们今天在学校学习中文", "每"]  # whose bytes are "ÿ" in UTF-8
    content = "\n".join(lines).encode("gb18030")
    assert files.sentences(content, "tokens") == [[line] for line in lines]
