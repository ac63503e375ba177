"""Random corpora through other writers and back, and damaged files through the parsers."""

import csv
import io
import random
from xml.sax.saxutils import escape

import numpy as np
import pytest

import corpora
from corpora.batch import Batch
from corpora.writing import FORMATS, Labels, Tagging, writer

ODD_WORDS = [*"\"',;#=-@_/<&.1", "''", "'s", "'=a", "1,000", "<s>", "&lt;", "a b", "é", "字", "ID"]
TAGS = ["NN", "VBD", ",", "''", "PRP$"]
SEEDS = range(12)


def random_rows(seed):
    """Sentences of (word, tag, lemma). The first is plain, so that the columns can be detected."""
    rng = random.Random(seed)

    def token():
        word = "".join(rng.choices(ODD_WORDS, k=rng.choice([1, 1, 2])))
        return word, rng.choice(TAGS), f"{word}x"

    plain = [(f"{word}s", "NNS", word) for word in ["dog", "cat", "hen"] * 9]
    return [plain, *([token() for _ in range(rng.randint(1, 5))] for _ in range(8))]


def as_conllu(sentences, rng):
    fields = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
    lines = []
    if rng.random() < 0.5:
        fields = rng.sample([*fields[:4], "MY:OWN"], 5)
        lines.append(f"# global.columns = {' '.join(fields)}")
    for sentence in sentences:
        lines.append("# note")
        for id, (word, tag, lemma) in enumerate(sentence, 1):
            values = {"ID": str(id), "FORM": word, "LEMMA": lemma, "UPOS": tag}
            lines.append("\t".join(values.get(name, "_") for name in fields))
        lines.append("")
    return "\n".join(lines)


def as_vertical(sentences, rng):
    glue = rng.choice(["\n", "\n<g/>\n", "\n<pb n='1'/>\n"])
    bodies = (glue.join(escape("\t".join(row)) for row in sentence) for sentence in sentences)
    return "<doc>\n" + "".join(f"<s>\n{body}\n</s>\n" for body in bodies) + "</doc>\n"


def our_csv(sentences):
    words, tags, lemmas = zip(*(row for sentence in sentences for row in sentence), strict=True)
    ids = np.arange(len(words), dtype=np.int32)
    more = {"lemma": Labels(ids, lemmas), "confidence": ids * 7 % 10 / 10}
    tagging, out = Tagging(ids, tags, more, ["word", "tag", *more]), writer("csv")
    batch = Batch.of([[row[0] for row in sentence] for sentence in sentences])
    return (out.header(tagging.order) + out.finish(out.render(batch, tagging))).decode()


def as_sorted_sheet(sentences, rng):
    """Our table, sorted on some column and saved as a spreadsheet does."""
    header, *rows = csv.reader(io.StringIO(our_csv(sentences)))
    column, delimiter = rng.randrange(len(header)), rng.choice(",;\t")
    rows.sort(key=lambda row: row[column], reverse=rng.random() < 0.5)
    for row in rows if delimiter == ";" else ():
        row[-1] = row[-1].replace(".", ",")
    csv.writer(saved := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(
        [header, *rows]
    )
    return saved.getvalue()


WRITERS = [as_conllu, as_vertical, as_sorted_sheet]


@pytest.mark.parametrize("write", WRITERS)
def test_every_word_comes_back_with_its_tag_and_its_lemma(files, write):
    for seed in SEEDS:
        sentences, rng = random_rows(seed), random.Random(seed)
        text = write(sentences, rng).replace("\n", rng.choice(["\n", "\r\n"]))
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        corpus = corpora.load(files.holding(content))
        assert list(corpus) == [[row[:2] for row in sentence] for sentence in sentences], seed
        ids, names = corpus.columns["lemma"]
        assert [names[one] for one in ids] == [row[2] for one in sentences for row in one], seed
        assert files.sentences(content) == [[row[0] for row in one] for one in sentences], seed


SCRAPS = [
    *"\t\n\r \"'#_-.,;<>1\x0b\x1c",
    "\n\n",
    "1-2",
    "SENT",
    "-DOCSTART-",
    "<g/>",
    "\ufeff",
    "nan",
]
SCRAPS += ["\n# global.columns =", "\n# global.columns = FORM\n", "\n9-1\tx" + "\t_" * 8 + "\n"]


def damaged(text, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1)
        text = (
            text[:at] + rng.choice(SCRAPS) * rng.randint(0, 2) + text[at + rng.choice([0, 1, 9]) :]
        )
    return text


def outcome(read, *arguments, **options):
    try:
        return read(*arguments, **options)
    except corpora.DataError:
        return None


@pytest.mark.parametrize("write", WRITERS)
def test_a_damaged_file_is_read_alike_wherever_it_is_cut_or_is_refused(files, write):
    read = 0
    for seed in range(40):
        rng = random.Random(seed)
        text, to = damaged(write(random_rows(seed)[1:4], rng), rng), rng.choice(FORMATS)
        outcome(corpora.load, files.holding(text), unchecked=seed % 2)
        outcome(files.tagged, to, text)
        whole = outcome(files.sentences, text)
        assert outcome(files.sentences, text, block=30) == whole, seed
        read += whole is not None
    assert read >= 4
