"""The settings at the top of a Markdown file, in YAML between `---` or TOML between `+++`."""

import re

FENCED = re.compile(r"(---|\+\+\+) *\n((?:.*\n)*?)(?:\1|\.\.\.) *(?:\n|\Z)")
SETTING = re.compile(r"""["']?([\w.:-]+(?: [\w-]+){0,2}?)["']? *(?::(?!\S)|=) *(.*)""")
# A comment, an item of a list, a table's name, or more of a value.
OTHER_LINE = re.compile(r"\s|#|- |[\[\]{}]|$")
STOPS = (".", "?", "!", ":")


def front_matter(source: str) -> tuple[int, dict[str, str | None]]:
    """How many characters the settings take, and those that have a value on their own line.

    `---` is also a rule. So each line must look like a setting, and one at least unlike prose
    such as "Note: read this first."
    """
    if not (fenced := FENCED.match(source)):
        return 0, {}
    lines = [line for line in fenced[2].split("\n") if not OTHER_LINE.match(line)]
    settings = [found for line in lines if (found := SETTING.fullmatch(line))]
    has_paragraphs = "\n\n" in fenced[0]
    is_prose = all(
        found[1][0].isupper() and (has_paragraphs or found[2].rstrip().endswith(STOPS))
        for found in settings
    )
    if fenced[1] == "---" and (len(settings) < len(lines) or is_prose):
        return 0, {}
    values = {found[1]: _unquoted(found[2].strip()) for found in settings}
    return fenced.end(), {key: value for key, value in values.items() if value.strip("|>+-[{")}


def _unquoted(value: str) -> str:
    is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
    return value[1:-1] if is_quoted else value
