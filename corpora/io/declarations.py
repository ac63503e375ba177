"""The encodings that a page or an XML file says it is in, by the labels that browsers know."""

import codecs
import re
from collections.abc import Iterator

import webencodings

# A file that declares one of these means its superset, as in the WHATWG Encoding Standard.
SUPERSETS = {
    "iso8859-1": "cp1252",
    "ascii": "cp1252",
    "iso8859-9": "cp1254",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "big5": "big5hkscs",
    "iso2022_jp": "iso2022_jp_ext",
}
XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']?([\w.:-]+)""", re.I)
# A <meta> tag, or else something in which one would not count.
META = re.compile(
    rb"""<!--.*?(?:-->|\Z) | <script\b.*?(?:</script|\Z) | <meta[\s/]([^<>]*)""", re.I | re.S | re.X
)
ATTRIBUTE = re.compile(rb"""([\w-]++)\s*(?:=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?""")
CHARSET = re.compile(rb"""charset\s*=\s*["']?\s*([\w.:-]+)""", re.I)


def web_encoding(label: str) -> str | None:
    """Python's name for the encoding that a label stands for on the web."""
    try:
        found = webencodings.lookup(label)
        name = codecs.lookup(found.codec_info.name).name if found else None
    except (LookupError, ValueError):  # one that only browsers have, such as x-user-defined
        return None
    return name and SUPERSETS.get(name, name)


def legacy_encodings(top: bytes, charset: str | None = None) -> Iterator[str]:
    """The encodings other than Unicode that are declared: by HTTP, and then in the file's top."""
    for label in _labels(top, charset):
        try:
            name = web_encoding(label) or codecs.lookup(label).name
            if not name.startswith("utf") and "<a>".encode(name) == b"<a>":
                yield SUPERSETS.get(name, name)
        except (LookupError, ValueError):
            continue


def _labels(top: bytes, charset: str | None) -> Iterator[str]:
    if charset:
        yield charset.strip("\"' ")
    if not top.lstrip().startswith(b"<"):
        return
    if found := XML_DECLARATION.match(top):
        yield found[1].decode()
    for tag in META.findall(top):
        values = {key.lower(): b"".join(quoted) for key, *quoted in ATTRIBUTE.findall(tag)}
        if b"charset" in values:
            found = CHARSET.match(b"charset=" + values[b"charset"])
        else:
            is_type = values.get(b"http-equiv", b"").lower() == b"content-type"
            found = CHARSET.search(values.get(b"content", b"")) if is_type else None
        if found:
            yield found[1].decode()
