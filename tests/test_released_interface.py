"""What a release offered keeps working: its commands, flags, output keys, names and arguments.

Each file of tests/data/interface is what `interface()` returned at one release, and never changes.
A later release may add to it, but may take nothing away.
"""

import dataclasses
import importlib
import inspect
import json
import pickle
import shlex
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import tagger
from tagger.cli import hmmtag
from tests.reference import as_tsv, toy_corpus

DATA = Path(__file__).parent / "data"
PACKAGES = "tagger", "corpora", "tagger.integrations.nltk"
ADAPTERS = "tagger.integrations.spacy:Component", "tagger.integrations.spacy:make_component"
# A model also has the methods that each kind of model supplies, which are not for users.
MODEL_MEMBERS = """
    tag tag_sents predict confidence k_best log_prob log_probs surprisal sample save
    next_words tagset has_end has_probabilities vocabulary_size state_count state_name
"""
JSON_COMMANDS = [
    "tag -m toy.hmm text.txt --to jsonl --confidence --k-best 2",
    "score -m toy.hmm text.txt --to jsonl --per-token",
    "score -m toy.hmm text.txt --to jsonl --by document",
    "next the -m toy.hmm --json",
    "info -m toy.hmm --tags --json",
    "sample -m toy.hmm --to jsonl --seed 1",
    "eval held.tsv -m toy.hmm --against textbook.hmm --perplexity --json",
    "info -m toy.hmm --json",
    "info -m textbook.hmm --json",
    "dp rna GCACGACG --json",
    "dp cky {dp}/telescope.pcfg 'I saw the man' --json",
    "dp graph {dp}/routes.txt --json",
    "dp grid {dp}/noisy-face.txt --json",
]


def commands(command, name):
    yield f"command {name}"
    context = click.Context(command)
    for parameter in command.params:
        flags = parameter.opts + parameter.secondary_opts
        for flag in flags if isinstance(parameter, click.Option) else ["ARGUMENT"]:
            yield f"flag {name} {flag}"
            for choice in getattr(parameter.type, "choices", ()):
                yield f"choice {name} {flag} {choice}"
    if isinstance(command, click.Group):
        for inner in command.list_commands(context):
            yield from commands(command.get_command(context, inner), f"{name} {inner}")


def keys(value, place):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, place)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{place}.{key}"
            yield from keys(item, f"{place}.{key}")


def output_keys(folder):
    (folder / "text.txt").write_text("The cook stirs the zzz.\n")
    (folder / "held.tsv").write_text(as_tsv(toy_corpus(1, 20)))
    tagger.train(toy_corpus(0, 200)).save(folder / "toy.hmm")
    tagger.train(toy_corpus(0, 200), "textbook").save(folder / "textbook.hmm")
    for line in JSON_COMMANDS:
        result = CliRunner().invoke(hmmtag, shlex.split(line.format(dp=(DATA / "dp").as_posix())))
        assert result.exit_code == 0, result.stderr
        first, _ = json.JSONDecoder().raw_decode(result.stdout)
        yield from keys(first, f"key of `{line}`: ")


def arguments(function, name):
    """Each argument by its name, and by its place if it may be given by position."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL):
            yield f"argument {name}({one.kind.description})"
            continue
        yield f"argument {name}({one.name})"
        if one.kind != one.KEYWORD_ONLY:
            yield f"argument {name}({one.name}) is number {place}"
        if one.default is not one.empty:
            yield f"argument {name}({one.name}) is optional"


def members(thing, name):
    yield f"name {name}"
    if inspect.isfunction(thing):
        yield from arguments(thing, name)
    elif inspect.isclass(thing) and issubclass(thing, BaseException):
        yield from (f"name {name} is a {base.__name__}" for base in thing.__mro__)
    elif inspect.isclass(thing):
        own = [one for one in vars(thing) if one in ("__init__", "__call__") or one[0] != "_"]
        own += getattr(thing, "_fields", ())  # a named tuple's, which may be inherited
        for member in MODEL_MEMBERS.split() if thing is tagger.Model else own:
            found = getattr(thing, member)
            yield from members(getattr(found, "__func__", found), f"{name}.{member}")
        if dataclasses.is_dataclass(thing):
            yield from (f"name {name}.{field.name}" for field in dataclasses.fields(thing))


def python_names():
    places = [
        f"{package}:{name}"
        for package in PACKAGES
        for name in importlib.import_module(package).__all__
    ]
    for place in *places, *ADAPTERS:
        module, name = place.split(":")
        yield from members(getattr(importlib.import_module(module), name), place)
    about = tagger.train(toy_corpus(0, 20)).about
    yield from (f"name Model.about.{name}" for name in dir(about) if name[0] != "_")


def interface(folder):
    return sorted({*commands(hmmtag, "hmmtag"), *output_keys(folder), *python_names()})


@pytest.mark.parametrize("release", sorted(DATA.glob("interface/*.txt")), ids=lambda one: one.stem)
def test_nothing_that_was_released_has_gone(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released = release.read_text("utf-8").splitlines()
    assert released
    assert sorted(set(released) - set(interface(tmp_path))) == []


@pytest.mark.parametrize(
    "option", ["tagset", "decoder", "exact", "beam", "keep_mass", "max_states"]
)
def test_the_released_tagging_options_are_accepted(toy_model, option):
    value = {"tagset": "native", "decoder": "posterior", "beam": 1000}.get(option, 1)
    assert toy_model().tag(["the"], jobs=1, **{option: value}) == toy_model().tag(["the"])


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_a_released_pickle_opens(version):
    model = pickle.loads((DATA / "models" / version / "refined.pickle").read_bytes())
    saved = tagger.load(DATA / "models" / version / "refined.hmm")
    words = ["The", "cook", "stirs", "the", "blorf", "."]
    assert model.tag(words) == saved.tag(words)
    assert model.log_prob(words) == saved.log_prob(words)
