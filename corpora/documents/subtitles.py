"""`subtitles`: the speech in SubRip (SRT) and WebVTT files, by webvtt-py.

A sentence runs on from cue to cue, until the speaker changes or there is a long silence.
"""

import html
import re
from collections.abc import Iterator

import webvtt
from webvtt.errors import MalformedCaptionError, MalformedFileError

from corpora.documents.flow import Excerpt, Flow
from corpora.errors import DataError
from corpora.io.chunking import Passage, excerpt, whole_text

SILENCE = 4  # seconds between two cues that end a sentence
STYLING = re.compile(r"</?[a-zA-Z][^<>]*>|<[\d:.]+>|\{\\[^{}]*\}")  # <i>, <00:01.500>, {\an8}
NEW_SPEAKER = re.compile(r"\s*(?:[-–—](?!-)|>>+)\s*")
VOICE = re.compile(r"<v[ .]([^<>]*)>")
TIMES = re.compile(r"\s*[\d:]+:\d+[,.]\d+\s*-+>|.*\d\s*-->|.*-->\s*\d")  # even if damaged


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    lines = re.split(r"\r\n?|\n", whole_text(passages))
    last_end, last_voice, shown = 0, "", ""
    for number, cue in _cues(lines, flow):
        flow.line = number
        if cue.start_in_seconds - last_end >= SILENCE:
            flow.end_block()
        speech = [(line, html.unescape(STYLING.sub("", line)).strip()) for line in cue.lines]
        speech = [(line, words) for line, words in speech if words]
        # Captions that roll up the screen show the last line again above each new one.
        rolls = len(speech) > 1 or cue.start_in_seconds == cue.end_in_seconds
        if speech and rolls and speech[0][1] == shown and cue.start_in_seconds <= last_end:
            del speech[0]
        for line, shown in speech:
            voice = found[1] if (found := VOICE.search(line)) else last_voice
            dash = NEW_SPEAKER.match(shown)
            if dash or voice != last_voice:
                flow.end_block()
            flow.add(" " + shown[dash.end() if dash else 0 :])
            last_voice = voice
        last_end = cue.end_in_seconds
    yield flow.take(final=True)


def _cues(lines: list[str], flow: Flow) -> Iterator[tuple[int, webvtt.Caption]]:
    """Each cue with its line. The parser passes over a damaged one, so each is given it alone."""
    filled = next((line for line in lines if line.strip()), None)
    if filled is None:
        return
    is_vtt = filled.lstrip().startswith("WEBVTT")
    timed = [at for at, line in enumerate(lines) if "->" in line and TIMES.match(line[:200])]
    above = lines[: timed[0]] if timed else lines
    if not is_vtt and any(line.strip() and not line.strip().isdigit() for line in above):
        raise _not_a_cue(flow, lines, lines.index(filled))
    for at, following in zip(timed, [*timed[1:], None], strict=False):
        block = lines[at:following]
        if following and not is_vtt and block[-1].strip().isdigit():
            block.pop()  # the next cue's number
        try:
            header = ["WEBVTT", ""] if is_vtt else ["1"]
            cues = webvtt.from_buffer([*header, *block, ""], format="vtt" if is_vtt else "srt")
        except (MalformedCaptionError, MalformedFileError, ValueError):
            raise _not_a_cue(flow, lines, at) from None
        if not cues.captions and block[1:2] and block[1].strip():
            raise _not_a_cue(flow, lines, at)
        yield from ((at + 1, cue) for cue in cues.captions)


def _not_a_cue(flow: Flow, lines: list[str], index: int) -> DataError:
    flow.line = index + 1
    return flow.error(
        'expected the times of a cue, as in "00:00:01,000 --> 00:00:03,000", '
        f"but found {excerpt(lines[index].encode())}."
    )
