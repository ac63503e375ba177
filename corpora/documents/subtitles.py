"""`subtitles`: the speech in SubRip (SRT) and WebVTT files.

A sentence runs on from cue to cue, until the speaker changes or there is a long silence.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from corpora.documents.flow import Excerpt, Flow
from corpora.errors import DataError
from corpora.io.chunking import Passage, excerpt, whole_text
from corpora.limits import MAX_WHOLE_FILE_BYTES

SILENCE = 4  # seconds between two cues that end a sentence
TIME = r"-?(?:(\d{1,9}):)?(\d\d?):(\d\d?)(?:[,.:]\d+)?"
TIMES = re.compile(rf"{TIME}\s*-->\s*{TIME}(?:\s+[\w-]+:\S+)*")  # and settings, as in align:start
# Speech may hold an arrow too, but not beside a time that has its seconds and more.
FULL_TIME = r"\d+:\d+[:,.]\d[\d,.]*+"
DAMAGED_TIMES = re.compile(rf"-?{FULL_TIME}\s*[-–—]+ ?>|\S*\s*-->\s*{FULL_TIME}")
NOT_SPEECH = re.compile(r"WEBVTT(?:\s|$)|NOTE(?:\s|$)|(?:STYLE|REGION)$")  # blocks of WebVTT
STYLING = re.compile(
    r"""</?(?:[biusc]|em|strong|ruby|rb|span|font|lang|v|br)(?:\.[^\s<>]*)?\s*/?>
    | (?<!\w)<v[ \t.][^<>]*> | <lang[ \t.][^<>]*> | <[a-z]+\s+[\w-]+\s*=[^<>]*> | </[a-z]+>
    | <\d+:[\d:.,]+> | \{\\[^{}]*\} | \{[yY]:[^{}]*\}""",
    re.I | re.X,
)
RUBY_NOTE = re.compile(r"<r[tp]\b[^<>]*>(?:[^<]|<(?!/?r[tpbu]))*+", re.I)
LINE_BREAK = re.compile(r"(?i:<br\s*/?>)|\\N")
# A dash before a digit is a minus sign.
NEW_SPEAKER = re.compile(r"(?:[-–](?![-\d]|[.,]\d)|—|>>+)\s*")
VOICE = re.compile(r"(?<!\w)<v(?:\.[^\s<>]*)?[ \t]+([^<>]*)>")


class Cue(NamedTuple):
    line: int  # of its times, from 1
    start: int  # in whole seconds
    end: int
    lines: list[str]


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    # Joined files have byte-order marks among their lines, and one converted twice has CR CR LF.
    text = whole_text(passages, MAX_WHOLE_FILE_BYTES).replace("\ufeff", "").replace("\r\r\n", "\n")
    lines = [line.strip() for line in re.split(r"\r\n?|\n", text)]
    flow.fields = {"speaker": None}
    last, last_voice, shown = Cue(0, 0, 0, []), "", ""
    for cue in _cues(lines, flow):
        flow.line = cue.line
        if cue.start - last.end >= SILENCE or cue.start < last.start:
            flow.end_block()
        speech = list(_speech(cue.lines))
        # Captions that roll up the screen show the last line again above each new one.
        rolls = len(speech) > 1 or cue.start == cue.end
        if speech and rolls and speech[0][1] == shown and last.start <= cue.start <= last.end:
            del speech[0]
        for voice, shown in speech:
            dash = NEW_SPEAKER.match(shown)
            if dash or voice not in ("", last_voice):
                flow.end_block()
                flow.describe({"speaker": voice or None})
                last_voice = voice
            flow.add(" " + shown[dash.end() if dash else 0 :])
        last = cue
    yield flow.take(final=True)


def _speech(lines: list[str]) -> Iterator[tuple[str, str]]:
    """Each stretch of a cue's words, after the name of the voice that starts there, or ""."""
    voice = ""
    for line in LINE_BREAK.sub("\n", RUBY_NOTE.sub("", "\n".join(lines))).split("\n"):
        parts = VOICE.split(line)
        for named, part in zip(["", *parts[1::2]], parts[::2], strict=True):
            voice = html.unescape(named).strip() or voice
            if words := _unescaped(STYLING.sub("", part)).strip():
                yield voice, words
                voice = ""


def _unescaped(text: str) -> str:
    """Only a whole entity is replaced: SubRip has no escapes, and "R&not" may be meant."""
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), text)


def _cues(lines: list[str], flow: Flow) -> Iterator[Cue]:
    """Each cue, with all the lines up to the next one's times, less its number and any notes."""
    cue: Cue | None = None
    is_vtt = in_note = False
    for at, line in enumerate(lines):
        starts_block = not at or not lines[at - 1]
        if not line:
            in_note = False
        elif times := TIMES.fullmatch(line):
            if cue:
                yield cue
            numbers = [int(number) for number in times.groups("0")]
            start, end = (3600 * h + 60 * m + s for h, m, s in (numbers[:3], numbers[3:]))
            cue, in_note = Cue(at + 1, start, end, []), False
        elif line == "WEBVTT" or (
            starts_block and NOT_SPEECH.match(line) and (is_vtt or line.startswith("WEBVTT"))
        ):
            is_vtt = in_note = True
        elif DAMAGED_TIMES.match(line):
            raise _not_a_cue(flow, line, at)
        elif in_note or _names_a_cue(lines, at, is_vtt, cue):
            continue
        elif cue is None:
            raise _not_a_cue(flow, line, at)
        else:
            cue.lines.append(line)
    if cue:
        yield cue


def _names_a_cue(lines: list[str], at: int, is_vtt: bool, cue: Cue | None) -> bool:
    """Whether a line is the number or the name of the cue whose times follow it."""
    if is_vtt:
        is_next = at + 1 < len(lines) and TIMES.fullmatch(lines[at + 1])
        return bool(is_next) and not lines[at - 1]
    if not lines[at].isdigit():
        return False
    if cue is None:
        return True
    below = lines[at + 1 : at + 3]
    if below and TIMES.fullmatch(below[0]):
        return True
    # With a blank line before the times, a number is speech unless it stands alone too.
    is_alone = not lines[at - 1] and below[:1] == [""] and bool(cue.lines)
    return is_alone and bool(TIMES.fullmatch(below[-1]))


def _not_a_cue(flow: Flow, line: str, index: int) -> DataError:
    flow.line = index + 1
    return flow.error(
        'expected the times of a cue, as in "00:00:01,000 --> 00:00:03,000", '
        f"but found {excerpt(line.encode())}."
    )
