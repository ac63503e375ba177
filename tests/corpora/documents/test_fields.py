import json
import pickle

import pytest

from corpora import DataError, read_documents

HEADER = """<teiHeader><fileDesc>
  <titleStmt><title>The <hi>W</hi>alk</title><title>A play</title>
    <author><forename>Ann</forename><surname>Lee</surname><idno>Q1</idno></author>
    <author>Bo Wu</author></titleStmt>
  <publicationStmt><date>2020</date></publicationStmt>
  <sourceDesc><bibl><title>Works</title><date when="1851"/></bibl></sourceDesc>
</fileDesc></teiHeader>"""
PLAY = f"""<TEI>{HEADER}<text><head>Act one</head>
  <sp who="#a"><speaker>ANNA</speaker><l>The horses</l><l>walk. They rest.</l></sp>
  <sp who="#b #c"><p>Good.</p></sp><stage>They go.</stage></text></TEI>"""


def fields(files, content, carry, name="input", **options):
    path = files.holding(content, name)
    return [one.fields for one in read_documents(path, carry=carry, **options)]


def by_sentence(files, content, *carry, **options):
    return [
        (" ".join(words), *fields.values())
        for batch in files.batches(content, carry=carry, **options)
        for words, fields in zip(batch.sentences(), batch.fields_by_sentence(), strict=True)
    ]


def test_a_record_carries_the_keys_asked_for_as_the_values_they_are(files):
    records = [{"id": "a", "text": "Hi", "n": 3, "m": {"y": [1]}}, {"text": "", "N": True}]
    content = "\n".join(map(json.dumps, records))
    assert fields(files, content, "n,m.y") == [{"n": 3, "m.y": [1]}, {"n": True, "m.y": None}]
    assert fields(files, content, "all") == [{"n": 3, "m": {"y": [1]}}, {"N": True}]
    assert fields(files, content, ()) == [{}, {}]


def test_all_leaves_out_a_text_that_is_nested(files):
    content = '{"m": {"body": "Hi", "y": 1}}'
    assert fields(files, content, "all", field="m.body") == [{"m": {"y": 1}}]


def test_what_is_carried_can_be_written_as_strict_json(files):
    content = '{"text": "Hi", "a": [NaN], "b": "\\ud83d"}'
    assert fields(files, content, "all") == [{"a": [None], "b": "\ufffd"}]


def test_a_row_carries_its_cells(files):
    content = "id,L1,text,level,level\n1,German,Go. Now.,B1,x\n2,French,Stop.\n"
    assert fields(files, content, "all", "a.csv")[0] == {
        "L1": "German",
        "level": "B1",
        "level_5": "x",
    }
    assert by_sentence(files, content, "level", "l1", name="a.csv") == [
        *(("Go .", "B1", "German"), ("Now .", "B1", "German"), ("Stop .", "", "French")),
    ]
    with pytest.raises(DataError, match=r"line 1: there is no column 'L2' to carry.* 'L1'"):
        fields(files, content, "L2", "a.csv")


def test_fields_stay_with_their_records_when_one_is_skipped(files):
    texts = ["One", "b" * 70_000, "Three"]
    content = "\n".join(json.dumps({"text": text, "n": at}) for at, text in enumerate(texts))
    assert by_sentence(files, content, "n", skip_bad=True) == [("One", 0), ("Three", 2)]


@pytest.mark.parametrize("block", [5, 1000])
def test_vertical_text_carries_its_attributes(files, block):
    content = '<text id="a" by="A &amp; B">\n<s>\nGo\n</s>\n<s>\nOn\n</s>\n</text>\n'
    assert by_sentence(files, content, "all", block=block) == [("Go", "A & B"), ("On", "A & B")]


def test_tei_carries_its_header(files):
    expected = {"author": "Ann Lee; Bo Wu", "title": "The Walk", "date": "1851", "speaker": None}
    assert fields(files, PLAY, "all") == [expected]


@pytest.mark.parametrize("block", [3, 1000])
def test_a_sentence_of_a_speech_carries_its_speaker(files, block):
    spoken = [("The horses walk .", "ANNA"), ("They rest .", "ANNA"), ("Good .", "b c")]
    expected = [("Act one", None), ("ANNA", "ANNA"), *spoken, ("They go .", None)]
    options = {"block": block, "keep_elements": True}
    found = by_sentence(files, PLAY, "speaker", "date", **options)
    assert found == [(*pair, "1851") for pair in expected]
    left_out = ("speaker", "stage", "head")
    assert by_sentence(files, PLAY, "speaker", leave_out=left_out, **options) == spoken


@pytest.mark.parametrize("block", [3, 1000])
def test_each_text_of_a_tei_corpus_has_its_own_header(files, block):
    text = "<TEI><teiHeader><titleStmt><title>{}</title></titleStmt></teiHeader><p>{}</p></TEI>"
    content = f"<teiCorpus>{HEADER}{text.format('A', 'One')}{text.format('B', 'Two')}</teiCorpus>"
    assert by_sentence(files, content, "title", "date", block=block) == [
        *(("One", "A", "1851"), ("Two", "B", "1851")),
    ]


def test_a_field_or_an_element_that_the_file_lacks_gets_a_note(files):
    files.batches(PLAY, "xml", carry=("year",), leave_out=("stage", "speker"))
    assert "no element <speker>" in files.notes[0]
    assert "no field 'year' to carry. It has 'author'" in files.notes[1]


def test_a_document_is_still_a_tuple_of_three(files):
    (document,) = read_documents(path := files.holding('{"text": "Hi", "n": 1}'), carry="n")
    assert document == (path, 1, "Hi")
    assert pickle.loads(pickle.dumps(document)).fields == {"n": 1}
