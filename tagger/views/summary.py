"""An evaluation as tables for a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from corpora.wording import counted
from tagger.views.terminal import table, visible

Rows = Iterator[tuple[str, str, str]]  # a label, a figure and a remark
COLUMNS = {"lemmas": "Lemmas", "feats": "Features"}
MISTAKES = {
    "confusions": ("Gold", "Tagged"),
    "lemmas_mistakes": ("Gold lemma", "Given"),
    "feats_mistakes": ("Gold features", "Given"),
}


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}%"


def summary(result: Mapping[str, Any]) -> str:
    parts = [table([*_accuracy(result), *_perplexity(result), *_against(result)], "<><")]
    for key, headings in MISTAKES.items():
        if rows := [_mistake(one) for one in result.get(key, [])]:
            parts.append(table([(*headings, "Count", "Commonest words"), *rows], "<<><"))
    return "\n\n".join([*parts, visible(result["signature"])])


def _mistake(one: Mapping[str, Any]) -> tuple[str, ...]:
    words = " ".join(word[:16] for word in one["words"])
    return one["gold"], one["predicted"], f"{one['count']:,}", words


def _accuracy(result: Mapping[str, Any]) -> Rows:
    if result["accuracy"] is None:
        return
    tokens, unknown, sentences = result["tokens"], result["unknown_tokens"], result["sentences"]
    all_tokens = counted(tokens, "token")
    yield "Accuracy", percent(result["accuracy"]), f"{result['correct']:,} of {all_tokens}"
    yield "  known words", percent(result["known_accuracy"]), counted(tokens - unknown, "token")
    yield "  unknown words", percent(result["unknown_accuracy"]), counted(unknown, "token")
    yield "  whole sentences", percent(result["sentence_accuracy"]), counted(sentences, "sentence")
    for key, label in COLUMNS.items():
        if key in result:
            yield label, percent(result[key]), "the universal ones" * (key == "feats")
            yield "  known words", percent(result[f"known_{key}"]), ""
            yield "  unknown words", percent(result[f"unknown_{key}"]), ""
    if raw := result.get("raw_text"):
        yield "From raw text, F1", percent(raw["tags_f1"]), counted(raw["sentences"], "sentence")
        yield "  words", percent(raw["words_f1"]), ""
        if raw.get("sentences_f1") is not None:
            yield "  sentences", percent(raw["sentences_f1"]), ""
    if impossible := result["impossible_sentences"]:
        yield "Impossible sentences", f"{impossible:,}", "their tokens count as wrong"
    if (error := result["calibration_error"]) is not None:
        yield "Calibration error", f"{error:.4f}", "of --confidence, in 10 bins"


def _perplexity(result: Mapping[str, Any]) -> Rows:
    if "perplexity" in result:
        remark = f"vocabulary {result['vocabulary']:,}, {percent(result['unknown_rate'])} unknown"
        remark += "; pruned, so an upper bound" * result["pruned"]
        yield "Perplexity", _figure(result["perplexity"]), remark
        yield "  known words", _figure(result["perplexity_known"], "-"), ""
        yield "Bits per byte", _figure(result["bits_per_byte"], digits=4), ""


def _against(result: Mapping[str, Any]) -> Rows:
    if not (other := result.get("against")):
        return
    yield "The other model", percent(other["accuracy"]), ""
    if other["difference"] is not None:
        difference, low, high = (
            f"{100 * share:+.2f}" for share in (other["difference"], *other["interval"])
        )
        yield "  difference", difference, f"points; 95% interval {low} to {high}"
    for key, label in COLUMNS.items():
        if key in other:
            yield f"  its {label.lower()}", percent(other[key]), ""
    if raw := other.get("raw_text"):
        yield "  from raw text, F1", percent(raw["tags_f1"]), ""
    if "perplexity" in other:
        remark = f"vocabulary {other['vocabulary']:,}"
        yield "  its perplexity", _figure(other["perplexity"]), remark
        yield "  its bits per byte", _figure(other["bits_per_byte"], digits=4), ""


def _figure(value: float | None, missing: str = "infinite", digits: int = 2) -> str:
    return missing if value is None else f"{value:.{digits}f}"
