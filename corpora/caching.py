"""A cached property that is safe across threads and forks.

In Python 3.11, `functools.cached_property` holds a lock that a forked child may inherit locked,
and then waits on for ever. Later it holds none, so two threads may each make the value, and one
replace the arrays that the other's kernel points into.
"""

import functools
import os
import threading
from typing import TYPE_CHECKING, Any

_locks: dict[tuple[int, str], Any] = {}  # by object and name, while a value is made
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_locks.clear)  # the threads that held them are gone

if TYPE_CHECKING:
    cached_property = functools.cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        """Made on first use, by one thread while any others wait."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            values, name = vars(instance), self.attrname
            with _locks.setdefault((id(instance), name), threading.RLock()):
                try:
                    if name not in values:
                        values.setdefault(name, self.func(instance))
                    return values[name]
                finally:
                    _locks.pop((id(instance), name), None)
