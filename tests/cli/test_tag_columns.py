"""`tag` with --lemmas, --columns, --as-written and --carry, and the same from Python."""

import csv
import io
import json
import re
from unittest.mock import ANY
from xml.etree import ElementTree

import pytest

import corpora
import tagger
from tests.french import TEXT, WORDS, saved_model, sentence


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    return saved_model(tmp_path_factory.mktemp("french"))


@pytest.fixture
def tag(cli, french):
    def run(flags, stdin=TEXT, code=0):
        result = cli(f"tag -m {french} {flags}", stdin, code)
        return result.stderr if code else result.stdout

    return run


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--lemmas", "Il/PRON/il voit/VERB/voir\n"),
        ("--lemmas --confidence --to underscore", "Il_PRON_il_1.0 voit_VERB_voir_1.0\n"),
        ("--columns lemma", "il voir\n"),
        ("--columns word,native,known --lemmas", "Il/P/il/1 voit/V/voir/1\n"),
        (
            "--columns feats,word --columns upos --to tsv",
            "Person=3\tIl\tPRON\nTense=Pres\tvoit\tVERB\n\n",
        ),
        (
            "--lemmas --to csv",
            "sentence,position,word,tag,lemma\n1,1,Il,PRON,il\n1,2,voit,VERB,voir\n",
        ),
    ],
)
def test_the_columns_come_in_the_order_asked(tag, flags, expected):
    assert re.sub(r"0\.9\d+", "1.0", tag(flags, "Il voit")) == expected


def test_jsonl_gains_a_key_for_each_column(tag):
    found = json.loads(
        tag("--columns native,lemma,feats,known --to jsonl -f tokens", "voit zorps .")
    )
    assert list(found) == ["tokens", "tags", "native", "lemmas", "feats", "known"]
    assert (found["known"], found["feats"][::2]) == ([1, 0, 1], ["Tense=Pres", "_"])


def test_conllu_has_lemmas_and_features_unasked(tag):
    found = tag("--to conllu").replace("SpaceAfter=No", "_")
    assert found == "# sent_id = 1\n" + sentence("Il va au marché .")
    assert tag("--to conllu --as-written") == tag("--to conllu")
    altered = found.replace("aller", "mine")
    assert (tag("--lemmas", altered), tag("--columns lemma", altered)) == (altered, found)


def test_vertical_input_keeps_its_columns_unless_others_are_named(tag):
    source = "<s>\nIl\tX\tmine\n</s>\n"
    assert tag("--lemmas", source) == "<s>\nIl\tPRON\tmine\til\n</s>\n"
    assert tag("--columns word,lemma,tag", source) == "<s>\nIl\til\tPRON\n</s>\n"


def test_a_token_that_stays_whole_has_the_columns_of_its_main_word(tag):
    assert tag("--lemmas").split()[2:4] == ["à/ADP/à", "le/DET/le"]
    expected = "Il/PRON/il va/VERB/aller au/ADP/à marché/NOUN/marché ./PUNCT/.\n"
    assert tag("--lemmas --as-written") == expected
    assert tag("--lemmas -f tokens", "Il va au marché .") == expected
    found = json.loads(tag("--as-written --to jsonl --k-best 2 --confidence"))
    assert [TEXT[start:end] for start, end in found["offsets"]] == found["tokens"]
    assert found["paths"][0]["tags"] == found["tags"] and len(found["confidence"]) == 5


def test_the_lexicon_gives_the_lemma_of_the_tag_that_is_chosen(tag, folder):
    (folder / "mine.tsv").write_text(
        "marché\tVERB marcher\tNOUN Marché\nchats\tNOUN\nil\tPRON lui\n", "utf-8"
    )
    found = tag("--columns lemma --lexicon mine.tsv -f tokens", "Il voit le marché\nIl voit chats")
    assert found == "lui voir le Marché\nlui voir chat\n"


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("--columns word,lema", 2, "no column 'lema'"),
        ("--columns word,,tag", 2, "empty"),
        ("--columns penn", 1, "no mapping to the penn tagset"),
        ("--columns known --to conllu", 1, "no place for the column known"),
        ("--columns native,universal --to conllu", 1, "one field"),
        ("--lemmas --k-best 2", 1, "--to jsonl"),
        ("--carry L1 --to slash", 1, "slash has no place for --carry"),
        ("--lemmas -m toy.hmm", 1, "no lemmas. Use -m english"),
    ],
)
def test_what_cannot_be_given_is_refused(tag, flags, code, message):
    assert message in tag(flags, code=code)


