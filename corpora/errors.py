"""The one exception that this package raises for bad input."""


class DataError(ValueError):
    """Text or a corpus that cannot be read. The message says where, why and what to do."""

    line = 0  # of the file, if the message names one
