"""Changes to a page's tags that keep an HTML5 parser from losing words, or from taking minutes.

The standard's algorithm searches the open elements at most tags, and copies each open formatting
element into every later paragraph. Both are quadratic on a page that never closes its tags.
"""

import re
from collections import Counter
from collections.abc import Callable
from io import StringIO

from corpora.documents import vocabularies as names

MOST_OPEN = 100  # elements of one name; the tags of any more are dropped, and their text is kept
MOST_FORMATTING = 8  # the same for `font`, `b` and the like
MOST_NAMES = 200  # that are counted one by one; the rest share a count
LONGEST_TAG = 64 << 10  # characters; a longer one loses its attributes, which are compared in pairs
BREAK = "<hr>"
TAG = re.compile(
    r"""<!--(?:-?>|.*?--!?>|(?P<open_comment>.*))
    | <(?P<end>/?)(?P<name>[a-zA-Z][^\s/>]*)(?:=\s*"[^"]*"|=\s*'[^']*'|[^>=]+|=)*+>?""",
    re.S | re.X,
)
EMPTY_TAG = re.compile(r"""<[\w:.-]+(?:\s(?:.*[\s"'])?[\w-]*)?/>""", re.S)  # unlike <a href=x/>
NEVER_EMPTIED = names.HTML_VOID | names.HTML_IMPLIED | names.HTML_TABLE_PARTS
RAW_END = {name: re.compile(rf"</{name}[\s/>]", re.I) for name in names.HTML_RAW_TEXT}


def repaired(page: str, notify: Callable[[str], None]) -> str:
    """The page with no deep nesting, and with a space or a break wherever a block has an edge."""
    changed = StringIO()
    counts: Counter[str] = Counter()  # of the start tags that no end tag has matched
    unclosed: set[str] = set()  # elements of raw text that have no end tag from here on
    copied = position = 0
    while found := TAG.search(page, position):
        position = found.end()
        if not found["name"]:
            if found["open_comment"]:
                notify("a comment is never closed, so the rest of the page is left out.")
            continue
        name, tag = found["name"].lower(), found[0]
        if len(tag) > LONGEST_TAG and tag.endswith(">"):
            tag = f"<{found['end']}{name}{'/' * tag.endswith('/>')}>"
        if tag.endswith("/>") and name not in NEVER_EMPTIED and EMPTY_TAG.fullmatch(tag):
            tag = f"{tag[:-2]}></{name}>"  # XHTML's empty element, which HTML would leave open
        elif name not in RAW_END:
            tag = _counted(tag, name, bool(found["end"]), counts)
            # The parser may ignore or move a tag that is out of place, and so join two words.
            if name in names.HTML_BLOCKS and not page[found.start() - 1].isspace():
                tag = f" {tag}"
        elif found["end"]:
            continue
        elif name not in unclosed and (end := RAW_END[name].search(page, position)):
            position = end.start()
        elif name in ("script", "style"):
            position, counts[name] = len(page), 1
        else:
            tag += f"</{name}>"
            unclosed.add(name)
        if tag != found[0]:
            changed.write(page[copied : found.start()] + tag)
            copied = found.end()
    in_a_figure = any(counts[name] for name in names.FIGURES)
    hiding = names.HTML_LEFT_OUT | names.FIGURE_TEXT if in_a_figure else names.HTML_LEFT_OUT
    for name in sorted(name for name in hiding if counts[name]):
        notify(f"a <{name}> is never closed, so text after it may be left out.")
    return changed.getvalue() + page[copied:]


def _counted(tag: str, name: str, is_end: bool, counts: Counter[str]) -> str:
    """What stands for a tag, given how many elements of its name are open."""
    is_block = name in names.HTML_BLOCKS
    if name in names.HTML_TABLE_PARTS:  # the standard ignores one that is in no table
        return tag if 0 < counts["table"] <= MOST_OPEN else BREAK
    if name in names.HTML_VOID or name in names.HTML_SELF_ENDING:
        return tag
    key = name if name in counts or len(counts) < MOST_NAMES else ""
    depth = counts[key] + (not is_end)
    counts[key] = max(depth - is_end, 0)
    most = MOST_FORMATTING if name in names.HTML_FORMATTING else MOST_OPEN
    if depth > most or (is_block and not depth):
        return BREAK if is_block else ""
    return tag
