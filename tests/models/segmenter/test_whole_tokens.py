import pytest

from corpora.batch import Batch
from tagger.models.inference import Options, decode
from tagger.models.segmenter.whole_tokens import decode_tokens
from tests.treebanks import SPANISH, conllu, load, trained

TOKENS = [["Voy", "al", "pueblo"], [], ["Quiero", "dárselo", "."]]
WORDS = [["Voy", "a", "el", "pueblo"], [], ["Quiero", "dar", "se", "lo", "."]]
MAINS = [0, 1, 3, 4, 5, 8]


@pytest.fixture(scope="module")
def model():
    return trained(SPANISH, estimator="textbook")


def both(model, **options):
    multiwords, options = model.about.segmenter.multiwords, Options(**options)
    whole = decode_tokens(model, multiwords, Batch.of(TOKENS), options)
    return whole, decode(model, Batch.of(WORDS), options)


def test_a_token_gets_what_its_main_word_gets(model):
    tokens, words = both(model, confidence=True)
    assert tokens.states.tolist() == words.states[MAINS].tolist()
    assert tokens.confidence.tolist() == words.confidence[MAINS].tolist()


def test_paths_go_through_the_main_words_and_differ(model):
    tokens, words = both(model, k_best=20)
    expected = {}
    for path, row in enumerate(words.paths.tags[: 20 * 4].reshape(20, 4)):
        expected.setdefault(tuple(row[MAINS[:3]].tolist()), words.paths.log_probs[path])
    count = tokens.paths.bounds[1]
    assert 1 < count == len(expected) < 20
    assert tokens.paths.tags[: 3 * count].reshape(-1, 3).tolist() == list(map(list, expected))
    assert tokens.paths.log_probs[:count].tolist() == list(expected.values())


def test_the_main_word_is_the_one_that_the_others_depend_on():
    text = conllu(["auquel=à/ADP+lequel/PRON"])
    text = text.replace("ADP\t_\t_\t0", "ADP\t_\t_\t2").replace("PRON\t_\t_\t1", "PRON\t_\t_\t0")
    assert load(text).written[0].ranges == (("auquel", 0, 2, 1),)