def test_python_gives_what_the_command_does(french, toy_model):
    model = tagger.load(french)
    (tokens,) = tagger.annotate_text(TEXT, model)
    assert tokens == [
        tagger.Token(word, upos, lemma, feats, True)
        for word in ["Il", "va", "à", "le", "marché", "."]
        for lemma, upos, _, feats in [WORDS[word].split()]
    ]
    whole = [*tokens[:2], tokens[2]._replace(word="au"), *tokens[4:]]
    assert model.annotate(["Il", "va", "au", "marché", "."]) == whole
    assert tagger.annotate_text(TEXT, model, as_written=True) == [whole]
    assert model.annotate_sents([[], iter(["voit"])], tagset="native")[1][0].tag == "V"
    (lacking,) = toy_model().annotate(["zzz"])
    assert lacking[2:] == (None, None, False)


LEARNERS = [{"L1": "German", "level": "B1"}] * 2 + [{"L1": "French", "level": "B2"}]


@pytest.mark.parametrize("carry", ["L1,level", "all"])
def test_fields_are_carried_into_each_format_that_has_room(cli, carry):
    def tagged(to):
        return cli(f"tag -m toy.hmm annotation/learners.csv --carry {carry} --to {to}").stdout

    def fields(items):
        return [{name: item[name] for name in ("L1", "level")} for item in items]

    assert fields(map(json.loads, tagged("jsonl").splitlines())) == LEARNERS
    rows = list(csv.DictReader(io.StringIO(tagged("csv"))))
    assert list(rows[0]) == ["id", "L1", "level", "sentence", "position", "word", "tag"]
    assert fields(row for row in rows if row["position"] == "1") == LEARNERS
    texts = ElementTree.fromstring(f"<all>{tagged('vertical')}</all>")
    assert fields(text.attrib for text in texts) == LEARNERS[1:]
    assert "# newdoc id = E2\n# L1 = French\n# level = B2\n# sent_id = 3\n" in tagged("conllu")


def test_a_field_of_any_name_and_value_leaves_the_output_readable(cli, folder):
    odd = {"tags": ["a", 1], "1 a:b": "=x,\n<y>", "Word": None, "sent_id": 1.5}
    record = json.dumps({"text": "The cook", **odd}) + "\n"

    def tagged(to, more="", code=0):
        return cli(f"tag -m toy.hmm --carry all --to {to}", record + more, code)

    found = json.loads(tagged("jsonl").stdout)
    assert [found[key] for key in ("doc_tags", *list(odd)[1:])] == list(odd.values())
    assert ElementTree.fromstring(tagged("vertical").stdout).attrib == {
        "id": "1",
        "tags": '["a", 1]',
        "doc_1_a_b": "=x, <y>",
        "sent_id": "1.5",
    }
    for to in "csv", "conllu":
        (folder / "out").write_text(tagged(to).stdout)
        assert list(corpora.load(folder / "out")) == [[("The", ANY), ("cook", ANY)]]
    assert "'late'" in tagged("csv", '{"text": "a", "late": 1}\n', code=1).stderr


def test_a_play_has_its_speakers_and_one_text(cli):
    line = "tag -m toy.hmm readers/verse.xml --leave-out speaker --carry speaker --to"
    text = ElementTree.fromstring(cli(f"{line} vertical").stdout)
    assert len(list(text.iter("text"))) == 1
    (speaker,) = (one.get("speaker") for one in text.iter("s"))
    assert speaker == "ANNA" == json.loads(cli(f"{line} jsonl").stdout)["speaker"]
    assert "# speaker = ANNA\n# text = The old horses walk home.\n" in cli(f"{line} conllu").stdout


@pytest.mark.parametrize("to", ["csv", "conllu", "vertical"])
def test_threads_and_held_back_parts_change_nothing(tag, folder, monkeypatch, to):
    speeches = "".join(f"<sp who='#{n % 3}'><p>{TEXT} Il voit {n}.</p></sp>\n" for n in range(12))
    (folder / "play.xml").write_text(f"<TEI><text>{speeches}</text></TEI>", "utf-8")
    flags = f"play.xml --lemmas --carry all --to {to}"
    whole = tag(f"{flags} -j 1")
    monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", 100)
    assert tag(f"{flags} -j 3 --skip-bad") == whole
    assert whole.count("voir") == 12


def test_carry_chooses_an_output_that_has_room(cli, folder):
    (folder / "essays.csv").write_text("id,L1,text\n1,German,We left.\n")
    assert cli("tag essays.csv --carry L1").stdout.startswith("id,L1,sentence,position,word,tag")
    (folder / "page.html").write_text("<title>Home</title><p>We left.")
    assert '"title": "Home"' in cli("tag page.html --carry title").stdout
