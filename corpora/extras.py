"""Import a library that comes with one of hmmtag's extras."""

from importlib import import_module
from types import ModuleType

from corpora.errors import SetupError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module, or raise `SetupError` with the command that installs its extra."""
    try:
        return import_module(module)
    except ImportError as error:
        raise SetupError(
            f"{purpose} needs {module.partition('.')[0]}, which cannot be imported ({error}). "
            f'In a clone of hmmtag, run: pip install ".[{extra}]"'
        ) from None
