import json
import math
import re
import shlex
from itertools import permutations
from pathlib import Path

import pytest
from pytest import approx

import tagger
from tagger.cli import COMMANDS, hmmtag
from tests.reference import END, Written

TEXT = "the dog saw a blorf .\nAnn likes fish .\n"
EVAL_KEYS = {"sentences", "tokens", "correct", "accuracy", "known_accuracy", "unknown_accuracy"}
EVAL_KEYS |= {"unknown_tokens", "sentence_accuracy", "signature"}
PERPLEXITY_KEYS = {"perplexity", "perplexity_known", "log_prob", "vocabulary"}
SCORE_KEYS = {"tokens", "log_prob", "perplexity", "unknown_tokens", "bits_per_byte"}


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("tag -f tokens", {"tokens", "tags"}),
        ("tag -f text", {"tokens", "tags", "offsets"}),
        ("tag -f lines", {"tokens", "tags", "offsets"}),
        ("tag -f tokens --confidence", {"tokens", "tags", "confidence"}),
        ("tag -f tokens --k-best 2", {"tokens", "tags", "paths"}),
        ("score", SCORE_KEYS),
        ("score --per-token", SCORE_KEYS | {"surprisal"}),
        ("sample --seed 0", {"tokens", "tags"}),
    ],
)
def test_jsonl_has_its_keys(jsonl, line, keys):
    assert {frozenset(row) for row in jsonl(f"{line} -m toy.hmm", TEXT)} == {frozenset(keys)}


def test_eval_has_its_keys_and_a_table_of_the_same_figures(cli):
    plain = json.loads(cli("eval held.tsv -m toy.hmm --json").stdout)
    assert set(plain) & (EVAL_KEYS | PERPLEXITY_KEYS) == EVAL_KEYS
    line = "eval held.tsv -m textbook.hmm --perplexity --against toy.hmm"
    result, table = json.loads(cli(f"{line} --json").stdout), cli(line).stdout
    assert set(result) >= EVAL_KEYS | PERPLEXITY_KEYS
    assert result["against"]["accuracy"] == plain["accuracy"]
    for label, figure in [
        ("Accuracy", f"{result['accuracy']:.2%}"),
        ("Perplexity", f"{result['perplexity']:.2f}"),
        ("difference", f"{100 * (result['accuracy'] - plain['accuracy']):+.2f}"),
    ]:
        assert re.search(rf"{label} +{re.escape(figure)}", table)
    assert result["signature"] in table


def test_eval_warns_of_training_data_and_gives_null_for_no_figure(cli):
    result = cli("eval toy.tsv -m toy.hmm --json")
    assert "trained on about 100%" in result.stderr
    assert json.loads(result.stdout)["unknown_accuracy"] is None


def test_eval_defaults_to_the_test_split_of_the_models_corpus(cli, nltk_data):
    cli("train treebank --estimator textbook")
    result = json.loads(cli("eval --json").stdout)
    assert (result["correct"], result["tokens"], result["warnings"]) == (7339, 8233, [])
    assert "corpus:treebank|split:test|tagset:universal" in result["signature"]


@pytest.mark.parametrize(
    ("model", "text", "ends"), [("toy.hmm -f tokens", TEXT, 1), ("dna.toml -f chars", "AC\nG", 0)]
)
def test_the_figures_of_score_add_up(cli, jsonl, model, text, ends):
    rows = jsonl(f"score -m {model} --per-token", text)
    for row in rows:
        assert len(row["surprisal"]) == len(row["tokens"]) + ends
        assert sum(row["surprisal"]) * math.log(2) == approx(-row["log_prob"])
        assert row["perplexity"] == approx(math.exp(-row["log_prob"] / len(row["surprisal"])))
    bits = [one for row in rows for one in row["surprisal"]]
    result = cli(f"score -m {model}", text)
    assert f"perplexity {2 ** (sum(bits) / len(bits)):.4f}" in result.stderr
    firsts = [float(line.split("\t")[0]) for line in result.stdout.splitlines()]
    assert firsts == approx([row["log_prob"] for row in rows], abs=1e-6)
    cells = cli(f"score -m {model} --per-token", text).stdout.split()
    assert list(map(float, cells[1::2])) == approx(bits, abs=1e-6)
    assert "pruned" in cli(f"score -m {model} --max-states 1", text).stderr


