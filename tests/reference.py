"""HMMs worked out the slow way, from dictionaries and by listing every path."""

import json
import math
import random
import tomllib
from collections import Counter
from itertools import product

START, END, UNKNOWN = "<s>", "</s>", "<unk>"


class Plain:
    """A subclass gives `states`, `start`, `ends`, `transition` and `emission`."""

    def joint(self, words, path, finished=True):
        history, probability = self.start, 1.0
        for word, state in zip(words, path, strict=True):
            probability *= self.transition(history, state) * self.emission(history[-1], state, word)
            history += (state,)
        return probability * (self.transition(history, END) if finished and self.ends else 1)

    def paths(self, words, finished=True):
        """Each possible path and its probability, best first."""
        everything = product(self.states, repeat=len(words))
        found = [(path, self.joint(words, path, finished)) for path in everything]
        return dict(sorted((pair for pair in found if pair[1]), key=lambda pair: -pair[1]))

    def surprisals(self, words):
        prefixes = [sum(self.paths(words[:n], False).values()) for n in range(len(words) + 1)]
        prefixes += [sum(self.paths(words).values())] * self.ends
        return [math.log2(prefixes[i] / after) for i, after in enumerate(prefixes[1:])]


class Textbook(Plain):
    ends = True

    def __init__(self, sentences, order, k, min_count=1):
        self.k, self.start = k, (START,) * (order - 1)
        pairs = [pair for sentence in sentences for pair in sentence]
        seen = Counter(word for word, _ in pairs)
        self.words = {word for word in seen if seen[word] >= min_count}
        self.tags = Counter(tag for _, tag in pairs)
        self.states = sorted(self.tags)
        self.emitted = Counter((tag, self.symbol(word)) for word, tag in pairs)
        self.grams = Counter()
        for sentence in sentences:
            tags = [*self.start, *(tag for _, tag in sentence), END]
            self.grams.update(tuple(tags[i : i + order]) for i in range(len(sentence) + 1))
        self.histories = Counter(gram[:-1] for gram in self.grams.elements())

    def symbol(self, word):
        return word if word in self.words else UNKNOWN

    def transition(self, history, state):
        history = history[-len(self.start) :]
        total = self.histories[history] + self.k * (len(self.states) + 1)
        return total and (self.grams[(*history, state)] + self.k) / total

    def emission(self, before, state, word):
        total = self.tags[state] + self.k * (len(self.words) + 1)
        return (self.emitted[state, self.symbol(word)] + self.k) / total


class Written(Plain):
    """From the three parts of a TOML model."""

    def __init__(self, start, transitions, emissions):
        self.start, self.transitions, self.emissions = tuple(start.split()), transitions, emissions
        outcomes = {state for row in transitions.values() for state in row}
        self.states, self.ends = sorted(outcomes - {END}), END in outcomes

    @classmethod
    def read(cls, model, folder):
        model.save(folder / "read.toml")
        return cls(**tomllib.loads((folder / "read.toml").read_text(encoding="utf-8")))

    def row_name(self, history):
        suffixes = (" ".join(history[i:]) for i in range(len(history)))
        return next((name for name in suffixes if name in self.transitions), None)

    def emitter(self, before, state):
        return arc if (arc := f"{before}>{state}") in self.emissions else state

    def transition(self, history, state):
        return self.transitions.get(self.row_name(history), {}).get(state, 0)

    def emission(self, before, state, word):
        return self.emissions.get(self.emitter(before, state), {}).get(word, 0)

    def toml(self):
        lines = [f'start = "{" ".join(self.start)}"']
        for section in "transitions", "emissions":
            lines.append(f"[{section}]")
            for name, row in getattr(self, section).items():
                cells = ", ".join(f"{json.dumps(key)} = {value}" for key, value in row.items())
                lines.append(f"{json.dumps(name)} = {{ {cells} }}")
        return "\n".join(lines)


def random_row(rng, outcomes, sparse=True):
    kept = [one for one in outcomes if not sparse or rng.random() < 0.8] or outcomes[:1]
    weights = [rng.uniform(0.1, 1) for _ in kept]
    return {one: weight / sum(weights) for one, weight in zip(kept, weights, strict=True)}


def random_written(seed):
    """Over the symbols a, b and c, with arcs, dead ends and histories of mixed lengths."""
    rng = random.Random(seed)
    states = list("ABC")[: rng.randint(1, 3)]
    outcomes = states + [END] * (seed % 2)
    start = [rng.choice(["x", "x", states[0]])] * rng.randint(1, 3)
    histories = [state for state in states if rng.random() < 0.9]
    for _ in range(rng.randint(0, 8)):
        history = start + rng.choices(states, k=rng.randint(1, 4))
        histories.append(" ".join(history[-rng.randint(2, 4) :]))
    transitions = {history: random_row(rng, outcomes) for history in histories}
    transitions[" ".join(start)] = random_row(rng, states, sparse=False)
    arcs = {f"{key.split()[-1]}>{one}" for key, row in transitions.items() for one in row}
    arcs = [arc for arc in sorted(arcs) if END not in arc and rng.random() < 0.3]
    emissions = {emitter: random_row(rng, list("abc")) for emitter in states + arcs}
    return Written(" ".join(start), transitions, emissions)


def random_corpus(seed, sentences=6, words="abcde", tags="PQR", longest=5):
    rng = random.Random(seed)
    return [
        [(rng.choice(words), rng.choice(tags)) for _ in range(rng.randint(1, longest))]
        for _ in range(sentences)
    ]


def toy_corpus(seed, sentences):
    """A little language, with common, rare and ambiguous words. Its tags are no known tagset."""
    rng = random.Random(seed)

    def word(common, ending):
        rare = "".join(rng.choices("bdklmaeiou", k=rng.randint(2, 4))) + ending
        return rng.choice(common.split()) if rng.random() < 0.8 else rare

    def phrase():
        if rng.random() < 0.2:
            return [(word("ann bo", "son").title(), "name")]
        middle = [(word("old light", "ish"), "adj")] * (rng.random() < 0.3)
        noun = word("dog cat saw light fish", "ness")
        return [(rng.choice(["the", "a"]), "det"), *middle, (noun, "noun")]

    def sentence():
        verb = word("saw fish light likes", "ed"), "verb"
        return [*phrase(), verb, *phrase() * (rng.random() < 0.7), (".", "stop")]

    return [sentence() for _ in range(sentences)]


def words_of(sentences):
    return [[word for word, _ in sentence] for sentence in sentences]


def as_tsv(sentences):
    return "".join("".join(f"{w}\t{t}\n" for w, t in sentence) + "\n" for sentence in sentences)
