"""The taggers compared, behind one interface. Each imports its library only when it is used."""

import gc
import os
import pickle
import sys
from functools import partial
from importlib.util import find_spec
from itertools import islice
from typing import Any

Sentences = list[list[str]]

ADD_K = (0.1, 0.01, 0.001, 0.3, 1.0)
BLOCK = 5000  # sentences a call


class Peer:
    library = "nltk"
    settings: tuple[Any, ...] = (None,)  # the best on the dev split is used
    setting_name = ""
    tokens = 20_000  # that a timed call gets
    share = 1  # its accuracy is measured on one sentence in this many
    fine_tags = False  # whether it learns from Brown's own tags, and not the 12 universal ones
    slow = False  # whether it takes a minute to train
    model: Any

    @classmethod
    def installed(cls) -> bool:
        return find_spec(cls.library) is not None

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        raise NotImplementedError

    def predict(self, sentences: Sentences) -> Any:
        """The library's own fastest call, which is what is timed."""
        return self.model.tag_sents(sentences)

    def tags(self, sentences: Sentences) -> Sentences:
        return [[tag for _, tag in sentence] for sentence in self.predict(sentences)]

    def save(self, folder: str) -> None:
        with open(os.path.join(folder, "model"), "wb") as file:
            pickle.dump(self.model, file)

    def load(self, folder: str) -> None:
        with open(os.path.join(folder, "model"), "rb") as file:
            self.model = pickle.load(file)


def paired(words: Sentences, tags: Sentences) -> list[list[tuple[str, str]]]:
    return [list(zip(*both, strict=True)) for both in zip(words, tags, strict=True)]


class Hmmtag(Peer):
    library, tokens = "tagger", 1_000_000

    def __init__(
        self,
        estimator: str = "refined",
        order: int = 2,
        jobs: int | None = None,
        fine_tags: bool = True,
    ) -> None:
        self.estimator, self.order, self.jobs, self.fine_tags = estimator, order, jobs, fine_tags

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        import tagger

        tagset = "universal" if self.fine_tags else None
        self.model = tagger.train(map(zip, words, tags), self.estimator, self.order, tagset=tagset)

    def predict(self, sentences: Sentences) -> Sentences:
        return self.model.predict(sentences, jobs=self.jobs)

    tags = predict

    def save(self, folder: str) -> None:
        self.model.save(os.path.join(folder, "model"))


class Rustling(Peer):
    """rustling's `predict` uses every core, and numbers the tags in sorted order."""

    library, tokens = "rustling", 1_000_000
    settings, setting_name = ADD_K, "gamma"

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        from rustling.hmm import HiddenMarkovModel

        self.names = sorted(set().union(*tags))
        self.model = HiddenMarkovModel(n_states=len(self.names), gamma=setting)
        self.model.fit(words, tags)

    def predict(self, sentences: Sentences) -> list[list[int]]:
        return self.model.predict(sentences)

    def tags(self, sentences: Sentences) -> Sentences:
        names = self.names
        return [[names[state] for state in states] for states in self.predict(sentences)]

    def save(self, folder: str) -> None:
        self.model.save(os.path.join(folder, "model"))
        with open(os.path.join(folder, "tags"), "w") as file:
            print(*self.names, file=file)

    def load(self, folder: str) -> None:
        from rustling.hmm import HiddenMarkovModel

        with open(os.path.join(folder, "tags")) as file:
            self.names = file.read().split()
        self.model = HiddenMarkovModel(n_states=len(self.names))
        self.model.load(os.path.join(folder, "model"))


class Hmmlearn(Peer):
    """It cannot learn from tags, so it gets add-k tables. Its Viterbi has one implementation."""

    library, tokens = "hmmlearn", 100_000
    settings, setting_name = ADD_K, "add-k"

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        import numpy as np
        from hmmlearn.hmm import CategoricalHMM

        names = sorted(set().union(*tags))
        states = {name: i for i, name in enumerate(names)}
        symbols = {word: i for i, word in enumerate(sorted(set().union(*words)))}
        start, size = len(names), len(symbols) + 1  # the last symbol is the unknown word
        before = [state for row in tags for state in (start, *map(states.get, row[:-1]))]
        after = [states[tag] for row in tags for tag in row]
        transitions = np.full((start + 1, start), setting)
        emissions = np.full((start, size), setting)
        np.add.at(transitions, (np.array(before), np.array(after)), 1)
        np.add.at(emissions, (after, [symbols[word] for row in words for word in row]), 1)
        transitions /= transitions.sum(axis=1, keepdims=True)
        hmm = CategoricalHMM(start, n_features=size, init_params="", n_iter=1)
        hmm.startprob_, hmm.transmat_ = transitions[start], transitions[:start]
        hmm.emissionprob_ = emissions / emissions.sum(axis=1, keepdims=True)
        self.model = hmm, symbols, names

    def encode(self, sentences: Sentences) -> tuple[Any, list[int]]:
        import numpy as np

        symbols = self.model[1]
        column = [symbols.get(word, len(symbols)) for words in sentences for word in words]
        return np.array(column)[:, None], list(map(len, sentences))

    def predict(self, sentences: Sentences) -> Any:
        return self.model[0].predict(*self.encode(sentences))

    def tags(self, sentences: Sentences) -> Sentences:
        names = map(self.model[2].__getitem__, self.predict(sentences).tolist())
        return [list(islice(names, len(words))) for words in sentences]


