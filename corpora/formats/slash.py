"""`slash`: a sentence a line, each token `word/TAG`."""

from corpora.formats.delimited import SPACE_BREAKERS, Style

STYLE = Style(b"/", b" ", SPACE_BREAKERS)
parse, render = STYLE.parse_lines, STYLE.render_lines
