"""Small treebanks from a short notation, and a model's words for some text.

A sentence is tokens with spaces between them, or ~ where they touch. A token is word/TAG, or
form=word/TAG+word/TAG for a multiword token. _ is a space inside a word.
"""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import corpora
import tagger
from corpora.tokenizer import tokenize
from tagger.segmenting import conventions_of, segment


def conllu(sentences):
    return "".join(map(_sentence, sentences))


def _sentence(notation):
    text, rows, number = "", [], 0
    for token, gap in re.findall(r"([^ ~]+)([ ~]?)", notation):
        form, _, parts = token.replace("_", " ").rpartition("=")
        words = [part.rsplit("/", 1) for part in parts.split("+")]
        if form:
            rows.append(f"{number + 1}-{number + len(words)}\t{form}" + "\t_" * 8)
        for word, tag in words:  # each hangs from the one before, as the scorer needs a tree
            rows.append(f"{number + 1}\t{word}\t_\t{tag}\t_\t_\t{number}\t_\t_\t_")
            number += 1
        text += (form or words[0][0]) + gap.strip("~")
    return "\n".join([f"# text = {text}", *rows, "", ""])


def load(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "treebank.conllu")).write_bytes(text.encode())
        return corpora.load(path)


def trained(sentences, **settings):
    return tagger.train(load(conllu(sentences)), **settings)


def segmented(model, text, format="lines"):
    batch = tokenize(text.encode(), conventions_of(model), format == "lines")
    return segment(model, replace(batch, format=format))


def words(model, text, format="lines"):
    """Each sentence, with | between its words."""
    return ["|".join(one) for one in segmented(model, text, format)[0].sentences()]


SPANISH = [
    "Voy/VERB al=a/ADP+el/DET mercado/NOUN~./PUNCT",
    "Al=A/ADP+el/DET perro/NOUN le/PRON gusta/VERB el/DET pelo/NOUN~./PUNCT",
    "Vengo/VERB del=de/ADP+el/DET pueblo/NOUN~./PUNCT",
    "Quiero/VERB verlo=ver/VERB+lo/PRON~./PUNCT",
    "Quiero/VERB comprarlo=comprar/VERB+lo/PRON~./PUNCT",
    "Debo/VERB decírselo=decir/VERB+se/PRON+lo/PRON~./PUNCT",
    "Puedo/VERB llevárselo=llevar/VERB+se/PRON+lo/PRON~./PUNCT",
    "Debe/VERB lavarse=lavar/VERB+se/PRON~./PUNCT",
    "Puede/VERB irse=ir/VERB+se/PRON~./PUNCT",
    "Quiero/VERB mirarla=mirar/VERB+la/PRON~./PUNCT",
    "Debo/VERB traerla=traer/VERB+la/PRON~./PUNCT",
    "Quiero/VERB dar/VERB 10_000/NUM euros/NOUN~./PUNCT",
    "Debo/VERB pagar/VERB 25_000/NUM euros/NOUN en/ADP 2020/NUM~./PUNCT",
    "En/ADP 1999/NUM 12/NUM perros/NOUN vieron/VERB el/DET cielo/NOUN~./PUNCT",
    "La/DET clase/NOUN quiere/VERB ver/VERB la/DET escuela/NOUN~./PUNCT",
    "Puedo/VERB comprar/VERB el/DET regalo/NOUN y/CCONJ decir/VERB la/DET frase/NOUN~./PUNCT",
]
