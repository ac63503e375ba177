"""A tiny treebank with lemmas, features and a multiword token."""

import corpora
import tagger

WORDS = {
    "Il": "il PRON P Person=3",
    "va": "aller VERB V Tense=Pres",
    "à": "à ADP A _",
    "le": "le DET D Number=Sing",
    "marché": "marché NOUN N Number=Sing",
    "chats": "chat NOUN N Number=Plur",
    "voit": "voir VERB V Tense=Pres",
    ".": ". PUNCT F _",
}
TEXT = "Il va au marché."


def sentence(text):
    rows, id = [f"# text = {text.replace(' .', '.')}"], 0
    for token in text.split():
        if token == "au":
            rows.append(f"{id + 1}-{id + 2}\tau" + "\t_" * 8)
        for word in ["à", "le"] if token == "au" else [token]:
            id += 1
            rows.append("\t".join([str(id), word, *WORDS[word].split(), *"____"]))
    return "\n".join(rows) + "\n\n"


def saved_model(folder):
    texts = ["Il va au marché .", "Il voit le marché .", "Il voit chats ."]
    (folder / "fr.conllu").write_text("".join(map(sentence, texts)) * 10, "utf-8")
    tagger.train(corpora.load(folder / "fr.conllu")).save(folder / "fr.hmm")
    return folder / "fr.hmm"
