"""XML whose words carry their tags, as a corpus: `<s><w pos="VERB" lemma="run">ran</w></s>`."""

import re
from dataclasses import dataclass, field

from corpora import tagsets
from corpora.batch import Batch
from corpora.documents import vocabularies as names
from corpora.documents.flow import LeftOut, Place
from corpora.documents.xml_parser import parse
from corpora.documents.xml_selection import Selection
from corpora.errors import DataError
from corpora.formats.annotated import Annotated
from corpora.io.chunking import Passage, check_limits, cut, excerpt
from corpora.io.text_file import TextFile
from corpora.kernels.columns import Column

# The attributes that TEI and the BNC use, best first.
TAG_NAMES = ("upos", "c5", "pos", "tag", "ctag", "type", "ana")
LEMMA_NAMES = ("lemma", "hw")
FEATURES = re.compile(r"[\w\[\]]+=[^|\s]+(?:\|[\w\[\]]+=[^|\s]+)*")  # as in CoNLL-U
UPOS_FEATURE = re.compile(r"UPosTag=(\w+)\|?")  # how ParlaMint gives the tag, in `msd`
PUNCTUATION = ("pc", "c")
STOP = re.compile(r"[.?!…。？！]+")
CLOSER = re.compile(r"[)\]’”»]")
PENN_MARKS = {"?": ".", "!": ".", "“": "``", "‘": "``", **dict.fromkeys("”’\"'", "''")}


def read(file: TextFile) -> Annotated:
    """All the words of a file, with their tags, and any lemmas and features."""
    words = _Words(Place(file.name))
    passages = cut(file.blocks(), file.name, lambda buffer, searched: len(buffer))
    for _ in parse(passages, Selection(words, LeftOut()), words.place):
        pass
    words.end_sentence()
    if words.loose and not words.sentences:
        raise DataError(
            f'{file.name}: found no tagged word, such as <w pos="VERB">ran</w>. '
            "For text with no tags, use `hmmtag train --untagged` or `hmmtag score`."
        )
    if words.loose:
        file.notify(f"text that is in no <w> is left out, such as {excerpt(words.loose.encode())}.")
    tokens = [token for sentence in words.sentences for token in sentence]
    schemes = tagsets.fitting(list({token.tag for token in tokens if token.tag}))
    scheme = "upos" if "upos" in schemes or not schemes else schemes[0]
    tags = [token.tag or _punctuation_tag(token.word, scheme) for token in tokens]
    batch = Batch.of([[token.word for token in sentence] for sentence in words.sentences])
    check_limits(batch, Passage(b"", file.name))
    others = {
        "lemma": _column([token.lemma for token in tokens]),
        "feats": _column([token.feats for token in tokens]),
    }
    if not any(token.lemma != "_" for token in tokens if not token.is_mark):
        del others["lemma"]
    return Annotated(batch, _column(tags), others)


def _column(cells: list[str]) -> Column:
    return Column.of([cell.encode() for cell in cells])


def _punctuation_tag(mark: str, scheme: str) -> str:
    """Editors often give a `<pc>` no tag. It takes the one that the words' tagset has for it."""
    if scheme not in ("penn", "brown"):
        return "." if scheme == "universal" else "PUNCT"
    candidates = (PENN_MARKS.get(mark, mark), mark, ":")
    return next(tag for tag in candidates if tagsets.belongs(tag, scheme))


@dataclass(slots=True)
class _Token:
    word: str
    tag: str  # empty only for a mark
    lemma: str
    feats: str
    is_mark: bool


@dataclass
class _OpenWord:
    name: str
    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)
    has_parts: bool = False  # it holds other words, as "del" holds "de" and "el"


class _Words:
    """Gathers sentences. One ends with its `<s>`; if it is in none, at a block's edge or a stop."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.sentences: list[list[_Token]] = []
        self.loose = ""  # the first text that is in no word
        self._path: list[str] = []
        self._words: list[_OpenWord] = []
        self._sentence: list[_Token] = []
        self._interrupted: list[list[_Token]] = []  # by each open note
        self._marked = 0  # open <s> elements
        self._has_stopped = False

    def start(self, name: str, tag: str, attributes: dict[str, str]) -> None:
        if name in names.WORDS or (name == "c" and not self._words):
            self._words.append(_OpenWord(name, attributes))
        elif name in names.NOTES:
            self._interrupted.append(self._sentence)
            self._sentence = []
        elif name in names.SENTENCES or (name in names.XML_BLOCKS and not self._marked):
            self.end_sentence()
            self._marked += name in names.SENTENCES
        elif name == "c":
            name = ""  # a letter within a word
        elif name in names.BREAKS and self._words and self._words[-1].text:
            self._words[-1].text[-1] = self._words[-1].text[-1].rstrip()
        self._path.append(name)

    def text(self, text: str) -> None:
        if self._words:
            self._words[-1].text.append(text)
        elif not self.loose:
            self.loose = text.strip()

    def end(self) -> None:
        name = self._path.pop()
        if name in names.WORDS or name == "c":
            self._add(self._words.pop())
        elif name in names.NOTES:
            self.end_sentence()
            self._sentence = self._interrupted.pop()
        elif name in names.SENTENCES or (name in names.XML_BLOCKS and not self._marked):
            self.end_sentence()
            self._marked -= name in names.SENTENCES

    def omit(self, name: str) -> None:
        pass

    def end_sentence(self) -> None:
        if self._sentence:
            self.sentences.append(self._sentence)
        self._sentence, self._has_stopped = [], False

    def _add(self, element: _OpenWord) -> None:
        values = {key: " ".join(value.split()) for key, value in element.attributes.items()}
        word = " ".join("".join(element.text).split())
        if self._words:
            word = word or values.get("norm", "")
        if element.has_parts or not word:
            return
        is_mark = element.name in PUNCTUATION
        tag_names = TAG_NAMES[:-2] if is_mark else TAG_NAMES  # a mark's type is no part of speech
        tag = next((values[key].lstrip("#") for key in tag_names if values.get(key)), "")
        feats = values.get("feats") or values.get("msd", "")
        if upos := UPOS_FEATURE.match(feats):
            tag, feats = upos[1], feats[upos.end() :]
        if not tag and self._words:  # a part of a word that is tagged as a whole
            return self._words[-1].text.extend(element.text)
        if not tag and not is_mark:
            raise self.place.error(
                f"the word {excerpt(word.encode())} has no tag. Give it a pos attribute."
            )
        for whole in self._words:
            whole.has_parts = True
        if self._has_stopped and not (STOP.fullmatch(word) or CLOSER.fullmatch(word)):
            self.end_sentence()
        lemma = next((values[key] for key in LEMMA_NAMES if values.get(key)), "")
        feats = feats if FEATURES.fullmatch(feats) else "_"
        self._sentence.append(
            _Token(word, tag, lemma or (word if is_mark else "_"), feats, is_mark)
        )
        self._has_stopped |= not self._marked and bool(STOP.fullmatch(word))