def test_an_impossible_line_is_reported_and_the_rest_are_answered(cli, jsonl):
    text, model = "AC\nAXC\nAC\n", "-m dna.toml -f chars"
    first, impossible, last = jsonl(f"tag {model} --confidence --k-best 2", text)
    assert first == last
    assert not any(impossible["tags"] or []) and not impossible["paths"]
    assert jsonl(f"score {model} --per-token", text)[1]["log_prob"] is None
    for command in "tag", "tag --confidence", "tag --k-best 2", "score", "score --per-token":
        result = cli(f"{command} {model}", text)
        assert "line 2 is impossible: no state emits 'X' (token 2)" in result.stderr
        assert "nan" not in result.output.lower()


def test_sample_repeats_by_seed_and_matches_python(cli, jsonl):
    drawn = [
        [*zip(row["tokens"], row["tags"], strict=True)] for row in jsonl("sample -n 5 --seed 3")
    ]
    assert drawn == tagger.load().sample(5, seed=3)
    assert cli("sample -n 0").output == ""
    assert re.fullmatch(
        r"([ACGT]{7}\n){450}", cli("sample -m dna.toml -n 450 --length 7 -t chars").stdout
    )


KNOWN = Written(
    "x",
    {
        "x": {"P": 0.7, "Q": 0.3},
        "P": {"P": 0.8, "Q": 0.15, END: 0.05},
        "Q": {"P": 0.25, "Q": 0.65, END: 0.1},
    },
    {"P": {"a": 0.7, "b": 0.25, "c": 0.05}, "Q": {"a": 0.05, "b": 0.15, "c": 0.8}},
)


@pytest.mark.parametrize("seed", range(4))
def test_a_known_model_is_recovered_from_its_samples(cli, folder, seed):
    Path("known.toml").write_text(KNOWN.toml())
    samples = cli(f"sample -m known.toml -n 1000 --seed {seed}").stdout
    result = cli(f"reestimate --states 2 --seed {seed} -o learnt.toml", samples)
    figures = list(map(float, re.findall(r"log likelihood (\S+)", result.stderr)))
    assert len(figures) > 2 and figures == sorted(figures)
    learnt = Written.read(tagger.load("learnt.toml"), folder)

    def distance(states):
        name = {"x": "<s>", "P": states[0], "Q": states[1]}
        return max(
            abs(getattr(learnt, section)[name[row]].get(name.get(key, key), 0) - value)
            for section in ("transitions", "emissions")
            for row, cells in getattr(KNOWN, section).items()
            for key, value in cells.items()
        )

    assert min(map(distance, permutations(learnt.states))) < 0.06


def test_reestimate_reads_a_field_of_the_files_in_a_folder(cli, folder):
    (folder / "crawl").mkdir()
    for name in "ab":
        (folder / "crawl" / f"{name}.jsonl").write_text(json.dumps({"body": f"{name} {name}"}))
    cli("reestimate crawl --field body --states 2 --iterations 1 -o new.hmm")
    assert {"a", "b"} <= set(tagger.load("new.hmm").arrays().symbols)


def test_reestimate_says_why_it_stopped(cli):
    line = "reestimate -m dna.toml -f chars -o new.hmm"
    assert "stopped after 2 iterations" in cli(f"{line} --iterations 2", "AAACCCGGGT").stderr
    assert "converged" in cli(line, "AAAA").stderr
    assert json.loads(cli("info -m new.hmm --json").stdout)["reestimated"] > 0


def test_train_records_its_settings_and_repeats_its_bytes(cli):
    line = "train toy.tsv --estimator textbook --order 3 --add-k 0 --min-count 2"
    assert cli(line).stdout == cli(f"{line} -o again.hmm -j 1 -q").output == ""
    assert Path("model.hmm").read_bytes() == Path("again.hmm").read_bytes()
    expected = {"estimator": "textbook", "order": 3, "add_k": 0, "min_count": 2, "sentences": 200}
    assert expected.items() <= json.loads(cli("info --json").stdout).items()
    assert re.search(r"^order +3$", cli("info").stdout, re.MULTILINE)


