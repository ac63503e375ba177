# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Group tokens into sentences, and give abbreviations their full stops back.

A *stop* is a token that can end a sentence, such as . ? or ...; its *closers* are the quotes,
brackets, emoticons and footnote marks that trail it. A *restart* is the start of a sentence at
which the rules remember nothing of the text before, so that a stream can be cut there. Lengths
are in characters.

Where a model has learnt its corpus's sentences, it has the last word at each place in doubt.
"""

import cython
import numpy as np

from corpora.tokenizer.alphabet import KINDS
from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.learnt import ATTRIBUTES, PRIORS, STOPS_ONLY
from corpora.tokenizer.roles import role_tables

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutInts
    from cython.cimports.corpora.tokenizer import alphabet, learnt, roles
    from cython.cimports.corpora.tokenizer.evidence import Evidence
    from cython.cimports.corpora.tokenizer.scanner import Scanner, key_of, look_up
else:
    from corpora.native import Bytes, Index, Ints, OutInts
    from corpora.tokenizer import alphabet, learnt, roles
    from corpora.tokenizer.evidence import Evidence
    from corpora.tokenizer.scanner import Scanner, key_of, look_up

# A line break ends a sentence if the next word would have fitted within so many columns. Wider
# values keep more lists apart, and break more prose that was wrapped narrowly.
ITEM_WIDTH = cython.declare(Index, 58)  # the line began a sentence, and a capital follows
SHORT_WIDTH = cython.declare(Index, 28)  # any other line
UNWRAPPED = cython.declare(Index, 120)  # nobody wraps prose as wide as this

LONG_SENTENCE = cython.declare(Index, 5_000)  # past this, a sentence ends at the first chance
LONG_GAP = cython.declare(Index, 1_000)  # so much white space counts as a blank line
RESTART_EVERY = cython.declare(Index, 20_000)  # past this, the next sentence is a restart
MOST_CLOSERS = cython.declare(Index, 8)
LONGEST_NEW_ABBREVIATION = cython.declare(Index, 4)
MOST_PARTS = cython.declare(Index, 8)  # tokens in a listed abbreviation
LONGEST_NOTE = cython.declare(Index, 30)  # a footnote's mark, such as [citation needed]


@cython.final
@cython.cclass
class Sentences(Scanner):
    starts: OutInts
    ends: OutInts
    count: Index  # tokens
    first: Index  # the sentence's first token
    kept: Index  # the tokens that are done, which have moved to the front of the arrays
    item: Index  # the number of the last item of a list in this sentence, or 0
    ordinals: cython.bint
    lists: cython.bint  # whether a lexicon lists any abbreviations
    begun: Index  # where the sentence starts
    line: Index  # where the line's first token starts
    parted: Index  # the start of the last sentence that came after an APART character
    restarted: Index  # where the last restart is
    restart = cython.declare(Index, visibility="readonly")  # the last certain one, or 0
    doubts: Bytes  # as in `LearntEnds`; with no model, the stops
    has_model: cython.bint
    capitals: cython.bint
    evidence: Evidence
    priors: Ints
    peeked: Index  # the farthest place that the model has looked at, from within this sentence
    overruled: Index  # the last stop at which the model let a sentence go on, against the rules
    answers: Bytes  # in training: whether a sentence starts at each place
    cases: OutInts  # for each decision: its place, the rules' verdict and its features
    recorded: Index  # how much of that is filled; it stays 0 outside training
    case_size: Index

    def __init__(
        self, text: bytes, conventions: Conventions, starts: OutInts, ends: OutInts
    ) -> None:
        Scanner.__init__(self, text, *role_tables(conventions))
        self.starts, self.ends, self.count = starts, ends, len(starts)
        self.first = self.kept = self.item = self.begun = 0
        self.ordinals, self.lists = conventions.ordinals, bool(conventions.listed)
        self.doubts, self.has_model, self.peeked, self.overruled = STOPS_ONLY, False, -1, -1
        if model := conventions.ends:
            room = np.empty(len(ATTRIBUTES) + len(model.templates) + 2, np.int32).data
            self.evidence = Evidence(text, KINDS, model.table, model.templates.data, room)
            self.doubts, self.has_model, self.capitals = model.doubts, True, model.capitals
            self.priors, self.cases = PRIORS.data, room[len(ATTRIBUTES) :]
            self.recorded = self.case_size = 0

    def follow(self, answers: Bytes, cases: OutInts, case_size: Index, bounds: OutInts) -> int:
        """Take the right answer at each of the model's decisions; record and count those."""
        self.answers, self.cases, self.case_size = answers, cases, case_size
        self.in_prose(bounds, True)
        return self.recorded // case_size

    def by_line(self, bounds: OutInts) -> tuple[int, int]:
        """A sentence a line. Rewrites the spans; returns the numbers of tokens and sentences."""
        i: Index
        lines: Index = 0
        place: Index = 0
        with cython.nogil:
            for i in range(self.count + 1):
                for _ in range(self.newlines(place, self.start(i))):
                    lines += 1
                    bounds[lines], self.first = self.kept, i
                if i == self.count:
                    break
                place = self.ends[i]
                self.keep(i, self.abbreviates(i) and not self.closes_line(i))
            if self.size and self.text[self.size - 1] != ord("\n"):
                lines += 1
                bounds[lines] = self.kept
        return self.kept, lines

    def in_prose(self, bounds: OutInts, from_start: cython.bint) -> tuple[int, int]:
        """Find the sentences of running text.

        Unless `from_start`, the text is the tail of a longer one, whose earlier part could change
        the first decisions. So restarts count only after a sentence that is sure to end.
        """
        i: Index = 0
        after: Index
        sentences: Index = 0
        settled: cython.bint = from_start  # whether restarts count yet
        self.begun = self.line = self.parted = self.restarted = self.start(0)
        self.restart = self.begun if settled else 0
        with cython.nogil:
            while i < self.count:
                if self.is_plain(i):
                    self.keep(i, False)
                    i += 1
                    continue
                stop: cython.bint = self.is_stop(i)
                after = self.past_closers(i) if stop or self.is_mark(i) else i + 1
                end: Index = self.ends[after - 1]
                following: Index = self.start(after)
                breaks: Index = self.newlines(end, following) + 2 * (following - end > LONG_GAP)
                owned: cython.bint = stop and self.abbreviates(i)  # by the word before
                sure: cython.bint = breaks > 1 or (breaks and stop and self.is_final(i, after))
                ending: cython.bint = sure or self.breaks_before(i, after, breaks)
                owned |= self.overruled == i and self.follows_letters(i, after)
                if i > 1 and sure:  # but a stop after a space may end an ellipsis, as in . . .
                    settled |= breaks > 1 or self.starts[i] == self.ends[i - 1]
                while i < after:
                    self.keep(i, owned and not ending)
                    i, owned = i + 1, False
                if breaks:
                    self.line = following
                if not ending:
                    continue
                sentences += 1
                bounds[sentences], self.first, self.begun = self.kept, after, following
                self.item, self.peeked = 0, -1
                if not self.has(following - 1, alphabet.APART):
                    continue  # a cut here could change how the words split
                self.parted = following
                if sure or self.restarts(after, breaks):
                    self.line = self.restarted = following
                    self.restart = following if settled else 0
        return self.kept, sentences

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
    def keep(self, i: Index, join: cython.bint) -> cython.void:
        """Move token i down to follow those kept, or join it to the last of them."""
        if not join:
            self.starts[self.kept] = self.starts[i]
            self.kept += 1
        self.ends[self.kept - 1] = self.ends[i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def second_last(self) -> Index:
        """Where the last token but one was kept, or -1 if the sentence has no such token."""
        return self.kept - 2 if self.kept > 1 and self.starts[self.kept - 2] >= self.begun else -1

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
        # | in place of `or` makes one branch, which the processor nearly always predicts.
        return not (
            (following - end > 1)
            | (self.text[end] == ord("\n"))
            | (self.doubts[self.text[self.starts[i]]] == learnt.ALWAYS)
            | self.has(following, alphabet.UPPER)
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_stop(self, i: Index) -> cython.bint:
        """Whether token i is a stop, and not a word that begins with one, as .5 and .NET do."""
        start: Index = self.starts[i]
        if not self.has(start, alphabet.STOP):
            return False
        return self.length(i) == 1 or not self.has(start + 1, alphabet.ALNUM)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_mark(self, i: Index) -> cython.bint:
        """Whether token i is a mark that often ends the model's sentences, as ; does in Greek."""
        code: cython.uchar = self.text[self.starts[i]]
        if self.doubts[code] != learnt.ALWAYS or self.kinds[code] & alphabet.ALNUM:
            return False
        return self.length(i) == 1 and code != alphabet.OTHER

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_emoticon(self, i: Index) -> cython.bint:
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
    def may_be_ordinal(self, i: Index) -> cython.bint:
        digits: cython.bint = self.has(self.starts[i], alphabet.DIGIT)
        return self.ordinals and digits and self.has(self.ends[i] - 1, alphabet.DIGIT)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def abbreviates(self, i: Index) -> cython.bint:
        """Whether token i is the full stop of an abbreviation, an initial or an ordinal."""
        if self.is_listed(i):
            return True
        if not self.is_dot(i):
            return False
        if self.may_be_ordinal(i - 1):  # a year is one only before a small letter
            return self.length(i - 1) <= 3 or self.has(self.start(i + 1), alphabet.LOWER)
        if not self.has(self.starts[i - 1], alphabet.LETTER):
            return False
        dot: Index = self.starts[i]
        if self.plays(i - 1, roles.NUMBERING) and self.is_reference(i + 1):
            return True
        if self.plays(i - 1, roles.ABBREVIATION | roles.TITLE):
            return True
        if self.has(self.starts[i - 1], alphabet.UPPER) and self.plays(i - 1, roles.SHORT_NAME):
            return True
        if self.length(i - 1) == 1:  # but the s of a word that was split is no initial
            alone: cython.bint = i - 1 == self.first or not self.has(dot - 2, alphabet.ALNUM)
            return alone and self.has(dot - 1, alphabet.UPPER | alphabet.LOWER)
        return self.text[dot - 2] == ord(".") and self.has(dot - 1, alphabet.LETTER)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_listed(self, i: Index) -> cython.bint:
        """Whether token i is the stop that ends a word of the user's lexicon."""
        if not self.lists or not self.has(self.starts[i], alphabet.STOP):
            return False
        start: Index = self.starts[i]
        word: Index = self.kept - 1  # the listed word may be several tokens
        while word >= max(self.kept - MOST_PARTS, 0) and self.ends[word] == start > self.begun:
            start, word = self.starts[word], word - 1
            name: cython.int = roles.LISTED_NAME * self.has(start, alphabet.UPPER)
            if self.roles(start, self.ends[i], roles.LISTED | name):
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_reference(self, i: Index) -> cython.bint:
        """Whether token i begins a number such as follows Fig. or ref.: 2, [4], (3), S1 or IV."""
        start: Index = self.start(i)
        if self.has(start, alphabet.DIGIT):
            return True
        if i == self.count or not self.has(start - 1, alphabet.APART):
            return False
        if self.has(start + 1, alphabet.DIGIT):
            return self.text[start] in b"[(" or self.has(start, alphabet.UPPER)
        while self.text[start] in b"IVX":
            start += 1
        return start == self.ends[i] and self.length(i) > 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def past_closers(self, i: Index) -> Index:
        """The token after the stop i and its closers."""
        after: Index = i + 1
        for _ in range(MOST_CLOSERS):
            if after == self.count:
                break
            start: Index = self.starts[after]
            mark: cython.uchar = self.text[start]
            gap: Index = start - self.ends[after - 1]
            if gap > 1 or self.text[start - 1] == ord("\n"):
                break
            note: Index = self.past_footnote(after) if gap == 0 else after
            if note > after:
                after = note
                continue
            if mark == alphabet.CLOSER:  # after a space, French closes with » and German opens
                closes: cython.bint = gap == 0 or not self.has(start + 1, alphabet.ALNUM)
            elif mark in b"\"'`" or mark == alphabet.OPENER:
                closes = gap == 0 and self.text[self.ends[after]] in b" \n\"')],"
            else:
                closes = self.is_emoticon(after) or mark in b")]}"
            if not closes:
                break
            after += 1
        return after

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def past_footnote(self, i: Index) -> Index:
        """The token after a footnote's mark at i, such as [3], [note 2], ³ or †; else i."""
        start: Index = self.starts[i]
        if self.text[start] == alphabet.RAISED:
            return i + 1
        if self.text[start] == ord("*") or (self.has(start, alphabet.DIGIT) and self.length(i) < 3):
            return i + (self.text[self.ends[i]] in b" \n")
        if self.text[start] != ord("["):
            return i
        last: Index
        for last in range(i + 1, self.count):
            place: Index = self.starts[last]
            if place - start > LONGEST_NOTE or self.has(place, alphabet.STOP):
                break
            if self.text[place] == ord("]"):
                return i if self.newlines(start, place) else last + 1
        return i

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
            return after == i + 1 and not self.is_listed(i)  # “Why?” she asked.
        if self.is_dot(i) and (self.plays(i - 1, roles.NUMBERING) or self.may_be_ordinal(i - 1)):
            return False
        if self.is_dot(i) and self.item and self.is_bullet(i - 1):
            return False
        return not (self.abbreviates(i) or self.is_ellipsis(i) or self.ends_new_word(i, after))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def ends_new_word(self, i: Index, after: Index) -> cython.bint:
        """Whether token i is the full stop of a short word that is new to the model."""
        if not (self.has_model and self.follows_letters(i, after)):
            return False
        key: cython.int = key_of(self.text, self.starts[i - 1], self.starts[i])
        short: cython.bint = self.length(i - 1) <= LONGEST_NEW_ABBREVIATION
        return short and look_up(self.evidence.table, key) == 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def follows_letters(self, i: Index, after: Index) -> cython.bint:
        """Whether token i is a full stop that touches a letter, and has no closers."""
        return after == i + 1 and self.is_dot(i) and self.has(self.starts[i] - 1, alphabet.LETTER)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def breaks_before(self, i: Index, after: Index, breaks: Index) -> cython.bint:
        """Whether a sentence ends with tokens i to `after`, going by what follows."""
        if after == self.count:
            return True
        start: Index = self.starts[after]
        if self.has_model and not breaks and self.was_looked_past(i, after):
            return False
        # A quote opens or closes according to what follows it, so no break is forced there.
        quote: cython.bint = self.text[start - 1] in (alphabet.OPENER, alphabet.CLOSER)
        if not self.has(start - 1, alphabet.APART):  # the text cannot be cut here
            if start - self.parted > LONG_SENTENCE:
                return False
        elif start - self.begun > LONG_SENTENCE and not quote:
            return True
        stop: cython.bint = self.is_stop(i)
        if breaks and not stop:
            return self.line_ends(after) or (
                self.is_in_doubt(i, after) and self.decide(i, after, 0)
            )
        ends: cython.bint = self.stop_ends(i, after) if stop else self.stands_for_stop(after - 1)
        if self.is_in_doubt(i, after):
            ends = self.decide(i, after, ends)
        return ends or (breaks > 0 and self.is_bullet(after))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def was_looked_past(self, i: Index, after: Index) -> cython.bint:
        """Whether a decision may rest on token `after`, so that the text must not be cut before it.

        The model looks past a token of punctuation. If a sentence starts with one, the decision
        that ended the last sentence has done so.
        """
        opens: cython.bint = i == self.first and not self.has(self.starts[i], alphabet.ALNUM)
        return self.starts[after] <= self.peeked or (opens and after == i + 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_in_doubt(self, i: Index, after: Index) -> cython.bint:
        """Whether the model decides if a sentence ends with tokens i to `after`."""
        following: Index = self.starts[after]
        if not self.has_model or self.is_stop(after) or self.text[following] in b",;:":
            return False
        if self.is_stop(i):
            return not self.is_listed(i)
        if following == self.ends[after - 1]:
            return self.is_mark(i) and self.has(self.starts[i], alphabet.APART)
        doubt: cython.uchar = self.doubts[self.text[self.starts[i]]]
        return doubt == learnt.ALWAYS or (
            doubt != learnt.NEVER and self.has(following, alphabet.UPPER)
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def decide(self, i: Index, after: Index, ends: cython.bint) -> cython.bint:
        """Whether the model ends a sentence with tokens i to `after`. `ends` is the rules' view."""
        following: Index = self.starts[after]
        verdict: cython.int = ends
        if self.capitals and self.has(following, alphabet.LOWER):  # Où vas-tu ? dit-il.
            verdict &= self.text[self.starts[i]] not in b"!?" and not self.ends_new_word(i, after)
        if not (ends or self.is_stop(i) or self.is_mark(i)):
            verdict = learnt.UNMARKED
        self.describe(i, after, verdict)
        weight: cython.int = self.evidence.weight(self.cases, self.recorded + 2)
        if self.case_size:
            self.cases[self.recorded], self.cases[self.recorded + 1] = following, verdict
            self.recorded += self.case_size
            return self.answers[following]
        if self.priors[verdict] + weight > 0:
            return verdict != learnt.UNMARKED or not self.begins_name(after)
        self.overruled = i if ends else -1
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begins_name(self, i: Index) -> cython.bint:
        """Whether token i and the next on its line have capitals, as in "il lit Le Monde"."""
        place: Index = self.ends[i] + (self.text[self.ends[i]] == ord(" "))
        if not (self.has(self.starts[i], alphabet.UPPER) and self.has(place, alphabet.UPPER)):
            return False
        self.peeked = place
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def describe(self, i: Index, after: Index, verdict: cython.int) -> cython.void:
        """Give the evidence its attributes. None is from an earlier sentence or a later line."""
        start: Index = self.starts[i]
        end: Index = self.ends[after - 1]
        marked: cython.bint = not self.has(start, alphabet.ALNUM)
        if marked:
            self.describe_kept(learnt.AT_WORD, self.kept - 1)
        else:
            self.evidence.describe_word(learnt.AT_WORD, start, end)
        self.describe_kept(learnt.AT_EARLIER, self.kept - 1 - marked)
        self.evidence.describe_word(learnt.AT_NEXT, self.starts[after], self.ends[after])
        self.evidence.describe_sentence(learnt.AT_SENTENCE, self.begun, end)
        self.peeked = self.ends[after]
        if not self.has(self.starts[after], alphabet.ALNUM):
            self.peeked += self.text[self.peeked] == ord(" ")
        touches: cython.bint = i > self.first and self.ends[i - 1] == start
        beyond: cython.int = self.evidence.shape(self.peeked)
        found = self.evidence.attributes
        found[learnt.AT_VERDICT] = verdict
        found[learnt.AT_MARK] = key_of(self.text, start, self.ends[i]) if marked else 0
        found[learnt.AT_ABBREVIATES] = marked and self.abbreviates(i)
        found[learnt.AT_CLOSERS] = self.evidence.shape(end - 1) if after > i + 1 else 0
        found[learnt.AT_SPACING] = touches + 2 * (end == self.starts[after])
        found[learnt.AT_BEYOND] = ord(" ") if beyond == ord("\n") else beyond
        found[learnt.AT_START] = self.evidence.shape(self.begun)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def describe_kept(self, slot: Index, word: Index) -> cython.void:
        """Describe a token that was kept, or no word if it is not of this sentence."""
        if word >= 0 and self.starts[word] >= self.begun:
            self.evidence.describe_word(slot, self.starts[word], self.ends[word])
        else:
            self.evidence.describe_word(slot, 0, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def stands_for_stop(self, i: Index) -> cython.bint:
        """Whether a link, time, emoticon, ruled line or bracket ends a sentence with no stop."""
        start: Index = self.starts[i]
        end: Index = self.ends[i]
        following: Index = self.starts[i + 1]
        if following == end or not self.has(following, alphabet.UPPER):
            return False
        if self.is_emoticon(i) or (end - start > 3 and self.text[end - 1] in b"-=_*"):
            return True
        if self.text[end - 1] in b")]>" or self.plays(i, roles.CLOCK):
            opens: cython.bint = self.plays(i + 1, roles.OPENING)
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
        """Whether the stop i ends its sentence. `after` is the token after its closers."""
        mark: cython.uchar = self.text[self.starts[i]]
        following: Index = self.starts[after]
        if self.is_stop(after) or self.text[following] in b",;:":
            return False
        if mark == alphabet.FULL_STOP:
            return True
        capital: cython.bint = self.has(following, alphabet.UPPER)
        if after == i + 1 and self.is_dot(i) and self.numbers_item(i - 1):
            return False
        if self.abbreviates(i):
            if self.plays(i - 1, roles.TITLE) or self.text[self.ends[after]] == ord("."):
                return False
            return capital and (self.plays(after, roles.OPENING) or self.is_label(i - 1, after))
        if self.is_ellipsis(i):
            return capital
        if following == self.ends[after - 1]:
            return capital and after == i + 1
        if mark in b"!?" and self.is_aside(after):
            return False
        if after > i + 1 and mark in b"!?" and self.text[self.starts[i + 1]] not in b":;=":
            return not self.has(following, alphabet.LOWER)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def numbers_item(self, i: Index) -> cython.bint:
        """Whether token i and its full stop number an item: "three things: 1. a tent, 2. a map"."""
        start: Index = self.starts[i]
        if not (self.has(start, alphabet.DIGIT) and self.is_bullet(i)):
            return False
        number: Index = self.text[self.ends[i] - 1] & 15
        if self.length(i) == 2:
            number += 10 * (self.text[start] & 15)
        before: Index = self.second_last()
        mark: cython.uchar = self.text[self.ends[before] - 1] if before >= 0 else 0
        listed: cython.bint = before < 0 or (mark in b":*" and self.ends[before] == start - 1)
        if not listed and number == self.item + 1:
            listed = self.has(self.starts[i + 2], alphabet.LOWER)
            if self.item and not listed:
                joined: cython.bint = self.plays(before, roles.CONJUNCTION)
                listed = mark in b",;" or (joined and not self.plays(i + 2, roles.OPENING))
        if listed:
            self.item = number
        return listed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_label(self, i: Index, after: Index) -> cython.bint:
        """Whether token i is a single letter that is no initial, as in "vitamin C. Stir it"."""
        before: Index = self.second_last()
        if self.length(i) > 1 or before < 0 or not self.has(self.starts[i], alphabet.LETTER):
            return False
        letter: cython.uchar = self.text[self.starts[i]]
        place: Index = self.starts[before]
        if self.plays(before, roles.LABEL) or letter in b"xy":
            return True
        if letter in b"CFK" and self.ends[before] == self.starts[i]:  # 20 °C
            return self.has(place, alphabet.SIGN) and self.is_number_before(place)
        if letter == ord("I") and self.has(place, alphabet.LOWER):
            return True
        if after + 1 == self.count or not self.has(self.starts[i], alphabet.UPPER):
            return False
        if self.is_enzyme(before):
            return True
        # "John F. Kennedy the elder" has an article too, so after a name only a pronoun counts.
        objects: cython.int = roles.PRONOUN | roles.OBJECT * (not self.has(place, alphabet.UPPER))
        return self.has(self.starts[after + 1], alphabet.LOWER) and self.plays(after + 1, objects)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_enzyme(self, i: Index) -> cython.bint:
        """Whether token i is a word such as proteinase or RNase, which a letter often follows."""
        end: Index = self.ends[i]
        if self.length(i) < (5 if self.has(self.starts[i] + 1, alphabet.UPPER) else 6):
            return False
        ending: cython.bint = self.text[end - 3] == ord("a") and self.text[end - 2] == ord("s")
        return ending and self.text[end - 1] == ord("e")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_number_before(self, place: Index) -> cython.bint:
        """Whether a digit of this sentence is just before this place, or one space away."""
        place -= 1 + (place > self.begun and self.text[place - 1] == ord(" "))
        return place >= self.begun and self.has(place, alphabet.DIGIT)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_aside(self, i: Index) -> cython.bint:
        """Whether token i is a dash within a line before a small letter: — Why? — she asked."""
        start: Index = self.starts[i]
        if not self.has(start, alphabet.SIGN) or self.newlines(self.ends[i - 1], start):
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
        if self.text[self.ends[after - 1] - 1] == alphabet.SOFT_HYPHEN:
            return False
        width: Index = self.ends[after - 1] - self.line
        capital: cython.bint = self.has(self.starts[after], alphabet.UPPER)
        if width >= UNWRAPPED:
            return capital
        if self.plays(after - 1, roles.BINDING) and self.has(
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

        At the start of a line it is. Within a line, `line_ends` would need the width so far, unless
        the rest of the line alone is too wide to have been wrapped.
        """
        if i + self.has_model >= self.count:  # the model may look one token further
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
