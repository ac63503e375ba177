"""A bigram hidden Markov model as a textbook has it: count, smooth, Viterbi, forward, perplexity.

    python examples/bigram_hmm.py      # trains on Brown, and measures on its test split

The hidden states are the tags. Each tag depends on the one before it, and each word on its tag:

    P(words, tags) = ∏ P(tag | previous tag) · P(word | tag)  ·  P(end | last tag)

`hmmtag train brown --estimator textbook` is this model, and the tests hold it to this file.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import corpora
from corpora import tagsets

Words = Sequence[str]
Sentence = Sequence[tuple[str, str]]  # (word, tag) pairs


@dataclass
class HMM:
    tags: list[str]
    vocabulary: dict[str, int]  # each word's column in `emissions`
    start: np.ndarray  # (tags,) P(tag | start of the sentence)
    transitions: np.ndarray  # (tags, tags) P(column's tag | row's tag)
    end: np.ndarray  # (tags,) P(end of the sentence | tag)
    emissions: np.ndarray  # (tags, words + 1) P(word | tag); the last column is any unknown word

    def emission(self, word: str) -> np.ndarray:
        """P(word | tag), for each tag."""
        return self.emissions[:, self.vocabulary.get(word, -1)]


def train(sentences: Sequence[Sentence], k: float = 0.1) -> HMM:
    """Count the tags' bigrams and the tags' words, and smooth both."""
    tags = sorted({tag for sentence in sentences for _, tag in sentence})
    words = sorted({word for sentence in sentences for word, _ in sentence})
    states = {tag: number for number, tag in enumerate(tags)}
    vocabulary = {word: number for number, word in enumerate(words)}

    # One more state, the boundary, comes before and after each sentence.
    boundary = len(tags)
    bigram_counts = np.zeros((len(tags) + 1, len(tags) + 1))
    word_counts = np.zeros((len(tags), len(words) + 1))
    for sentence in sentences:
        previous = boundary
        for word, tag in sentence:
            bigram_counts[previous, states[tag]] += 1
            word_counts[states[tag], vocabulary[word]] += 1
            previous = states[tag]
        bigram_counts[previous, boundary] += 1

    bigrams = smooth(bigram_counts, k)
    return HMM(
        tags,
        vocabulary,
        start=bigrams[boundary, :boundary],
        transitions=bigrams[:boundary, :boundary],
        end=bigrams[:boundary, boundary],
        emissions=smooth(word_counts, k),
    )


def smooth(counts: np.ndarray, k: float) -> np.ndarray:
    """Add k to every count, so that nothing unseen is impossible, and make each row sum to 1."""
    return (counts + k) / (counts + k).sum(axis=1, keepdims=True)


def viterbi(hmm: HMM, words: Words) -> list[str]:
    """The likeliest tags for a sentence.

    δ(j) is the probability of the best path that ends in tag j at this word:

        δ′(j) = maxᵢ δ(i) · P(j | i) · P(word | j)

    A long product would underflow, so this adds logarithms.
    """
    log_transitions = np.log(hmm.transitions)
    log_delta = np.log(hmm.start) + np.log(hmm.emission(words[0]))
    back_pointers = []
    for word in words[1:]:
        log_paths = log_delta[:, None] + log_transitions  # [i, j]: the best path to i, then j
        back_pointers.append(log_paths.argmax(axis=0))
        log_delta = log_paths.max(axis=0) + np.log(hmm.emission(word))

    path = [(log_delta + np.log(hmm.end)).argmax()]
    for best_previous in reversed(back_pointers):
        path.append(best_previous[path[-1]])
    return [hmm.tags[state] for state in reversed(path)]


def forward(hmm: HMM, words: Words) -> float:
    """The natural log of a sentence's probability, summed over all sequences of tags.

    This is Viterbi with a sum in place of the maximum:

        α′(j) = Σᵢ α(i) · P(j | i) · P(word | j)

    To keep α from underflowing, it is divided by its sum at each word. That sum is
    P(word | the words before it), so the logarithms of the sums add up to the answer.
    """
    log_prob = 0.0
    next_tag = hmm.start  # P(tag | the words so far)
    for word in words:
        alpha = next_tag * hmm.emission(word)
        log_prob += math.log(alpha.sum())
        alpha /= alpha.sum()
        next_tag = alpha @ hmm.transitions
    return log_prob + math.log(alpha @ hmm.end)


def perplexity(hmm: HMM, sentences: Sequence[Words]) -> float:
    """The inverse of the geometric mean probability of an event: a word, or a sentence's end."""
    log_prob = sum(forward(hmm, words) for words in sentences)
    events = sum(len(words) + 1 for words in sentences)
    return math.exp(-log_prob / events)


def accuracy(hmm: HMM, sentences: Sequence[Sentence]) -> float:
    """The share of words to which Viterbi gives the corpus's tag."""
    correct = 0
    for sentence in sentences:
        found = viterbi(hmm, [word for word, _ in sentence])
        correct += sum(guess == tag for guess, (_, tag) in zip(found, sentence, strict=True))
    return correct / sum(map(len, sentences))


def brown(split: str) -> list[Sentence]:
    """A split of the Brown corpus, with its tags mapped to the 12 universal ones."""
    corpus = corpora.load("brown", split)
    universal = {tag: tagsets.convert(tag, None, "brown", "universal") for tag in corpus.fine_tags}
    return [[(word, universal[tag] or "X") for word, tag in sentence] for sentence in corpus]


if __name__ == "__main__":
    model, test = train(brown("train")), brown("test")
    print(*viterbi(model, ["They", "plan", "to", "study", "the", "plan", "."]))
    print(f"accuracy   {accuracy(model, test):.2%}")
    print(f"perplexity {perplexity(model, [[word for word, _ in one] for one in test]):.2f}")
