import re
from decimal import Decimal

import pytest
from click.testing import CliRunner

import tagger
from tagger.cli import hmmtag


@pytest.fixture
def run(data):
    def run(model, *arguments, **settings):
        path = data / "examples" / f"{model}.toml" if isinstance(model, str) else model
        command = ["explain", "-m", *map(str, [path, *arguments])]
        return CliRunner().invoke(hmmtag, command, catch_exceptions=False, **settings)

    return run


def rows(result):
    return [line.split() for line in result.stdout.splitlines()]


def test_the_dna_example_has_its_published_answers(run):
    result = run("dna", "ACCGTGCA")
    assert re.findall(r"Total by (\w+) +(\S+)", result.stdout) == [
        ("forward", "1.4223610494e-5"),
        ("backward", "1.4223610494e-5"),
    ]
    assert re.findall(r"path: (\S+),.*\n +(.*)", result.stdout) == [
        ("1.64025e-7", "L H H H L H H L"),
        ("1.57464e-7", "L H H H L L L L"),
    ]
    assert ["*", "H", "L", "0.4", "0.3", "0.018"] in rows(result)  # 0.15 × 0.4 × 0.3
    posteriors = re.findall(r"^  . H +[\d.e-]+ +[\d.e-]+ +(0\.\d{6})$", result.stdout, re.M)
    assert list(map(float, posteriors)) == pytest.approx(
        [0.4109, 0.5520, 0.5643, 0.5478, 0.3685, 0.5459, 0.5450, 0.3580], abs=5e-5
    )


@pytest.mark.parametrize(
    ("model", "symbols", "total", "best"),
    [
        ("state-output", "toe", "0.568", "A D B"),
        ("arc-output", "toe", "0.236608", "A D B"),
        ("classes", "toy", "0.0011088", "C V V"),
        ("overlapping-classes", "rry", "0.03410176", "V C V"),
    ],
)
def test_the_other_examples_have_theirs(run, model, symbols, total, best):
    output = run(model, symbols).stdout
    assert re.findall(r"Total by \w+ +(\S+)", output) == [total, total]
    assert re.search(r"Best path.*\n +(.*)", output)[1] == best


def test_the_longest_sequence_does_not_underflow(run):
    high, low = Decimal(1), Decimal(0)
    for _ in range(1000):
        high, low = (5 * high + 4 * low) * 2 / 100, (5 * high + 6 * low) * 3 / 100
    output = run("dna", "A" * 1000).stdout
    totals = re.findall(r"Total by \w+ +(\S+)", output)
    assert list(map(Decimal, totals)) == [Decimal(f"{high + low:.5e}")] * 2
    assert max(map(len, output.splitlines())) <= 80


@pytest.mark.parametrize(
    ("model", "symbols", "why"),
    [("dna", "ACXG", "no state emits 'X'"), ("classes", "ttt", "no transition from C to C")],
)
def test_an_impossible_sentence_is_explained(run, tmp_path, model, symbols, why):
    result = run(model, symbols, "--html", tmp_path / "page.html")
    assert result.exit_code == 0
    assert why in result.stdout
    assert "Best path" not in result.stdout and "nan" not in result.stdout
    assert "The sentence is impossible" in (tmp_path / "page.html").read_text("utf-8")


def test_a_baum_welch_step_shows_its_counts_and_tables(run, tmp_path):
    """The four paths of "1 3" weigh 0.0028, 0.00245, 0.00005 and 0.0028."""
    result = run("ice-cream", "1 3", "--baum-welch", "--html", tmp_path / "page.html")
    assert ["2:", "3", "0.345679", "0.302469", "0.00617284", "0.345679"] in rows(result)
    assert ["COLD", "0.345679", "0.302469", "0.351852", "1"] in rows(result)
    assert ["COLD", "0.648148", "0", "0.351852"] in rows(result)
    assert "<td>0.00617284</td>" in (tmp_path / "page.html").read_text("utf-8")


def test_a_baum_welch_step_needs_tables_and_a_possible_sentence(run, tmp_path, toy_model):
    assert "can learn nothing" in run("dna", "AX", "--baum-welch").stderr
    toy_model().save(tmp_path / "m.hmm")
    assert "cannot be re-estimated" in run(tmp_path / "m.hmm", "a", "--baum-welch").stderr


@pytest.mark.parametrize("estimator", ["refined", "textbook"])
def test_a_lexicon_limits_a_word_as_it_does_in_tagging(run, tmp_path, toy_model, estimator):
    toy_model(estimator).save(tmp_path / "m.hmm")
    (tmp_path / "words.tsv").write_text("dog\tverb\nzorp\tadj\n")
    flags = "-f", "tokens", "--lexicon", tmp_path / "words.tsv"
    output = run(tmp_path / "m.hmm", "the dog saw zorp", *flags).stdout
    assert re.search(r"Best path.*\n +the/\w+ dog/verb saw/\w+ zorp/adj", output)
    assert '"zorp" takes only the tags that --lexicon gives it.' in output


def test_symbols_may_have_spaces_between_them(run):
    assert run("dna", "A C G").stdout == run("dna", "ACG").stdout


@pytest.mark.parametrize(
    ("flags", "tokens"),
    [([], ["a", "b", "!"]), (["-f", "tokens"], ["a", "b!"])],
)
def test_from_chooses_the_tokens(run, tmp_path, flags, tokens):
    tagger.train([[("a", "X"), ("bee", "Y"), ("!", "Z")]]).save(tmp_path / "m.hmm")
    output = run(tmp_path / "m.hmm", "a b!", *flags).stdout
    assert re.findall(r"^\d+: (.*)", output, re.M) == [*tokens, "</s>"]


@pytest.mark.parametrize(("no_color", "coloured"), [(None, True), ("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_no_color_is_set(run, no_color, coloured):
    result = run("dna", "AC", color=True, env={"NO_COLOR": no_color})
    assert ("\x1b[" in result.stdout) == coloured


def test_a_page_on_standard_output_comes_alone(run):
    output = run("dna", "AC", "--html", "-").stdout
    assert output.startswith("<!DOCTYPE html>") and output.endswith("</html>\n")


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ([""], "empty"),
        (["A" * 1001], "at most 1,000"),
        (["A\udcff"], "not valid text"),
        (["AC", "--tagset", "upos"], "no mapping to the upos"),
        (["AC", "--html", "no/such/folder.html"], "No such file"),
    ],
    ids=["empty", "long", "bytes", "tagset", "folder"],
)
def test_bad_input_gets_an_error_that_names_it(run, arguments, why):
    result = run("dna", *arguments)
    assert (result.exit_code, result.stdout) == (1, "")
    assert why in result.stderr


def test_a_listed_word_is_explained_whole(cli, folder):
    (folder / "words.tsv").write_text("the dog\tnoun\n")
    assert "1: the dog" in cli("explain -m toy.hmm --lexicon words.tsv 'the dog saw'").stdout
