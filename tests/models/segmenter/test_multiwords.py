from dataclasses import replace

import pytest

import tagger
from tagger.models.file import dumps, loads
from tests.treebanks import SPANISH, trained, words

FRENCH = [
    *(
        f"Il/PRON {verb}/VERB des/DET {noun}/NOUN~./PUNCT"
        for verb, noun in [("voit", "chats"), ("mange", "pommes"), ("a", "amis"), ("lit", "mots")]
    ),
    *(
        f"Le/DET {head}/NOUN des=de/ADP+les/DET {noun}/NOUN monte/VERB~./PUNCT"
        for head, noun in [("prix", "pommes"), ("cri", "chats"), ("bruit", "mots"), ("nom", "amis")]
    ),
    "Il/PRON vend/VERB le/DET goût/NOUN~./PUNCT",
] * 2


@pytest.fixture(scope="module")
def spanish():
    return loads(dumps(trained(SPANISH)))


@pytest.mark.parametrize(
    ("token", "expected"),
    [
        ("al", "a|el"),
        ("Del", "De|el"),
        ("DEL", "DE|EL"),
        ("verlo", "ver|lo"),
        ("deci\u0301rselo", "decir|se|lo"),
    ],
)
def test_a_seen_form_is_split_in_its_own_case(spanish, token, expected):
    assert words(spanish, f"Quiero {token}.") == [f"Quiero|{expected}|."]


@pytest.mark.parametrize(
    ("token", "expected"),
    [
        ("dárselo", "dar|se|lo"),
        ("Dárselo", "Dar|se|lo"),
        ("pagarlo", "pagar|lo"),
        ("cantarla", "cantar|la"),  # the host is new too
        ("comprársela", "comprar|se|la"),  # the corpus has -se and -la, but never both
    ],
)
def test_an_unseen_form_is_split_by_its_ending(spanish, token, expected):
    assert words(spanish, f"Quiero {token}.") == [f"Quiero|{expected}|."]


@pytest.mark.parametrize("noun", ["pelo", "modelo", "abuelo", "base", "lo", "caramelo"])
def test_a_word_that_only_ends_alike_stays_whole(spanish, noun):
    assert words(spanish, f"Vieron el {noun}.") == [f"Vieron|el|{noun}|."]


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
def test_context_decides_a_form_that_is_only_sometimes_split(estimator):
    found = words(
        trained(FRENCH, estimator=estimator), "Il vend des lits.\nLe goût des lits monte."
    )
    assert found == ["Il|vend|des|lits|.", "Le|goût|de|les|lits|monte|."]


def test_an_ending_may_change_its_host():
    verbs = [("fazê", "fazer"), ("vendê", "vender"), ("amá", "amar"), ("levá", "levar")]
    model = trained([f"Vou/AUX {form}-lo={verb}/VERB+lo/PRON" for form, verb in verbs])
    assert words(model, "Vou comê-lo") == ["Vou|comer|lo"]


@pytest.mark.parametrize(
    "damage",
    [{"forms": ["al\t5\ta\tel"]}, {"forms": ["al\t0\ta\t"]}, {"endings": ["\t0\ta\tb"]}],
)
def test_a_damaged_rule_is_refused(spanish, damage):
    multiwords = spanish.about.segmenter.multiwords
    damage = {name: lines * len(getattr(multiwords, name)) for name, lines in damage.items()}
    with pytest.raises(tagger.ModelError, match="multiword tokens"):
        replace(multiwords, **damage)
