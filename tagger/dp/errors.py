"""The one exception that this package raises."""


class ProblemError(ValueError):
    """A problem that is ill-formed or too large. The message says where, why and what to do."""


def check_limit(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise ProblemError(f"too many {what}: {size:,}, and the limit is {limit:,}.")
