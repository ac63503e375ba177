# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Split an outline into tokens. A full stop is always split off; sentences.py may put it back.

No rule looks behind the start of its token, or ahead past a character that stands apart. So the
text on either side of such a character splits the same alone.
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

    def __init__(self, text: bytes, conventions: Conventions) -> None:
        super().__init__(text, conventions)
        self.fused = bool(conventions.fused)
        self.split_hyphens = conventions.split_hyphens
        self.split_slashes = conventions.split_slashes
        self.split_currency = conventions.split_currency
        self.split_percent = conventions.split_percent
        self.final_apostrophes = conventions.final_apostrophes

    def split(self, i: Index, starts: OutInts, ends: OutInts) -> int:
        """Write the spans of the tokens from place i on, and return their number."""
        self.starts, self.ends, self.count = starts, ends, 0
        with cython.nogil:
            while i < self.size:
                if self.has(i, alphabet.ALNUM):
                    i = self.word(i)
                    i += self.text[i] == ord(" ")
                elif self.text[i] in b" \n":
                    i += 1
                else:
                    i = self.emit(i, self.symbol_end(i))
        return self.count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def has(self, i: Index, kind: cython.int) -> cython.bint:
        return self.kinds[self.text[i]] & kind != 0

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
            if self.roles(part, end + 1, scanner.ELISION):
                return end + 1
            if self.final_apostrophes and self.text[end - 1] in b"snSN":
                return end + 1
        return end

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
        if mark == ord("."):  # but not where a space was left out.Like this
            capital: cython.bint = self.has(i + 1, alphabet.UPPER)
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
        if self.has(end, alphabet.ALNUM):
            end = self.marked_word_end(i)
        if end == i + 1:
            end = self.emoticon_end(i)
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
    def marked_word_end(self, i: Index) -> Index:
        """The end of @name, #tag, $5, .5, '90s or 'em; else just past the mark."""
        mark: cython.uchar = self.text[i]
        number: cython.bint = self.has(i + 1, alphabet.DIGIT)
        if mark not in b"@#$.'" or (mark in b"$." and not number):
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
            if year or self.roles(i, end, scanner.WHOLE | scanner.CLITIC):
                return end
        return i + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def emoticon_end(self, i: Index) -> Index:
        """The end of a face such as :-) or ^_^ or a heart <3; else just past the mark."""
        mark: cython.uchar = self.text[i]
        end: Index = i + 1
        if mark in b":;=":
            end += self.text[end] in b"-'"
            mouth: cython.uchar = self.text[end]
            if mouth not in b")(][DPpOo/|":
                return i + 1
            while self.text[end] == mouth:
                end += 1
        elif mark == ord("<") and self.text[end] == ord("3"):
            end += 1
        elif mark in b"^-" and self.text[end] == ord("_") and self.text[end + 1] == mark:
            end += 2
        return i + 1 if self.has(end, alphabet.ALNUM) else end
