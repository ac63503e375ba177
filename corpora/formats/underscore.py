"""`underscore`: a sentence a line, each token `word_TAG`, as in AntConc and Stanford's tagger."""

from corpora.formats.delimited import SPACE_BREAKERS, Style

STYLE = Style(b"_", b" ", SPACE_BREAKERS)
parse, render = STYLE.parse_lines, STYLE.render_lines
