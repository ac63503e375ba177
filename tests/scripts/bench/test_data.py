from scripts.bench.data import Data, as_prose, respell


def test_respelling_keeps_shape_and_ending_and_differs_by_repeat():
    spellings = [respell(["Anti-Federalists"], n)["Anti-Federalists"] for n in range(20)]
    assert spellings[0] == "Anti-Federalists"
    assert len(set(spellings)) == 20
    assert all(word.istitle() and word[4] == "-" and word.endswith("sts") for word in spellings)


def test_prose_sets_punctuation_close():
    sentences = [["``", "No", ",", "''", "I", "said", "."], ["Go", "(", "now", ")"]]
    assert "".join(as_prose(sentences)) == "“No,” I said. Go (now)\n\n"


def test_new_words_keep_arriving_in_a_long_text(nltk_data, tmp_path):
    data = Data(tmp_path, quick=True)
    words = data.text(10 * data.held_out_tokens * data.shrink).read_text("utf-8").split()
    size = data.held_out_tokens
    assert len(words) == 10 * size
    at_first = set(words[:size]) - set(data.counts)
    at_last = set(words[-size:]) - set(words[:-size]) - set(data.counts)
    assert 0.9 < len(at_last) / len(at_first) <= 1
