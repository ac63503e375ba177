"""The guesser's features in words. The guesser itself knows them only by their keys."""

from itertools import groupby

from tagger.base.tokens import join_words, keys_of, split
from tagger.models.refined import spelling
from tagger.models.refined.guesser import CASINGS, Relatives


def feature_names(word: str, relatives: Relatives) -> list[str]:
    """A name for each column of `Relatives.features`, for one tidy word.

    Columns that look at the same thing, such as a suffix alone and with the word's case, have the
    same name. The name of a feature that the word lacks means nothing.
    """
    suffixes, prefixes, strips = spelling.SIZES
    lower = word.lower()
    shapes = spelling.shapes_of(join_words([word])).text[:-1].decode()
    names = [f"shape {''.join(shape for shape, _ in groupby(shapes))}", f"length {len(word)}"]
    names += [f"suffix -{lower[-k:]}" for k in (*range(1, suffixes + 1), 1, 2, 3)]
    names += [f"prefix {lower[:k]}-" for k in range(1, prefixes + 1)]

    forms = [lower[:-k] for k in range(1, strips + 1)]
    forms += [lower[: len(lower) - k] + end for k in range(strips) for end in relatives.endings]
    forms += [lower.rpartition("-")[2], lower.partition("-")[0]]
    forms += [lower[k:] for k in range(1, prefixes + 2)]
    ids = relatives.casings(keys_of(split(join_words([lower]))))[0]
    casings = [relatives.vocabulary.words[i] if i >= 0 else "" for i in ids[: CASINGS - 1]]
    related = [*forms, *casings, *forms[:3], *casings[:1], *forms[:strips]]
    return names + [f"known word {form}" for form in related]
