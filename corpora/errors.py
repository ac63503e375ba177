"""The exceptions that this package raises for bad input."""


class DataError(ValueError):
    """Text or a corpus that cannot be read. The message says where, why and what to do."""

    line = 0  # of the file, if the message names one


class SetupError(DataError):
    """A fault of the options or the installation, and so no bad document that could be skipped."""
