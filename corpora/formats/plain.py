"""Text with no tags: running `text`, and `lines`, `tokens` and `chars`, a sentence a line."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.io.chunking import Passage, after_last_line, check_limits, count_lines
from corpora.kernels import spans
from corpora.limits import MAX_TOKEN_BYTES
from corpora.tokenizer import Conventions, safe_cut, tokenize

# Bytes of running text with no space, past which it is cut between any two tokens. This is more
# than a block, so that the place does not depend on how the text arrived.
LONGEST_RUN = 640 << 10
TOKENIZATIONS = ("prose", "spaces", "chars")
_LINE_FORMATS = {"spaces": "tokens", "chars": "chars"}  # that split a line in those two ways


class Splitter(NamedTuple):
    """Splits text of one of these formats into sentences and tokens."""

    conventions: Conventions
    format: str = "text"
    text_only: bool = False  # find no tokens
    tokenization: str = "prose"  # of `text` and `lines`

    def split(self, passage: Passage) -> Batch:
        if self.text_only:
            return replace(Batch.of([]), text=passage.text, format=self.format)
        keeps_offsets = self.format == "text" or self._is_prose
        batch = self.split_text((passage if keeps_offsets else passage.without_boms()).text)
        check_limits(batch, passage)
        return replace(batch, offset=passage.offset)

    def split_text(self, text: bytes) -> Batch:
        if self._is_prose:
            batch = tokenize(text, self.conventions, self.format == "lines")
            return replace(batch, format=self.format)
        is_running = self.format in ("text", "lines")
        format = _LINE_FORMATS[self.tokenization] if is_running else self.format
        batch = (split_tokens if format == "tokens" else split_chars)(text)
        if self.format == "text":  # in which a blank line is no sentence
            batch = replace(batch, text=text, bounds=batch.filled_bounds())
        return replace(batch, format=format)

    @property
    def _is_prose(self) -> bool:
        return self.format in ("text", "lines") and self.tokenization == "prose"

    def after_last_sentence(self, buffer: bytearray, searched: int) -> int:
        """Where running text can be cut."""
        if not self._is_prose:
            return after_last_line(buffer, searched)
        text = bytes(buffer)
        head = text[:LONGEST_RUN]
        if length := safe_cut(head, self.conventions):
            return length if head == text else safe_cut(text, self.conventions)
        if len(head) <= MAX_TOKEN_BYTES:
            return 0
        starts, ends = tokenize(head, self.conventions, False).spans()
        if (ends - starts > MAX_TOKEN_BYTES).any():
            return len(text)  # to be refused now, with its line, and not once the run ends
        if head == text:
            return 0
        return int(starts.max(initial=0)) or len(head)  # the last token may go on


def split_tokens(text: bytes) -> Batch:
    return _split(spans.split_tokens, text, most_tokens=(len(text) + 1) // 2)


def split_chars(text: bytes) -> Batch:
    return _split(spans.split_chars, text, most_tokens=len(text))


def _split(kernel: Callable[..., int], text: bytes, most_tokens: int) -> Batch:
    if not text.endswith((b"\n", b"\r")):
        text += b"\n"
    starts, ends = np.empty((2, most_tokens + 1), np.int32)
    bounds = np.empty(count_lines(text) + 1, np.int32)
    tokens = bounds[kernel(text, starts.data, ends.data, bounds.data)]
    return Batch(text, starts[:tokens], ends[:tokens], bounds)
