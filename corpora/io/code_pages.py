"""Files that are not Unicode: which legacy encoding they are in, by chardet."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

WESTERN = "cp1252"
SELDOM_USED = "iso8859-16"  # it spells Hungarian almost as the common encodings do
TELLING_BYTES = 16 << 10  # of lines that go past ASCII, which are judged
CANDIDATES = [
    *(WESTERN, "cp1250", "iso8859-2", "iso8859-16", "cp1254", "cp1257", "iso8859-13", "cp1258"),
    *("cp1251", "koi8-r", "koi8-u", "cp866", "iso8859-5", "cp1253", "iso8859-7"),
    *("cp1255", "cp1256", "cp874", "cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949"),
    *("mac-roman", "cp850"),
]
# How many times the next reading's score the best one needs. Higher refuses more files, and
# garbles fewer. It takes more to overturn a reading that looks like a Western language.
LEAD, LEAD_OVER_WESTERN, LEAST_OVER_WESTERN = 1.02, 1.5, 0.1
# Almost any bytes make letters in a script that is not Latin, so it takes a score of its own.
LEAST_IN_OTHER_SCRIPTS = 0.06
# What a wrong encoding leaves in any language: a control code, a sign or a capital within a word,
# or a word in two scripts.
GARBLED = re.compile(
    r"[\x80-\x9f\ufffd\ue000-\uf8ff\u2500-\u25ff¤¦¨¬¯¸ˇ˘˙˛˝]"
    r"|(?<=[^\W\d_])[¡-©«¬±-³µ¶¹º¼-¿×÷ƒ†‡‰‚„‹›∞∂∑∏∫≈≠≤≥√∆◊]+(?=[^\W\d_])"
    r"|(?<=[a-z]{2})[µ¶¹º±³¿À-ÖØ-ÞĄĽŁŚŠŹŽŻ]|(?<=[a-z])[\u0370-\u0e7f]|[\u0370-\u0e7f](?=[a-z])"
    r"|(?<![^\W\d_])[¶’](?=[β-ω])"  # the Ά of one Greek encoding, in the other
)
# Letters where no Western language has them, as other Latin alphabets look in Windows-1252.
NOT_WESTERN = re.compile(
    r"[ðþýÐÞÝ]|ã[^eois\W]|[a-zA-Z]{3}[^hm\W]ã\b|õ(?!e)|[^aodsmbrflcp\W]û|[aeiouy][æœ]|[^cuvlqd]ê\b|\bœ[^iu]"
    r"|[ìù][a-z]{2}|[À-ÿ]{4}|(?<![^\W\d_])[£¥³¹ºª¼¾][a-z]"
)
# Romanian's letters with a comma below are the same as those with a cedilla, in older encodings.
CEDILLAS = str.maketrans("șțȘȚ", "şţŞŢ")
# Characters of UTF-8 that text with a byte for each character hardly ever spells by chance.
UTF8_SIGN = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80|\xf0\x9f|(?:[\xc2-\xef][\x80-\xbf]+){2}")


def title(encoding: str) -> str:
    """An encoding's name for a note."""
    return f"Windows-{encoding[2:]} ({encoding})" if encoding.startswith("cp125") else encoding


def guess(sample: bytes) -> str | None:
    """The encoding of some text that is not UTF-8, or None if it is too close to call."""
    telling = b"\n".join(
        line for line in sample.splitlines() if not (line.isascii() or _is_utf8(line))
    )
    telling = re.sub(rb"<[ -;=?-~]*>|[\0-\x08\x0e-\x1f]", b" ", telling)  # markup is English
    readings = _readings(telling[:TELLING_BYTES]) if telling else []
    if not readings:
        return None
    best = readings[0]
    western = next((one for one in readings if one.encoding == WESTERN), None)
    if western and not NOT_WESTERN.search(western.text):
        needed = max(LEAD_OVER_WESTERN * western.score, LEAST_OVER_WESTERN)
        return best.encoding if best.score >= needed else WESTERN
    if (chosen := _clearly_best(readings)) is None:
        return None
    is_latin = not re.search("[\u0370-\u1fff\u3000-\uffff]", chosen.text)
    return chosen.encoding if is_latin or chosen.score >= LEAST_IN_OTHER_SCRIPTS else None


class _Reading(NamedTuple):
    encoding: str
    text: str
    score: float  # chardet's


def _clearly_best(readings: list[_Reading]) -> _Reading | None:
    """Of the readings that score about as well as the first, the least garbled, if one is.

    Related encodings differ in a few letters, which hardly move a long text's score.
    """
    first = readings[0]

    def doubt(one: _Reading) -> tuple[int, bool]:
        return len(GARBLED.findall(one.text)), one.encoding == SELDOM_USED and one is not first

    best, *rivals = sorted((one for one in readings if LEAD * one.score >= first.score), key=doubt)
    return None if rivals and doubt(rivals[0]) == doubt(best) else best


def _readings(sample: bytes) -> list[_Reading]:
    """The different texts that the sample may be, best first, less those that look garbled."""
    import chardet  # slow to import, and a declared encoding does not need it

    ranked = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=CANDIDATES, compat_names=False
    )
    scores = {found["encoding"]: found["confidence"] for found in ranked}
    by_text: dict[str, _Reading] = {}
    for encoding in CANDIDATES:  # of those that agree on this text, the commonest names it
        if encoding in scores or encoding == WESTERN:
            decoder = codecs.getincrementaldecoder(encoding)("replace")
            text, score = decoder.decode(sample).translate(CEDILLAS), scores.get(encoding, 0.0)
            first = by_text.setdefault(text, _Reading(encoding, text, score))
            by_text[text] = first._replace(score=max(first.score, score))
    faults = {text: len(GARBLED.findall(text)) for text in by_text}
    beyond_ascii = len(sample) - len(sample.decode("ascii", "ignore"))
    allowed = min(faults.values()) + beyond_ascii // 50
    clean = [reading for text, reading in by_text.items() if faults[text] <= allowed]
    return sorted(clean, key=lambda reading: -reading.score)


def to_utf8(blocks: Iterator[bytes], encoding: str, errors: str) -> Iterator[bytes]:
    """Convert legacy text. A line that is plainly UTF-8, as in joined files, is left as it is."""
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    held, is_single_byte = b"", not "日".encode(encoding, "ignore")
    for block in chain(filter(None, blocks), [b""]):
        data = held + block
        end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
        end = end if block and len(data) - end < 1 << 20 else len(data)
        text, held = data[:end], data[end:]
        may_be_mixed = is_single_byte and UTF8_SIGN.search(text)
        yield b"".join(
            part if may_be_mixed and _is_utf8(part) else decoder.decode(part).encode(errors=errors)
            for part in (text.splitlines(keepends=True) if may_be_mixed else [text])
        )
    yield decoder.decode(b"", final=True).encode(errors=errors)


def _is_utf8(line: bytes) -> bool:
    return bool(UTF8_SIGN.search(line)) and line.decode(errors="ignore").encode() == line
