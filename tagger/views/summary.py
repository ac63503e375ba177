"""An evaluation as tables for a terminal."""

from collections.abc import Mapping
from typing import Any

from tagger.views.text import table, visible


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}%"


def summary(result: Mapping[str, Any]) -> str:
    known = result["tokens"] - result["unknown_tokens"]
    rows = [
        (
            "Accuracy",
            percent(result["accuracy"]),
            f"{result['correct']:,} of {result['tokens']:,} tokens",
        ),
        ("  known words", percent(result["known_accuracy"]), f"{known:,} tokens"),
        (
            "  unknown words",
            percent(result["unknown_accuracy"]),
            f"{result['unknown_tokens']:,} tokens",
        ),
        (
            "  whole sentences",
            percent(result["sentence_accuracy"]),
            f"{result['sentences']:,} sentences",
        ),
    ]
    if result["impossible_sentences"]:
        rows.append(
            (
                "Impossible sentences",
                f"{result['impossible_sentences']:,}",
                "their tokens count as wrong",
            )
        )
    if result["calibration_error"] is not None:
        rows.append(
            (
                "Calibration error",
                f"{result['calibration_error']:.4f}",
                "of --confidence, in 10 bins",
            )
        )
    if "perplexity" in result:
        vocabulary = (
            f"vocabulary {result['vocabulary']:,}, {percent(result['unknown_rate'])} unknown"
        )
        vocabulary += "; pruned, so an upper bound" * result["pruned"]
        rows.append(("Perplexity", _figure(result["perplexity"]), vocabulary))
        rows.append(("  known words", _figure(result["perplexity_known"]), ""))
    if against := result.get("against"):
        low, high = (f"{100 * end:+.2f}" for end in against["interval"])
        rows.append(("The other model", percent(against["accuracy"]), ""))
        rows.append(
            (
                "  difference",
                f"{100 * against['difference']:+.2f}",
                f"points; 95% interval {low} to {high}",
            )
        )
        if "perplexity" in against:
            rows.append(
                (
                    "  its perplexity",
                    _figure(against["perplexity"]),
                    f"vocabulary {against['vocabulary']:,}",
                )
            )
    parts = [table(rows, "<><")]
    if result["confusions"]:
        confusions = [
            (c["gold"], c["predicted"], f"{c['count']:,}", " ".join(w[:16] for w in c["words"]))
            for c in result["confusions"]
        ]
        parts.append(table([("Gold", "Tagged", "Count", "Commonest words"), *confusions], "<<><"))
    return "\n\n".join([*parts, visible(result["signature"])])


def _figure(perplexity: float | None) -> str:
    return "infinite" if perplexity is None else f"{perplexity:.2f}"
