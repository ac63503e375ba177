import json
import math
from decimal import Decimal

import pytest
from click.testing import CliRunner

from tagger.cli.dp import command as dp


def run(*arguments, input=None):
    return CliRunner().invoke(dp, list(map(str, arguments)), input, catch_exceptions=False)


def answer(*arguments, input=None):
    result = run(*arguments, "--json", input=input)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail, parse_int=Decimal)


@pytest.mark.parametrize("command", ["rna", "cky", "graph", "grid"])
def test_help_has_an_example(command):
    assert f"hmmtag dp {command} " in run(command, "--help").stdout


def test_rna_prints_text_or_json():
    assert run("rna", "acagt").stdout == "2\t((.))\nstructures: 6\n"
    expected = {"best": [{"score": 2, "answer": "((.))"}], "count": 6}
    assert answer("rna", "-", input=">title\nACAGU\n") == expected


def test_cky_gives_both_readings_and_their_sum(data):
    arguments = "cky", data / "dp" / "telescope.pcfg", "I saw the man with my telescope"
    shared = 0.3 * 0.5 * (0.5 * 0.75 * 0.6) * (0.5 * 0.25 * 0.4)
    result = answer(*arguments, "--k-best", 5)
    chances = [math.exp(parse["score"]) for parse in result["best"]]
    assert chances == pytest.approx([0.3 * shared, 0.2 * shared])
    assert math.exp(result["log_prob"]) == pytest.approx(0.5 * shared)
    assert f"sentence probability: {0.5 * shared:g}" in run(*arguments).stdout


def test_what_is_infinite_is_null_in_json():
    cyclic = "S -> S [0.5] | 'x' [0.5]"
    assert answer("cky", "-", "x", input=cyclic)["count"] is None
    assert answer("cky", "-", "x x", input=cyclic) == {"best": [], "count": 0, "log_prob": None}


def test_graph_finds_the_longest_path_unless_asked_for_the_shortest(data):
    routes = data / "dp" / "routes.txt"
    assert run("graph", routes).stdout == "13\thome -> bridge -> work\npaths: 5\n"
    assert answer("graph", routes, "--shortest", "--source", "park", "--target", "market") == {
        "best": [{"score": 4, "answer": ["park", "bridge", "market"]}],
        "count": 2,
    }


def test_a_count_of_thousands_of_digits_is_printed_exactly():
    edges = "".join(f"{n} {n + 1} 1\n" * 10 for n in range(4400))
    assert answer("graph", input=edges)["count"] == 10**4400
    assert run("graph", input=edges).stdout.endswith(f"paths: 1{'0' * 4400}\n")


def test_grid_prints_the_face(data):
    face = (data / "examples" / "face.txt").read_text()
    assert f"\n{face}labellings: {2**36}\n" in run("grid", data / "dp" / "noisy-face.txt").stdout


def test_grid_takes_weights_and_levels():
    options = "--cell-weight", 3, "--left-weight", 2, "--above-weight", 0, "--levels", 9, 5
    best = answer("grid", *options, input="9 9\n5 5\n")["best"]
    assert best == [{"score": 4 * 3 + 2 * 2, "answer": [[0, 0], [1, 1]]}]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_are_decoded(encoding):
    saved = "a,cafe\u0301,1\r\ncafé,b,1\r\n".encode(encoding)
    assert answer("graph", "-", input=saved)["best"][0]["answer"] == ["a", "café", "b"]


@pytest.mark.parametrize(
    ("arguments", "text", "code", "message"),
    [
        (["rna", "AXG"], None, 1, "base 2 is 'X'"),
        (["graph"], "a b 1\nb c x", 1, "standard input, line 2"),
        (["graph", "no-such-file"], None, 1, "no-such-file"),
        (["grid", "--levels", 1, 1], "0 1", 1, "must differ"),
        (["grid", "--left-weight", "nan"], "0 1", 2, "finite"),
        (["rna", "AU", "--k-best", 0], None, 2, "--k-best"),
    ],
)
def test_a_mistake_gets_a_message_and_no_output(arguments, text, code, message):
    result = run(*arguments, input=text)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("line", "text", "code"),
    [
        ("graph", "a\x1b[2J b\x9b 1\n", 0),
        ("graph", "a\x1b[2J b 1\nb a\x1b[2J 1\n", 1),
        ("cky - w", "S\x1b2J -> 'w' [1]\n", 0),
        ("cky - w", "S\x1b2J -> 'w' [0.5]\n", 1),
    ],
    ids=["path", "cycle", "tree", "sum"],
)
def test_escape_codes_in_the_input_are_shown_and_not_obeyed(cli, line, text, code):
    output = cli(f"dp {line}", text, code, color=True).output
    assert "\\x1b" in output and not {"\x1b", "\x9b"} & set(output)