def lidstone(k: float, counts: Any, bins: int) -> Any:
    from nltk.probability import LidstoneProbDist

    return LidstoneProbDist(counts, k, bins)


class NltkHmm(Peer):
    settings, setting_name = ADD_K[:2], "add-k"
    tokens, share = 2000, 5

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        from nltk.tag.hmm import HiddenMarkovModelTrainer

        trainer = HiddenMarkovModelTrainer()
        self.model = trainer.train_supervised(paired(words, tags), partial(lidstone, setting))


class Tnt(Peer):
    """Since NLTK 3.10 it guesses unknown words by Brants's suffix model."""

    settings, setting_name = (False, True), "capitals"

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        from nltk.tag.tnt import TnT

        self.model = TnT(C=setting)
        self.model.train(paired(words, tags))


class NltkPerceptron(Peer):
    slow = True

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        import random

        from nltk.tag.perceptron import PerceptronTagger

        random.seed(0)
        self.model = PerceptronTagger(load=False)
        self.model.train(paired(words, tags))
        self.model.model._totals.clear()  # of no use once the weights are averaged
        self.model.model._tstamps.clear()


class Crfsuite(Peer):
    """Word, affix, shape and ±2 context features; ten passes of averaged passive-aggressive."""

    library, slow = "pycrfsuite", True

    @staticmethod
    def features(words: list[str]) -> list[list[str]]:
        lower = ["<s>", "<s>", *map(str.lower, words), "</s>", "</s>"]
        return [
            [
                f"word={word}",
                f"shape={word[0].isupper(), word.isupper(), word[0].isdigit(), '-' in word}",
                *[f"at{j - 2}={lower[i + j]}" for j in range(5)],
                *[f"pair{j}={lower[i + j]} {lower[i + j + 1]}" for j in (1, 2)],
                *[f"ending{j}={lower[i + j][-3:]}" for j in (1, 3)],
                *[f"suffix{n}={lower[i + 2][-n:]}" for n in (1, 2, 3, 4)],
                *[f"prefix{n}={lower[i + 2][:n]}" for n in (1, 2, 3)],
            ]
            for i, word in enumerate(words)
        ]

    def fit(self, words: Sentences, tags: Sentences, setting: Any) -> None:
        import tempfile

        import pycrfsuite

        trainer = pycrfsuite.Trainer("pa", {"max_iterations": 10}, verbose=False)
        for sentence, labels in zip(words, tags, strict=True):
            trainer.append(self.features(sentence), labels)
        with tempfile.TemporaryDirectory() as folder:
            trainer.train(os.path.join(folder, "model"))
            self.load(folder)

    def predict(self, sentences: Sentences) -> Sentences:
        return [self.model.tag(self.features(words)) for words in sentences]

    tags = predict

    def save(self, folder: str) -> None:
        with open(os.path.join(folder, "model"), "wb") as file:
            file.write(self.saved)

    def load(self, folder: str) -> None:
        import pycrfsuite

        with open(os.path.join(folder, "model"), "rb") as file:
            self.saved = file.read()
        self.model = pycrfsuite.Tagger()
        self.model.open_inmemory(self.saved)


PEERS: dict[str, Peer] = {
    "hmmtag": Hmmtag(),
    "hmmtag, one thread": Hmmtag(jobs=1),
    "hmmtag, 12 tags": Hmmtag(fine_tags=False),
    "hmmtag order 3": Hmmtag(order=3),
    "hmmtag perceptron": Hmmtag("perceptron"),
    "rustling HMM": Rustling(),
    "hmmlearn": Hmmlearn(),
    "NLTK HMM": NltkHmm(),
    "NLTK TnT": Tnt(),
    "NLTK perceptron": NltkPerceptron(),
    "CRFsuite": Crfsuite(),
}


def main(name: str, action: str, folder: str = "") -> None:
    """The script that a peer's user would write: "fit" reads tsv, and "tag" reads tokens."""
    gc.disable()  # it makes no cycles, and collecting would slow the peer down
    peer = PEERS[name]
    if action == "fit":
        cells = [block.split() for block in sys.stdin.read().split("\n\n") if block]
        peer.fit([row[::2] for row in cells], [row[1::2] for row in cells], peer.settings[0])
        return
    peer.load(folder)
    while sentences := [line.split() for line in islice(sys.stdin, BLOCK)]:
        pairs = map(zip, sentences, peer.tags(sentences))
        sys.stdout.write("".join([" ".join(map("/".join, row)) + "\n" for row in pairs]))
