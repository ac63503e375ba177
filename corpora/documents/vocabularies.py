"""What the elements of HTML, TEI, DocBook and JATS mean for the text that they hold."""


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


HTML_BLOCKS = _names("""
    address article aside blockquote body button caption center colgroup dd details dialog dir div
    dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup html legend
    li listing main menu nav ol optgroup option p pre search section summary table tbody td tfoot
    th thead title tr ul xmp
""")
HTML_VOID = _names("area base br col embed frame hr img input link meta param source track wbr")
HTML_INLINE = _names("a abbr b big cite code em font i mark small span strong sub sup tt u")
HTML_FORMATTING = _names("b big code em font i nobr s small strike strong tt u")
HTML_RAW_TEXT = _names("script style title textarea xmp iframe noembed noframes")  # holds no tags
HTML_TABLE_PARTS = _names("caption colgroup thead tbody tfoot tr td th")
HTML_SELF_ENDING = _names("html head body p li dt dd option optgroup a rb rt rp")  # at the next one
HTML_IMPLIED = _names("html head body tbody")  # the parser adds them where a page has none
RUBY_NOTES = _names("rt rp")
HTML_LEFT_OUT = RUBY_NOTES | _names("""
    script style template noscript noembed noframes pre listing xmp iframe canvas select datalist
    textarea
""")
# A figure's own text is in these elements. Any other is the page's, after a figure left open.
FIGURES = _names("svg math")
FIGURE_TEXT = _names("""
    text title desc metadata defs foreignobject mi mn mo ms mtext annotation annotation-xml
""")

# XML's names are compared in lower case, without a namespace's prefix.
SENTENCES = _names("s sentence")
# Blocks that hold running text, so that an element inside one is inline unless it is a block too.
PARAGRAPHS = _names("""
    p para simpara paragraph ab h1 h2 h3 h4 h5 h6 headline heading speaker byline dateline salute
    signed trailer caption td th li dt dd
""")
XML_BLOCKS = PARAGRAPHS | _names("""
    tei text subtext doc document body front back div div1 div2 div3 div4 div5 head lg sp list
    item table row cell figure figdesc opener closer epigraph argument chapter section sec article
    abstract listitem list-item itemizedlist orderedlist blockquote ul ol dl tr speech verse-group
""")
# Pointers to a source or a note, which editors set hard against the word before.
CITATIONS = _names("xref ptr citation footnoteref")
LINKS = _names("ref")  # likewise, but the word may go on after one, as in <ref>dog</ref>s
XML_INLINE = _names("""
    hi emph emphasis em strong b i italic bold span sub sup subscript superscript sc foreign
    supplied unclear add c g ex choice corr reg expan sic orig abbr am app lem rdg rdggrp subst
    persname placename orgname rs mw phr anchor ruby rb
""")
WORDS = _names("w pc tok token word")
BREAKS = _names("lb pb cb br gap space break milestone")  # empty; break="no" puts one within a word
VERSE_LINES = _names("l verse-line")
SPACED = WORDS | BREAKS | VERSE_LINES  # inline, but never run together
NOTES = _names("note footnote fn")
DIRECTIONS = _names("stage")  # blocks between sentences, and notes within one
XML_LEFT_OUT = _names("""
    teiheader facsimile fw del script style programlisting screen pre preformat eg egxml math
    tex-math formula binaryobject wit witdetail rt
""")
WITHIN_WORDS = XML_INLINE | _names("fw del rt")  # if one is left out, the letters beside it join
# One alternative of a choice is read: the first that is no variant, or else the first variant.
CHOICES = _names("choice app rdggrp")
VARIANTS = _names("sic orig abbr am rdg rdggrp")
ALTERNATIVES = VARIANTS | _names("lem corr reg expan ex seg unclear supplied choice w")
