# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Split an outline into tokens.

A full stop or an apostrophe at the end of a word is always split off, since only the sentence can
tell whose it is; `Sentences` and `Joins` may put it back. No rule here looks across a space or
any other character that is APART, so the text on either side of one splits the same alone.
"""

import cython

from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.roles import role_tables

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutInts
    from cython.cimports.corpora.tokenizer import alphabet, roles
    from cython.cimports.corpora.tokenizer.scanner import Scanner
else:
    from corpora.native import Bytes, Index, Ints, OutInts
    from corpora.tokenizer import alphabet, roles
    from corpora.tokenizer.scanner import Scanner

LONGEST_PLACEHOLDER = cython.declare(Index, 40)
LONGEST_QUOTATION = cython.declare(Index, 64)  # tokens that are searched for its closing mark
# The emoticons that are not eyes, a nose and a mouth. Each ends in a space.
FACES = cython.declare(Bytes, b"<3 </3 ^^ ^_^ ^.^ ^-^ -_- -.- >_< >.< o.O 8) 8-) ")


@cython.final
@cython.cclass
class Words(Scanner):
    starts: OutInts
    ends: OutInts
    count: Index
    fused: cython.bint
    split_hyphens: cython.bint
    split_slashes: cython.bint
    split_currency: cython.bint
    split_percent: cython.bint
    final_apostrophes: cython.bint
    loose: OutInts
    loose_count: Index
    clips: cython.bint
    clipped: OutInts
    clipped_count: Index

    def __init__(self, text: bytes, conventions: Conventions) -> None:
        Scanner.__init__(self, text, *role_tables(conventions))
        self.fused, self.clips = bool(conventions.fused), conventions.clips
        self.split_hyphens = conventions.split_hyphens
        self.split_slashes = conventions.split_slashes
        self.split_currency = conventions.split_currency
        self.split_percent = conventions.split_percent
        self.final_apostrophes = conventions.final_apostrophes

    def split(
        self, i: Index, starts: OutInts, ends: OutInts, loose: OutInts, clipped: OutInts
    ) -> tuple[int, int, int]:
        """Write the tokens' spans from place i on, and two lists of places; return their counts.

        A `loose` place is one for `Joins`. A `clipped` one is an apostrophe for lost letters.
        """
        self.starts, self.ends, self.count = starts, ends, 0
        self.loose, self.loose_count, self.clipped, self.clipped_count = loose, 0, clipped, 0
        with cython.nogil:
            while i < self.size:
                if self.has(i, alphabet.ALNUM):
                    i = self.word(i)
                    i += self.text[i] == ord(" ")
                elif self.text[i] in b" \n":
                    if self.text[i] == ord("\n"):
                        self.note(i - 1, self.before(i) in (ord("-"), alphabet.SOFT_HYPHEN))
                    i += 1
                else:
                    i = self.emit(i, self.symbol_end(i))
        return self.count, self.loose_count, self.clipped_count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def has(self, i: Index, kind: cython.int) -> cython.bint:
        return self.kinds[self.text[i]] & kind != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def note(self, i: Index, loose: cython.bint) -> cython.void:
        """If `loose`, record that the mark at i may join its word."""
        self.loose[self.loose_count] = i
        self.loose_count += loose

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def note_clipped(self, i: Index) -> cython.void:
        self.clipped[self.clipped_count] = i
        self.clipped_count += self.clips

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def before(self, i: Index) -> cython.uchar:
        return self.text[i - 1] if i else ord(" ")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def skip(self, i: Index, kind: cython.int) -> Index:
        while self.kinds[self.text[i]] & kind:
            i += 1
        return i

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def emit(self, start: Index, end: Index) -> Index:
        self.starts[self.count], self.ends[self.count] = start, end
        self.count += 1
        return end

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def word(self, start: Index) -> Index:
        """Emit the word, number or address at `start`, as one token or several."""
        end: Index = self.skip(start, alphabet.ALNUM)
        cut: Index
        if not self.has(end, alphabet.APART):
            cut = self.address_end(start, end)
            if cut:
                return self.emit(start, cut)
            cut = self.word_end(start, end)
            if cut > end:
                return self.clitics(start, cut)
        if self.text[end - 1] == alphabet.RAISED:
            return self.raised(start, end)
        if self.has(start, alphabet.DIGIT):
            return self.number(start, end)
        if self.fused:
            cut = start + self.roles(start, end, -roles.FUSED) // roles.FUSED
            if start < cut < end:
                start = self.emit(start, cut)
        return self.emit(start, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def raised(self, start: Index, end: Index) -> Index:
        """Emit a word and its superscript: apart for a footnote's mark, but not for km² or 10³."""
        cut: Index = end
        while cut > start and self.text[cut - 1] == alphabet.RAISED:
            cut -= 1
        if cut - start > 2 and self.has(cut - 1, alphabet.LETTER):
            start = self.emit(start, cut)
        return self.emit(start, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def word_end(self, start: Index, end: Index) -> Index:
        """Extend a run of letters and digits over the marks that belong inside a word."""
        part: Index = start
        while True:
            if self.has(end + 1, alphabet.ALNUM) and self.joins(start, part, end):
                part = end + 1
            elif self.text[end] == ord(".") and self.goes_on(end + 1):
                part = end + 2  # Calif.-based, U.S.'s
            else:
                break
            end = self.skip(part, alphabet.ALNUM)
        if self.text[end] == ord(".") and self.text[end + 1] in b".!?":
            dotted: cython.bint = (
                part > start
                and end - part == 1
                and self.text[part - 1] == ord(".")
                and self.has(part, alphabet.LETTER)
            )
            short: cython.bint = dotted or self.roles(start, end, roles.ABBREVIATION) != 0
            return end + (short and self.text[end + 2] != ord("."))  # in the U.S.?
        if self.text[end] == ord("$") and end - start <= 2 and self.has(start, alphabet.UPPER):
            return end + 1  # US$
        if self.text[end] == ord("%") and self.has(end - 1, alphabet.DIGIT):
            return end + (not self.split_percent)
        if self.text[end] == ord("'") and self.text[end + 1] != ord("'"):
            return end + (self.roles(part, end + 1, roles.ELISION) != 0)
        return self.name_end(part, end) if self.text[end] in b"+#" else end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def name_end(self, start: Index, end: Index) -> Index:
        """Extend a name over the signs of C++, C++17 or C#. A++ is a grade, and two tokens."""
        after: Index = end
        if self.text[end] == ord("#") and end - start == 1 and self.text[end + 1] != ord("#"):
            after = end + 1
        elif self.text[end] == self.text[end + 1] == ord("+") and self.text[end + 2] != ord("+"):
            after = self.skip(end + 2, alphabet.DIGIT)
        named: cython.bint = self.has(end - 1, alphabet.LETTER) and self.text[end - 1] != ord("A")
        return after if named and not self.has(after, alphabet.ALNUM) else end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def goes_on(self, i: Index) -> cython.bint:
        """Whether a word goes on at i, after a full stop."""
        if self.text[i] == ord("-"):
            return not self.split_hyphens and self.has(i + 1, alphabet.LETTER)
        return self.text[i] == ord("'") and self.has(i + 1, alphabet.LOWER)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def joins(self, start: Index, part: Index, i: Index) -> cython.bint:
        """Whether the mark at i joins text[part:i] to the letters or digits after it."""
        mark: cython.uchar = self.text[i]
        if self.has(i, alphabet.APART):
            return False
        end: Index = self.skip(i + 1, alphabet.ALNUM)
        digits: cython.bint = self.has(i - 1, alphabet.DIGIT) and self.has(i + 1, alphabet.DIGIT)
        if mark in b",:":
            return digits
        if mark == ord("."):
            if self.is_footnote(part, i, end):
                return False
            capital: cython.bint = self.has(i + 1, alphabet.UPPER)  # a space left out.Like this
            return i - part < 2 or not (capital and self.has(i + 2, alphabet.LOWER))
        if mark == ord("/"):
            return digits or not self.split_slashes or self.roles(start, end, roles.WHOLE) != 0
        if mark == ord("-"):
            if not self.split_hyphens or self.roles(part, i, roles.PREFIX):
                return True
            # Telephone numbers and dates, but not ranges.
            more: cython.bint = part > start and self.text[part - 1] == ord("-")
            more |= self.text[end] == ord("-") and self.has(end + 1, alphabet.DIGIT)
            return digits and (more or (end - i == 5 and i - part != 4))
        if mark == ord("&"):
            return i - part <= 3 and end - i <= 3
        return mark in b"'_"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_footnote(self, start: Index, dot: Index, end: Index) -> cython.bint:
        """Whether a word, a full stop and a number end a sentence: "grew.³" or "grew.3"."""
        if self.text[dot + 1] == alphabet.RAISED:
            return True
        if dot - start < 4 or end - dot > 3 or self.skip(start + 1, alphabet.LOWER) != dot:
            return False
        number: cython.bint = self.skip(dot + 1, alphabet.DIGIT) == end
        return number and self.text[end] in b" \n" and not self.roles(start, dot, roles.NUMBERING)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clitics(self, start: Index, end: Index) -> Index:
        """Emit a word with marks in it, split at the apostrophes where the corpus splits."""
        i: Index
        cut: Index
        for i in range(start + 1, end):
            if self.text[i] != ord("'"):
                continue
            stop: Index = min(self.skip(i + 1, alphabet.ALNUM), end)
            if stop > i + 1 and i - start < 16 and self.roles(start, i + 1, roles.ELISION):
                start = self.emit(start, i + 1)
            elif stop == i + 2 == end and self.is_past_tense(start, i):
                self.note_clipped(i)
            elif stop == end or self.text[stop] == ord("'"):
                for cut in range(max(i - 1, start + 1), i + 1):
                    if self.roles(cut, stop, roles.CLITIC):
                        start = self.emit(start, cut)
                        break
        if self.has(start, alphabet.DIGIT):
            return self.number(start, end)
        return self.emit(start, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_past_tense(self, start: Index, i: Index) -> cython.bint:
        """Whether the apostrophe at i is that of walk'd or OK'd, and not of he'd or Mary'd."""
        if not self.clips or self.text[i + 1] | 0x20 != ord("d"):
            return False
        name: cython.bint = self.has(start, alphabet.UPPER) and self.has(i - 1, alphabet.LOWER)
        return not (name or self.roles(start, i, roles.SUBJECT))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def number(self, start: Index, end: Index) -> Index:
        """Emit a number, and apart from it any unit."""
        i: Index = start
        while i < end and not self.has(i, alphabet.LETTER):
            i += 1
        if i < end and self.has(i - 1, alphabet.DIGIT) and self.roles(i, end, roles.UNIT):
            start = self.emit(start, i)
        return self.emit(start, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def address_end(self, start: Index, i: Index) -> Index:
        """The end of the link or e-mail address whose first run is text[start:i], or 0."""
        if self.text[i] == ord(":"):
            slashes: cython.bint = self.text[i + 1] == ord("/") and self.text[i + 2] == ord("/")
            scheme: cython.bint = (
                self.has(i + 1, alphabet.ALNUM) and self.roles(start, i, roles.SCHEME) != 0
            )
            return self.link_end(i) if slashes or scheme else 0
        while i - start <= 64 and self.text[i] in b".-_+%" and self.has(i + 1, alphabet.ALNUM):
            dot: Index = i
            i = self.skip(i + 1, alphabet.ALNUM)
            if self.text[dot] == ord(".") and self.roles(dot + 1, i, roles.DOMAIN):
                if self.text[i] == ord("/"):
                    return self.link_end(i)
                if self.text[i] not in b".-_+%@" or not self.has(i + 1, alphabet.ALNUM):
                    return i
        if self.text[i] == self.text[i + 1] == self.text[i + 2] == ord("."):
            i += 3  # as archives hide part of a name: jo...@example.org
        if self.text[i] != ord("@") or not self.has(i + 1, alphabet.ALNUM):
            return 0
        while self.text[i] in b"@.-_" and self.has(i + 1, alphabet.ALNUM):
            i = self.skip(i + 1, alphabet.ALNUM)
        return i

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def link_end(self, i: Index) -> Index:
        """Where a link ends: before closing punctuation, and brackets that it did not open."""
        depth: Index = 0
        end: Index = i
        while not self.has(i, alphabet.APART) and self.text[i] not in b'<>"':
            depth += (self.text[i] in b"([") - (self.text[i] in b")]")
            if depth < 0:
                break
            if self.text[i] not in b".,;:!?'([*":
                end = i + 1
            i += 1
        return end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def symbol_end(self, i: Index) -> Index:
        """The end of the token that starts with neither letter nor digit."""
        mark: cython.uchar = self.text[i]
        end: Index = i + 1
        if self.has(i, alphabet.APART):
            return end
        if mark == ord("'") and self.count and self.ends[self.count - 1] == i:
            clipped: cython.bint = self.clips and is_clipped(self, self.starts[self.count - 1], i)
            self.note(i, clipped or (self.final_apostrophes and self.before(i) in b"snSN"))
            if clipped:
                self.note_clipped(i)
        if mark in b"<[{$%":
            end = self.placeholder_end(i)
        if end == i + 1 and self.has(end, alphabet.ALNUM):
            end = self.marked_word_end(i)
        if end == i + 1:
            end = self.sure_emoticon_end(i)
        if end > i + 1 or mark in b'"()[]{},':
            return end
        if mark in b"!?" or (mark == ord(".") and self.text[end] != mark):
            while self.text[end] in b".!?":
                end += 1
        while self.text[end] == mark:
            end += 1
        return end + (mark in b"-=" and self.text[end] == ord(">"))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def placeholder_end(self, i: Index) -> Index:
        """The end of <unk>, </s>, [MASK], {name}, {{name}}, ${name} or %s; else just past i."""
        mark: cython.uchar = self.text[i]
        if mark == ord("%"):
            alone: cython.bint = not self.kinds[self.before(i)] & alphabet.ALNUM
            code: cython.bint = self.text[i + 1] in b"sd" and not self.has(i + 2, alphabet.ALNUM)
            return i + 1 + (alone and code)
        opening: Index = i + (mark == ord("$"))
        if mark == ord("$") and self.text[opening] != ord("{"):
            return i + 1
        double: cython.bint = self.text[opening] == self.text[opening + 1] == ord("{")
        end: Index = opening + 1 + (double or (mark == ord("<") and self.text[i + 1] == ord("/")))
        if not self.has(end, alphabet.LETTER):
            return i + 1
        while self.has(end, alphabet.ALNUM) or self.text[end] in b"_-":
            end += 1
        closer: cython.int = self.text[opening] + 2  # ASCII has > ] } two after < [ {
        if self.text[end] != closer or self.text[end + double] != closer:
            return i + 1
        end += 1 + double
        listed: cython.bint = mark != ord("[") or self.roles(i, end, roles.WHOLE) != 0
        return end if listed and end - i <= LONGEST_PLACEHOLDER else i + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def marked_word_end(self, i: Index) -> Index:
        """The end of @name, #tag, $5, .5, .NET, '90s or 'em; else just past the mark."""
        mark: cython.uchar = self.text[i]
        number: cython.bint = self.has(i + 1, alphabet.DIGIT)
        if mark not in b"@#$.'" or (mark == ord("$") and not number):
            return i + 1
        if mark == ord(".") and not self.dot_begins(i):
            return i + 1
        end: Index = self.skip(i + 1, alphabet.ALNUM)
        if mark in b"@#" and not number:
            while self.text[end] == ord("_"):
                end = self.skip(end + 1, alphabet.ALNUM)
            return end
        if mark == ord(".") or (mark == ord("$") and not self.split_currency):
            return self.word_end(i + 1, end)
        if mark == ord("'"):
            if self.text[end] == ord("'"):
                return end + 1 if self.roles(i, end + 1, roles.WHOLE) else i + 1
            year: cython.bint = self.skip(i + 1, alphabet.DIGIT) == i + 3
            known: cython.bint = self.roles(i, end, roles.WHOLE | roles.CLITIC) != 0
            if year or (known and self.text[end] != ord("-")):  # but not a quoted 're-entry
                self.note_clipped(i)
                return end
        return i + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def dot_begins(self, i: Index) -> cython.bint:
        """Whether the dot at i begins a token, as in .5, .NET or .pdf, and ends no sentence."""
        before: cython.uchar = self.before(i)
        if self.has(i + 1, alphabet.DIGIT):
            footnote: cython.bint = before in b")]" or self.text[i + 1] == alphabet.RAISED
            return not (footnote or self.kinds[before] & alphabet.LETTER)
        if before not in b" \n(/" and before != alphabet.OPENER:
            return False
        end: Index = self.skip(i + 1, alphabet.ALNUM)
        titled: cython.bint = self.has(i + 1, alphabet.UPPER) and self.has(i + 2, alphabet.LOWER)
        return end - i > 2 and (not titled or self.roles(i + 1, end, roles.DOMAIN) != 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sure_emoticon_end(self, i: Index) -> Index:
        """The end of the emoticon at i, if it cannot be anything else; or else just past i."""
        end: Index = emoticon_end(self.text, i)
        if not end or self.has(end, alphabet.ALNUM) or self.text[end] == ord("^"):
            return i + 1
        if self.text[i] in b":;=" and self.text[end - 1] in b"3Ss*\\":  # x=3, C:\ or EU:s
            spaced: cython.bint = self.before(i) in b" \n" and self.has(end, alphabet.APART)
            return end if spaced and self.text[i] != ord("=") else i + 1
        return end


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def emoticon_end(text: Bytes, start: Index) -> Index:
    """The end of the emoticon at `start`, or 0 if there is none. The text ends in a space."""
    end: Index = start + 1
    if text[start] in b":;=":
        while text[end] in b"-'^":
            end += 1
        mouth: cython.uchar = text[end]
        if mouth not in b")(][DPpOo/\\|*3Ss":
            return 0
        while text[end] == mouth:
            end += 1
        return end
    if text[start] not in b"<^->o8":
        return 0
    i: Index = 0
    while i < len(FACES):
        end = start
        while FACES[i] == text[end] != ord(" "):
            i, end = i + 1, end + 1
        if FACES[i] == ord(" "):
            return end
        while FACES[i] != ord(" "):
            i += 1
        i += 1
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def is_clipped(words: Scanner, start: Index, end: Index) -> cython.bint:
    """Whether a word before an apostrophe has lost its last letter, as goin' and ol' have."""
    if end - start < 4 or words.text[end - 1] | 0x20 != ord("n"):
        return words.roles(start, end, roles.CLIPPED) != 0
    return words.text[end - 2] | 0x20 == ord("i") and words.text[end - 3] | 0x20 != ord("a")


def ends_as_emoticon(text: Bytes) -> bool:
    """Whether a word, which is followed by one space, is an emoticon."""
    return 0 < emoticon_end(text, 0) == len(text) - 1


@cython.final
@cython.cclass
class Joins(Scanner):
    """Joins the tokens that only their whole sentence shows to be one.

    They are a word broken at the end of a line, and a word with a final apostrophe that closes no
    quotation.
    """

    starts: OutInts
    ends: OutInts
    broken: OutInts
    kept: Index
    found: Index
    final_apostrophes: cython.bint
    clips: cython.bint

    def __init__(
        self, text: bytes, conventions: Conventions, starts: OutInts, ends: OutInts
    ) -> None:
        Scanner.__init__(self, text, *role_tables(conventions))
        self.starts, self.ends = starts, ends
        self.final_apostrophes, self.clips = conventions.final_apostrophes, conventions.clips

    def join(self, bounds: OutInts, loose: Ints, broken: OutInts) -> tuple[int, int]:
        """Rewrite the spans and bounds, and list the broken words; return how many of each.

        Only a sentence with one of the `loose` places in it has anything to join.
        """
        self.broken, self.kept, self.found = broken, 0, 0
        first: Index = 0
        passed: Index = 0
        sentence: Index
        with cython.nogil:
            for sentence in range(1, len(bounds)):
                end: Index = bounds[sentence]
                before: Index = passed
                while passed < len(loose) and first < end and loose[passed] < self.ends[end - 1]:
                    passed += 1
                if passed > before:
                    self.join_sentence(first, end)
                else:
                    self.keep(first, end)
                bounds[sentence], first = self.kept, end
        return self.kept, self.found

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self, first: Index, end: Index) -> cython.void:
        """Move some tokens down to follow those kept."""
        shift: Index = first - self.kept
        i: Index
        for i in range(first, end if shift else first):
            self.starts[i - shift], self.ends[i - shift] = self.starts[i], self.ends[i]
        self.kept = end - shift

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def join_sentence(self, first: Index, end: Index) -> cython.void:
        quoted: cython.bint = False
        i: Index = first
        while i < end:
            joined: Index = 0  # how many tokens from i on belong to the word before
            if self.is_quote(i):
                joined = i > first and self.is_apostrophe(i, end, quoted)
                quoted = quoted if joined else self.opens(i, i == first)
            elif i > first:
                joined = self.rest_of_word(i, end)
                if joined and not (self.found and self.broken[self.found - 1] == self.kept - 1):
                    self.broken[self.found] = self.kept - 1
                    self.found += 1
            if joined:
                self.ends[self.kept - 1] = self.ends[i + joined - 1]
            else:
                self.keep(i, i + 1)
            i += max(joined, 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_quote(self, i: Index) -> cython.bint:
        return self.text[self.starts[i]] in b"'`" and self.ends[i] == self.starts[i] + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rest_of_word(self, i: Index, end: Index) -> Index:
        """How many tokens from i on finish a broken word: 2 with a hyphen, 1 after a soft one."""
        start: Index = self.starts[i]
        if self.text[start - 1] == ord("\n") and self.text[start - 2] == alphabet.SOFT_HYPHEN:
            return self.kinds[self.text[start]] & alphabet.LETTER != 0
        if self.text[start] != ord("-") or self.text[start + 1] != ord("\n") or i + 1 == end:
            return 0
        ends: cython.int = (
            self.kinds[self.text[start - 1]] & self.kinds[self.text[self.starts[i + 1]]]
        )
        if not ends & alphabet.LETTER:
            return 0
        return 0 if self.roles(self.starts[i + 1], self.ends[i + 1], roles.CONJUNCTION) else 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def opens(self, i: Index, first: cython.bint) -> cython.bint:
        """Whether the single quotation mark i opens a quotation."""
        start: Index = self.starts[i]
        if first or self.text[start] == ord("`"):
            return True
        before: cython.uchar = self.text[start - 1]
        sign: cython.bint = self.kinds[before] & alphabet.SIGN != 0
        return sign or before in b' \n(["-' or before == alphabet.OPENER

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def may_be_apostrophe(self, i: Index) -> cython.bint:
        """Whether the mark i could end the word before it, as in parents' or goin'."""
        mark: Index = self.starts[i]
        if self.text[mark] != ord("'") or self.ends[i - 1] != mark:
            return False
        if self.final_apostrophes and self.text[mark - 1] in b"snSN":
            return True
        return self.clips and is_clipped(self, self.starts[i - 1], mark)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_apostrophe(self, i: Index, end: Index, quoted: cython.bint) -> cython.bint:
        """Inside a quotation, the mark i is an apostrophe only if a later mark must close it."""
        if not self.may_be_apostrophe(i):
            return False
        if not quoted:
            return True
        later: Index
        for later in range(i + 1, min(end, i + LONGEST_QUOTATION)):
            if self.is_quote(later) and not self.may_be_apostrophe(later):
                return not self.opens(later, False)
        return False
