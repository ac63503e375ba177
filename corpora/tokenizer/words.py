# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Split an outline into tokens.

A full stop or an apostrophe at the end of a word is always split off, since only the sentence can
tell whose it is; sentences.py and joins.py may put it back. No rule here looks across a space or
any other character that is APART, so the text on either side of one splits the same alone.
"""

import cython

from corpora.tokenizer.conventions import Conventions

if cython.compiled:
    from cython.cimports.corpora.native import Index, OutInts
    from cython.cimports.corpora.tokenizer import alphabet, scanner
    from cython.cimports.corpora.tokenizer.emoticons import emoticon_end
    from cython.cimports.corpora.tokenizer.scanner import Scanner
else:
    from corpora.native import Index, OutInts
    from corpora.tokenizer import alphabet, scanner
    from corpora.tokenizer.emoticons import emoticon_end
    from corpora.tokenizer.scanner import Scanner

LONGEST_PLACEHOLDER = cython.declare(Index, 40)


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

    def __init__(self, text: bytes, conventions: Conventions) -> None:
        super().__init__(text, conventions)
        self.fused = bool(conventions.fused)
        self.split_hyphens = conventions.split_hyphens
        self.split_slashes = conventions.split_slashes
        self.split_currency = conventions.split_currency
        self.split_percent = conventions.split_percent
        self.final_apostrophes = conventions.final_apostrophes

    def split(self, i: Index, starts: OutInts, ends: OutInts, loose: OutInts) -> tuple[int, int]:
        """Write the tokens' spans from place i on, and places for joins.py; return their counts."""
        self.starts, self.ends, self.count = starts, ends, 0
        self.loose, self.loose_count = loose, 0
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
        return self.count, self.loose_count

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
            cut = start + self.roles(start, end, -scanner.FUSED) // scanner.FUSED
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
            short: cython.bint = dotted or self.roles(start, end, scanner.ABBREVIATION) != 0
            return end + (short and self.text[end + 2] != ord("."))  # in the U.S.?
        if self.text[end] == ord("$") and end - start <= 2 and self.has(start, alphabet.UPPER):
            return end + 1  # US$
        if self.text[end] == ord("%") and self.has(end - 1, alphabet.DIGIT):
            return end + (not self.split_percent)
        if self.text[end] == ord("'") and self.text[end + 1] != ord("'"):
            return end + (self.roles(part, end + 1, scanner.ELISION) != 0)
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
            return digits or not self.split_slashes or self.roles(start, end, scanner.WHOLE) != 0
        if mark == ord("-"):
            if not self.split_hyphens or self.roles(part, i, scanner.PREFIX):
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
        return number and self.text[end] in b" \n" and not self.roles(start, dot, scanner.NUMBERING)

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
            if stop > i + 1 and i - start < 16 and self.roles(start, i + 1, scanner.ELISION):
                start = self.emit(start, i + 1)
            elif stop == end or self.text[stop] == ord("'"):
                for cut in range(max(i - 1, start + 1), i + 1):
                    if self.roles(cut, stop, scanner.CLITIC):
                        start = self.emit(start, cut)
                        break
        if self.has(start, alphabet.DIGIT):
            return self.number(start, end)
        return self.emit(start, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def number(self, start: Index, end: Index) -> Index:
        """Emit a number, and apart from it any unit."""
        i: Index = start
        while i < end and not self.has(i, alphabet.LETTER):
            i += 1
        if i < end and self.has(i - 1, alphabet.DIGIT) and self.roles(i, end, scanner.UNIT):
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
                self.has(i + 1, alphabet.ALNUM) and self.roles(start, i, scanner.SCHEME) != 0
            )
            return self.link_end(i) if slashes or scheme else 0
        while i - start <= 64 and self.text[i] in b".-_+%" and self.has(i + 1, alphabet.ALNUM):
            dot: Index = i
            i = self.skip(i + 1, alphabet.ALNUM)
            if self.text[dot] == ord(".") and self.roles(dot + 1, i, scanner.DOMAIN):
                if self.text[i] == ord("/"):
                    return self.link_end(i)
                if self.text[i] not in b".-_+%@" or not self.has(i + 1, alphabet.ALNUM):
                    return i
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
        if mark == ord("'") and self.final_apostrophes:
            self.note(i, self.before(i) in b"snSN")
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
        listed: cython.bint = mark != ord("[") or self.roles(i, end, scanner.WHOLE) != 0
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
                return end + 1 if self.roles(i, end + 1, scanner.WHOLE) else i + 1
            year: cython.bint = self.skip(i + 1, alphabet.DIGIT) == i + 3
            known: cython.bint = self.roles(i, end, scanner.WHOLE | scanner.CLITIC) != 0
            if year or (known and self.text[end] != ord("-")):  # but not a quoted 're-entry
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
        return end - i > 2 and (not titled or self.roles(i + 1, end, scanner.DOMAIN) != 0)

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
