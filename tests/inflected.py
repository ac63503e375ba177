"""A small invented language with gender, number and case, as a treebank whose answers are known.

A sentence is a subject, a verb, and then "ku" and an object. An article agrees with its noun, and
shows only the number. A noun shows its gender and number, and its case follows from its place.
"""

import random
from functools import cache

import tagger
from corpora.batch import Batch
from tagger.models.inference import Options, decode
from tagger.models.morphology import analyse
from tests.treebanks import load

ENDINGS = {
    ("Masc", "Sing"): "os",
    ("Masc", "Plur"): "ői",
    ("Fem", "Sing"): "a",
    ("Fem", "Plur"): "es",
}


def sentences(seed, count):
    """Lists of (word, lemma, UPOS, features). Most stems are new to any other seed."""
    chance = random.Random(seed)

    def stem():
        return "".join(chance.choice("bdklmnpršt") + chance.choice("aeiuü") for _ in "123") + "r"

    def phrase(case):
        (gender, number), ending = chance.choice(list(ENDINGS.items()))
        feats, base = f"Case={case}|Gender={gender}|Number={number}", stem()
        article = "to" if number == "Sing" else "ti"
        noun = base + ending, base + ENDINGS[gender, "Sing"], "NOUN", feats
        return [(article, "to", "DET", feats), noun]

    def verb():
        base = stem()
        if chance.random() < 0.5:
            return f"ge{base}t", f"{base}en", "VERB", "Tense=Past"
        return f"{base}et", f"{base}en", "VERB", "Tense=Pres"

    def name():
        base = stem().title()
        return base + "'un", base, "PROPN", "_"

    ku, stop = ("ku", "ku", "ADP", "_"), (".", ".", "PUNCT", "_")
    return [[*phrase("Nom"), verb(), ku, *phrase("Acc"), name(), stop] for _ in range(count)]


def conllu(some, lemmas=True, feats=True):
    def row(number, word, lemma, upos, features):
        cells = [number + 1, word, lemma if lemmas else "_", upos, "_", features if feats else "_"]
        return "\t".join(map(str, [*cells, number, "dep" if number else "root", "_", "_"])) + "\n"

    return "".join("".join(row(i, *token) for i, token in enumerate(one)) + "\n" for one in some)


@cache
def model(estimator="refined"):
    return tagger.train(load(conllu(sentences(0, 150))), estimator)


def analysed(model, words):
    """The lemmas and the features of some sentences' words, by column; "_" for none."""
    batch = Batch.of(words)
    found = analyse(model, batch, decode(model, batch, Options()).states)
    return {name: [[*names, "_"][i] for i in ids] for name, (ids, names) in found.items()}


def column(some, place):
    return [token[place] for sentence in some for token in sentence]


def words_of(some):
    return [[token[0] for token in sentence] for sentence in some]
