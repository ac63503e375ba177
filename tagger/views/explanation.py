"""An explanation's figures and remarks as strings, for the terminal and the page alike."""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext

from tagger.evaluation.explanation import Column, Explanation, Node
from tagger.evaluation.unknown_words import refined_part
from tagger.models.refined.model import RefinedModel
from tagger.models.table.machine import END
from tagger.views.terminal import clip

PATH_NAMES = ("Best", "Runner-up")
MARKS = ("*", "+")  # of a node on each of those paths
DIGITS = 6  # significant digits of a figure that may be checked by hand
FEW_DIGITS = 3  # of any other figure
TOTAL_DIGITS = 11  # of a sentence's or a path's probability
LOG_ROUGH = -100.0  # below this log probability, rounding errors could reach a total's last digits


def probability(log_value: float, digits: int) -> str:
    """exp(log_value), even where a float would underflow."""
    if log_value == -math.inf:
        return "0"
    with localcontext(prec=digits, Emin=-(10**9), Emax=10**9):
        value = Decimal(log_value).exp().normalize()
    return format(value, "f" if -3 <= value.adjusted() < digits else "e")


def weight(explanation: Explanation, log_value: float, digits: int = DIGITS) -> str:
    """A probability, or a perceptron's weight as it is."""
    if explanation.plain_weights:
        return f"{log_value:z.2f}"
    if log_value < LOG_ROUGH:
        digits = min(digits, DIGITS)
    return probability(log_value, digits if explanation.by_hand else FEW_DIGITS)


def share(posterior: float, places: int) -> str:
    return "" if math.isnan(posterior) else f"{posterior:.{places}f}"


def figures(explanation: Explanation, node: Node) -> dict[str, str]:
    """What there is to say of a node, by heading. Every node has the same headings."""
    boundary = not node.tag
    result = {
        "transition": "-" if node.back is None else weight(explanation, node.log_transition),
        "emission": "-" if boundary else weight(explanation, node.log_emission),
        "viterbi": weight(explanation, node.log_viterbi),
    }
    if explanation.by_hand:
        result["forward"] = weight(explanation, node.log_forward)
        result["backward"] = weight(explanation, node.log_backward)
    if explanation.paths and explanation.model.has_probabilities:
        result["posterior"] = share(node.posterior, DIGITS if explanation.by_hand else FEW_DIGITS)
    return result


def short_name(node: Node, size: int) -> str:
    """A node's name in at most `size` columns. A history first loses its oldest states."""
    states = node.name.split(" ")
    names = [node.name, *(" ".join(["…", *states[i:]]) for i in range(1, len(states)))]
    return next((name for name in names if clip(name, size) == name), clip(names[-1], size))


def shows_tags(explanation: Explanation) -> bool:
    """Whether some node's name does not end in its tag."""
    nodes = (node for column in explanation.columns[1:-1] for node in column.nodes)
    return any(node.tag != node.name and not node.name.endswith(f" {node.tag}") for node in nodes)


def steps(explanation: Explanation) -> list[tuple[int, Column]]:
    """The columns to list, by number: the tokens, and the end if the model predicts one."""
    return list(enumerate(explanation.columns))[1 : None if explanation.model.has_end else -1]


def path_of(explanation: Explanation, column: int, place: int) -> int | None:
    """0 for a node on the best path, 1 for one only on the runner-up, or else None."""
    return next((i for i, p in enumerate(explanation.paths) if p.places[column] == place), None)


def omissions(column: Column) -> str:
    """How many of a column's nodes are not shown."""
    parts = [f"{column.left_out:,} weaker"] * bool(column.left_out)
    parts += [f"{column.unreached:,} that no path reaches"] * bool(column.unreached)
    return f"left out: {' and '.join(parts)}" if parts else ""


def description(explanation: Explanation) -> str:
    about = explanation.model.about
    kind = about.estimator.replace("handwritten", "hand-written")
    kind = "re-estimated" if kind == "random" else kind
    return f"A {kind} model of order {about.order}"


def legend(explanation: Explanation) -> Iterator[str]:
    """What the headings mean."""
    model = explanation.model
    joined = " + " if explanation.plain_weights else " × "
    yield f"viterbi (δ) = δ of the back-pointer (from){joined}transition{joined}emission."
    if explanation.plain_weights and model.has_probabilities:
        yield "These are weights. Only the posteriors are probabilities."
    elif explanation.plain_weights:
        yield "These are weights, not probabilities, so there are no posteriors."
    if explanation.by_hand:
        rest = f"the later symbols{f' and {END}' * model.has_end}"
        yield (
            f"forward = P(the symbols so far, this state); backward = P({rest} | this state); "
            "posterior = forward × backward / total."
        )
    if model.about.order > 2:
        yield "A row is a history: a state, after as many earlier ones as all its paths share."
    if refined_part(model):
        yield (
            "A state is a tag with its own word, or with any rarer word: […] in small letters, "
            "[A…] with a capital."
        )
    if isinstance(model, RefinedModel):
        yield (
            "Tagging drops a word's least likely states and weighs an unknown word by its "
            "spelling, so for the sentence's probability use hmmtag score."
        )


def totals(explanation: Explanation) -> list[tuple[str, str]]:
    """The sum over all paths, as each algorithm finds it."""
    if explanation.plain_weights:
        return []
    start, end = explanation.columns[0].nodes[0], explanation.columns[-1].nodes[0]
    return [
        ("Total by forward", weight(explanation, end.log_forward, TOTAL_DIGITS)),
        ("Total by backward", weight(explanation, start.log_backward, TOTAL_DIGITS)),
    ]


def path_weights(explanation: Explanation) -> Iterator[str]:
    log_total = explanation.columns[-1].nodes[0].log_forward
    for path in explanation.paths:
        figure = weight(explanation, path.log_weight, TOTAL_DIGITS)
        figure = f"weight {figure}" if explanation.plain_weights else figure
        if not math.isnan(log_total):
            percent = probability(path.log_weight - log_total + math.log(100), FEW_DIGITS)
            figure += f", or {percent}% of the total"
        yield figure


def verdict(explanation: Explanation) -> str:
    """Why there are fewer than two paths, if there are."""
    if explanation.fault:
        return f"The sentence is impossible: {explanation.fault}."
    return "No other sequence of tags is among the candidates." * (len(explanation.paths) == 1)


def word_remarks(explanation: Explanation) -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    """Each word that was not simply looked up, what became of it, and its telling features."""
    for token in sorted({*explanation.unknown, *explanation.clues, *explanation.listed}):
        if token in explanation.listed:
            yield explanation.words[token], "takes only the tags that --lexicon gives it.", []
            continue
        read_as, contest = explanation.clues.get(token, ([], None))
        remark = "is unknown." if token in explanation.unknown else "is in a headline."
        if read_as:
            remark += f" It takes candidates from {', '.join(read_as)}."
        features = []
        if contest:
            tag, rival, log_odds, telling = contest
            odds = f"by {probability(abs(log_odds), FEW_DIGITS)} to 1"
            if log_odds >= 0:
                remark += f" Its spelling favours {tag} over {rival} {odds}."
            else:
                remark += f" Its spelling favours {rival} {odds}, but it is tagged {tag}."
            features = [(name, f"×{probability(log, FEW_DIGITS)}") for name, log in telling]
            remark += f" Most in favour of {tag}:" * bool(features)
        yield explanation.words[token], remark, features
