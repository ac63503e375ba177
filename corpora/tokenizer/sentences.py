# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Group tokens into sentences, and give abbreviations their full stops back.

A *restart* is the start of a sentence at which nothing is remembered of the text before, so the
text can be cut there. Lengths are in characters.
"""

import cython

from corpora.tokenizer.conventions import Conventions

if cython.compiled:
    from cython.cimports.corpora.native import Index, OutInts
    from cython.cimports.corpora.tokenizer import alphabet, scanner
    from cython.cimports.corpora.tokenizer.scanner import Scanner
else:
    from corpora.native import Index, OutInts
    from corpora.tokenizer import alphabet, scanner
    from corpora.tokenizer.scanner import Scanner

# A line break ends a sentence if the next word would have fitted within so many columns. Wider
# values keep more lists apart, and break more prose that was wrapped narrowly.
ITEM_WIDTH = cython.declare(Index, 58)  # the line began a sentence, and a capital follows
SHORT_WIDTH = cython.declare(Index, 28)  # any other line
UNWRAPPED = cython.declare(Index, 120)  # nobody wraps prose as wide as this

LONG_SENTENCE = cython.declare(Index, 5_000)  # past this, a sentence ends at the first chance
LONG_GAP = cython.declare(Index, 1_000)  # so much white space counts as a blank line
RESTART_EVERY = cython.declare(Index, 20_000)  # past this, the next sentence is a restart
MOST_CLOSERS = cython.declare(Index, 8)  # quotes, brackets and faces after a sentence's stop


@cython.final
@cython.cclass
class Sentences(Scanner):
    starts: OutInts
    ends: OutInts
    count: Index  # tokens
    first: Index  # the sentence's first token
    begun: Index  # where the sentence starts
    line: Index  # where the line's first token starts
    parted: Index  # where the last sentence starts that follows a character that stands apart
    restarted: Index  # where the last restart is
    restart = cython.declare(Index, visibility="readonly")  # the last that is certain, or 0

    def __init__(
        self, text: bytes, conventions: Conventions, starts: OutInts, ends: OutInts
    ) -> None:
        super().__init__(text, conventions)
        self.starts, self.ends, self.count = starts, ends, len(starts)

    def by_line(self, bounds: OutInts) -> tuple[int, int]:
        """A sentence a line. Rewrites the spans; returns the numbers of tokens and sentences."""
        i: Index
        kept: Index = 0
        lines: Index = 0
        place: Index = 0
        self.first = 0
        with cython.nogil:
            for i in range(self.count + 1):
                for _ in range(self.newlines(place, self.start(i))):
                    lines += 1
                    bounds[lines], self.first = kept, i
                if i == self.count:
                    break
                place = self.ends[i]
                kept = self.keep(i, kept, self.abbreviates(i) and not self.closes_line(i))
            if self.size and self.text[self.size - 1] != ord("\n"):
                lines += 1
                bounds[lines] = kept
        return kept, lines

    def in_prose(self, bounds: OutInts, from_start: cython.bint) -> tuple[int, int]:
        """The same for running text, which if not `from_start` is the tail of a longer one."""
        i: Index = 0
        after: Index
        kept: Index = 0
        sentences: Index = 0
        settled: cython.bint = from_start  # all that is remembered is as in the whole text
        self.first = 0
        self.begun = self.line = self.parted = self.restarted = self.start(0)
        self.restart = self.begun if settled else 0
        with cython.nogil:
            while i < self.count:
                if self.is_plain(i):
                    kept, i = self.keep(i, kept, False), i + 1
                    continue
                stop: cython.bint = self.has(self.starts[i], alphabet.STOP)
                after = self.past_closers(i) if stop else i + 1
                end: Index = self.ends[after - 1]
                following: Index = self.start(after)
                breaks: Index = self.newlines(end, following) + 2 * (following - end > LONG_GAP)
                short: cython.bint = stop and self.abbreviates(i)
                sure: cython.bint = breaks > 1 or (breaks and stop and self.is_final(i, after))
                ending: cython.bint = sure or self.breaks_before(i, after, breaks)
                if i > 1 and sure:  # a loose stop may be part of an ellipsis
                    settled |= breaks > 1 or self.starts[i] == self.ends[i - 1]
                while i < after:
                    kept, i, short = self.keep(i, kept, short and not ending), i + 1, False
                if breaks:
                    self.line = following
                if not ending:
                    continue
                sentences += 1
                bounds[sentences], self.first, self.begun = kept, after, following
                if not self.has(following - 1, alphabet.APART):
                    continue
                self.parted = following
                if sure or self.restarts(after, breaks):
                    self.line = self.restarted = following
                    self.restart = following if settled else 0
        return kept, sentences

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def has(self, place: Index, kind: cython.int) -> cython.bint:
        return self.kinds[self.text[place]] & kind != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, i: Index) -> Index:
        return self.starts[i] if i < self.count else self.size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def length(self, i: Index) -> Index:
        return self.ends[i] - self.starts[i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def plays(self, i: Index, roles: cython.int) -> cython.bint:
        return self.roles(self.starts[i], self.ends[i], roles) != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def newlines(self, start: Index, end: Index) -> Index:
        found: cython.int = 0
        place: Index
        for place in range(start, end):
            found += self.text[place] == ord("\n")
        return found

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self, i: Index, kept: Index, join: cython.bint) -> Index:
        """Move token i down to follow those kept, or join it to the last of them."""
        if not join:
            self.starts[kept] = self.starts[i]
            kept += 1
        self.ends[kept - 1] = self.ends[i]
        return kept

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_plain(self, i: Index) -> cython.bint:
        """Whether token i is, as most are, plainly not the end of its sentence."""
        end: Index = self.ends[i]
        following: Index = self.start(i + 1)
        if following == self.size or following - self.begun > LONG_SENTENCE:
            return False
        # With | in place of `or`, this is one branch that is seldom taken.
        return not (
            (following - end > 1)
            | (self.text[end] == ord("\n"))
            | self.has(self.starts[i], alphabet.STOP)
            | self.has(following, alphabet.UPPER)
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_face(self, i: Index) -> cython.bint:
        mark: cython.uchar = self.text[self.starts[i]]
        if mark in b":;=^":
            return self.length(i) > 1 and self.text[self.ends[i] - 1] in b")(DPp^"
        return mark == alphabet.EMOJI

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_dot(self, i: Index) -> cython.bint:
        """Whether token i is a lone full stop that touches the token before."""
        if self.text[self.starts[i]] != ord(".") or self.length(i) > 1 or i == self.first:
            return False
        return self.ends[i - 1] == self.starts[i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def abbreviates(self, i: Index) -> cython.bint:
        """Whether token i is the full stop of an abbreviation or an initial."""
        if not self.is_dot(i) or not self.has(self.starts[i - 1], alphabet.LETTER):
            return False
        dot: Index = self.starts[i]
        if self.plays(i - 1, scanner.NUMBERING) and self.has(self.start(i + 1), alphabet.DIGIT):
            return True
        if self.plays(i - 1, scanner.ABBREVIATION | scanner.TITLE):
            return True
        if self.has(self.starts[i - 1], alphabet.UPPER) and self.plays(i - 1, scanner.SHORT_NAME):
            return True
        if self.length(i - 1) == 1:  # but the s of a word that was split is no initial
            alone: cython.bint = i - 1 == self.first or not self.has(dot - 2, alphabet.ALNUM)
            return alone and self.has(dot - 1, alphabet.UPPER | alphabet.LOWER)
        return self.text[dot - 2] == ord(".") and self.has(dot - 1, alphabet.LETTER)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def past_closers(self, i: Index) -> Index:
        """The token after the stop i and the quotes, brackets and faces that trail it."""
        after: Index = i + 1
        while after < self.count and after - i <= MOST_CLOSERS:
            start: Index = self.starts[after]
            mark: cython.uchar = self.text[start]
            gap: Index = start - self.ends[after - 1]
            if gap > 1 or self.text[start - 1] == ord("\n"):
                break
            if mark == alphabet.CLOSER:  # after a space, French closes with » and German opens
                closes: cython.bint = gap == 0 or not self.has(start + 1, alphabet.ALNUM)
            elif mark in b"\"'`" or mark == alphabet.OPENER:
                closes = gap == 0 and self.text[self.ends[after]] in b" \n\"')],"
            else:
                closes = self.is_face(after) or mark in b")]}"
            if not closes:
                break
            after += 1
        return after

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def closes_line(self, i: Index) -> cython.bint:
        after: Index = self.past_closers(i)
        return after == self.count or self.newlines(self.ends[i], self.starts[after]) > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_ellipsis(self, i: Index) -> cython.bint:
        start: Index = self.starts[i]
        if self.text[start] != ord("."):
            return self.text[start] == alphabet.ELLIPSIS
        spaced: cython.bint = i > self.first and self.text[self.ends[i - 1] - 1] == ord(".")
        return spaced or self.text[start + 1] == ord(".")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_final(self, i: Index, after: Index) -> cython.bint:
        """Whether the stop i, at the end of a line, ends a sentence whatever follows."""
        if self.text[self.starts[i]] in b"!?":
            return after == i + 1  # “Why?” she asked.
        if self.is_dot(i) and self.plays(i - 1, scanner.NUMBERING):
            return False
        return not (self.abbreviates(i) or self.is_ellipsis(i))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def breaks_before(self, i: Index, after: Index, breaks: Index) -> cython.bint:
        """Whether a sentence ends with tokens i to `after`, going by what follows."""
        if after == self.count:
            return True
        start: Index = self.starts[after]
        # A quote opens or closes according to what follows it, so no break is forced there.
        quote: cython.bint = self.text[start - 1] in (alphabet.OPENER, alphabet.CLOSER)
        if not self.has(start - 1, alphabet.APART):  # the text cannot be cut here
            if start - self.parted > LONG_SENTENCE:
                return False
        elif start - self.begun > LONG_SENTENCE and not quote:
            return True
        if self.has(self.starts[i], alphabet.STOP):
            return self.stop_ends(i, after) or (breaks > 0 and self.is_bullet(after))
        return self.line_ends(after) if breaks else self.stands_for_stop(i)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def stands_for_stop(self, i: Index) -> cython.bint:
        """Whether a link, time, face, ruled line or bracket ends a sentence that has no stop."""
        start: Index = self.starts[i]
        end: Index = self.ends[i]
        following: Index = self.starts[i + 1]
        if following == end or not self.has(following, alphabet.UPPER):
            return False
        if self.is_face(i) or (end - start > 3 and self.text[end - 1] in b"-=_*"):
            return True
        if self.text[end - 1] in b")]>" or self.plays(i, scanner.CLOCK):
            opens: cython.bint = self.plays(i + 1, scanner.OPENING)
            return opens and self.has(following + 1, alphabet.LOWER)
        place: Index
        for place in range(start + 1, end - 3):
            if self.text[place] in b"@:" and self.has(start, alphabet.LETTER):
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def stop_ends(self, i: Index, after: Index) -> cython.bint:
        mark: cython.uchar = self.text[self.starts[i]]
        following: Index = self.starts[after]
        if self.has(following, alphabet.STOP) or self.text[following] in b",;:":
            return False
        if mark == alphabet.FULL_STOP:
            return True
        capital: cython.bint = self.has(following, alphabet.UPPER)
        if self.abbreviates(i):
            if self.plays(i - 1, scanner.TITLE) or self.text[self.ends[after]] == ord("."):
                return False
            return capital and self.plays(after, scanner.OPENING)
        if self.is_ellipsis(i):
            return capital
        if following == self.ends[after - 1]:
            return capital and after == i + 1
        if self.is_dot(i) and self.is_bullet(i - 1):  # the number of an item, or just a number?
            start: Index = self.starts[i - 1]
            listed: cython.bint = start > 1 and self.text[start - 2] in b":*"
            if i - 1 == self.first or (listed and self.text[start - 1] == ord(" ")):
                return False
        if mark in b"!?" and self.is_aside(after):
            return False
        if after > i + 1 and mark in b"!?" and self.text[self.starts[i + 1]] not in b":;=":
            return not self.has(following, alphabet.LOWER)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_aside(self, i: Index) -> cython.bint:
        """Whether token i is a dash within a line before a small letter: — Why? — she asked."""
        start: Index = self.starts[i]
        if self.text[start] != alphabet.OTHER or self.newlines(self.ends[i - 1], start):
            return False
        return self.text[start + 1] == ord(" ") and self.has(start + 2, alphabet.LOWER)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_bullet(self, i: Index) -> cython.bint:
        """Whether token i marks an item of a list, as * or 1. or 2) does."""
        end: Index = self.ends[i]
        if self.has(self.starts[i], alphabet.DIGIT):
            return self.length(i) <= 2 and self.text[end] in b".)" and self.text[end + 1] in b" \n"
        return self.length(i) == 1 and self.text[end - 1] in b"-*" and self.text[end] in b" \n"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def line_ends(self, after: Index) -> cython.bint:
        """Whether a line with no stop was ended by its writer, not wrapped."""
        if self.is_bullet(after):
            return True
        width: Index = self.ends[after - 1] - self.line
        capital: cython.bint = self.has(self.starts[after], alphabet.UPPER)
        if width >= UNWRAPPED:
            return capital
        if self.plays(after - 1, scanner.BINDING) and self.has(
            self.ends[after - 1] - 1, alphabet.LOWER
        ):
            return False
        if self.text[self.starts[after - 1]] in b",;-" and not capital:
            return False
        width += 1 + min(self.length(after), 12)
        return width <= (ITEM_WIDTH if capital and self.begun >= self.line else SHORT_WIDTH)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restarts(self, i: Index, breaks: Index) -> cython.bint:
        """Whether the sentence at token i is a restart.

        Within a line it is, if the rest of the line is so long that its full width cannot matter.
        """
        if i == self.count:
            return False
        if breaks:
            return True
        start: Index = self.starts[i]
        end: Index = min(start + UNWRAPPED, self.size)
        while end < self.size and self.text[end] in b" \n":
            end += 1
        if self.newlines(start, end):
            return start - self.restarted > RESTART_EVERY
        return end < self.size
