"""Where corpora may be downloaded from, and where they are kept."""

import os
from pathlib import Path

from corpora.errors import DataError

SOURCES = ("nltk", "npm", "ud")


def allowed_sources() -> list[str]:
    """The sources that HMMTAG_SOURCES allows, in its order."""
    setting = os.environ.get("HMMTAG_SOURCES", ",".join(SOURCES))
    names = [name for name in setting.lower().replace(",", " ").split() if name != "none"]
    if not set(names) <= set(SOURCES):
        raise DataError(
            f'HMMTAG_SOURCES is {setting!r}; use "none", or some of "{",".join(SOURCES)}".'
        )
    return names


def cache_home() -> Path:
    """The folder of all that hmmtag has downloaded, or trained on first use."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "hmmtag").absolute()