def test_the_model_is_the_flag_then_the_variable_then_the_folders_then_the_bundled(cli):
    def chosen(flags="", **env):
        return Path(json.loads(cli(f"info --json {flags}", env=env).stdout)["model"]).name

    assert chosen() == "brown.hmm"
    Path("toy.hmm").rename("model.hmm")
    assert chosen() == chosen(HMMTAG_MODEL="") == "model.hmm"
    assert chosen(HMMTAG_MODEL="dna.toml") == "dna.toml"
    assert chosen("-m textbook.hmm", HMMTAG_MODEL="dna.toml") == "textbook.hmm"


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("tag nowhere.txt", 1, "nowhere.txt"),
        ("tag documents -o documents", 1, "both read and written"),
        ("tag -m nowhere.hmm", 1, "nowhere.hmm: cannot read the model"),
        ("tag -m toy.tsv", 1, "not an hmmtag model"),
        ("tag -m toy.hmm --tagset upos", 1, "no mapping to the upos tagset"),
        ("tag -o nowhere/out.txt", 1, "nowhere/out.txt"),
        ("tag --confidence -t conllu", 1, "--to jsonl"),
        ("train toy.tsv -o nowhere/m.hmm", 1, "nowhere/m.hmm"),
        ("train toy.tsv -o m.toml", 1, "cannot be written as TOML"),
        ("train list.txt", 1, "found no tags"),
        ("train treebnak", 1, "Did you mean treebank"),
        ("eval toy.tsv", 1, "cannot be compared"),
        ("eval toy.tsv -m toy.hmm --against nowhere.hmm", 1, "nowhere.hmm"),
        ("sample -m toy.hmm --tagset upos -o out.txt", 1, "no mapping"),
        ("reestimate -m toy.hmm -o new.hmm", 1, "--estimator textbook"),
        ("reestimate --states 99999999999 -o new.hmm", 1, "too many"),
        ("tga", 2, "Did you mean 'tag'"),
        ("tag --k-best 0", 2, "--k-best"),
        ("tag --beam nan", 2, "--beam"),
        ("tag --keep-mass 0", 2, "--keep-mass"),
        ("tag -j 0", 2, "--jobs"),
        ("tag --encoding klingon", 2, "klingon"),
        ("train toy.tsv --order 5", 2, "--order"),
        ("train toy.tsv --add-k 1", 2, "for --estimator textbook"),
        ("train toy.tsv --estimator perceptron --order 3", 2, "only --order 2"),
        ("train toy.tsv -o ./toy.tsv", 2, "which is the data"),
        ("eval -m toy.hmm", 2, "give a CORPUS"),
        ("eval toy.tsv -m toy.hmm --report toy.tsv", 2, "toy.tsv"),
        ("tag -m toy.hmm -o toy.hmm", 2, "toy.hmm"),
        ("sample -m dna.toml -o dna.toml", 2, "dna.toml"),
        ("sample --seed -1", 2, "--seed"),
        ("reestimate --states 2", 2, "--output"),
        ("reestimate --states 2 -m dna.toml -o new.hmm", 2, "not both"),
        ("reestimate list.txt --states 2 -o list.txt", 2, "which is the data"),
    ],
)
def test_a_fault_gets_its_exit_code_and_a_short_message(cli, folder, line, code, message):
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    result = cli(line, TEXT, code)
    error = result.stderr.partition("Error: ")[2]
    assert message in error
    assert error.count("\n") <= 2
    assert result.stdout == ""
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("command", ["tag", "score"])
def test_the_output_may_replace_the_input(cli, command):
    expected = cli(f"{command} list.txt").stdout_bytes
    cli(f"{command} list.txt -o list.txt")
    assert Path("list.txt").read_bytes() == expected


@pytest.mark.parametrize("flag", ["--k-best", "--max-states", "--beam"])
def test_a_huge_number_is_only_a_large_one(cli, flag):
    assert "A/L" in cli(f"tag -m dna.toml -f chars {flag} {10**30}", "AA").stdout


def test_quiet_silences_notes_for_one_run_only(cli):
    assert cli("-q score", TEXT).stderr == cli("score -q", TEXT).stderr == ""
    assert "perplexity" in cli("score", TEXT).stderr


@pytest.mark.parametrize("name", ["", *COMMANDS, "dp rna", "dp cky", "dp graph", "dp grid"])
def test_each_help_has_an_example_that_parses(cli, name):
    examples = re.findall(r"hmmtag (.+)", cli(f"{name} --help").stdout.partition("Example")[2])
    assert examples
    for example in examples:
        first, *arguments = shlex.split(example)
        hmmtag.get_command(None, first).make_context(first, arguments)


def test_the_version_is_the_packages(cli):
    assert cli("--version").stdout == f"hmmtag {tagger.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("s", "plain,score plain,sample"),
        ("tag --k", "plain,--k-best plain,--keep-mass"),
        ("train --estimator t", "plain,textbook"),
        ("tag -m x", "file,x"),
    ],
)
def test_the_shell_can_complete(cli, typed, offered):
    words = {"COMP_WORDS": f"hmmtag {typed}", "COMP_CWORD": str(len(typed.split()))}
    result = cli("", env={"_HMMTAG_COMPLETE": "bash_complete", **words})
    assert result.stdout.split() == offered.split()


def test_unspaced_symbols_get_the_advice_to_read_characters(cli):
    assert "--from chars" in cli("tag -m dna.toml", "ACGT\n").stderr
    assert "--from chars" not in cli("tag -m dna.toml --from chars", "ACGU\n").stderr
