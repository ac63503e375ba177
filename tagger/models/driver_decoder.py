"""The decoder of a model that has a `Driver`, whose compiled loops need no `Lattice`."""

from collections.abc import Iterator
from contextlib import contextmanager

from corpora.batch import Batch
from tagger.base.arrays import FloatArray, IntArray
from tagger.base.errors import MAX_SIZE
from tagger.models.decoder import Decoder
from tagger.models.driver import Driver, Drivers
from tagger.models.interface import ListedRows
from tagger.trellis.lattice import Lattice


class DriverDecoder(Decoder):
    def __init__(self, text: Batch, drivers: Drivers, listed: ListedRows | None = None) -> None:
        """`listed` has the candidates of the words that are in a user's lexicon."""
        super().__init__(text, drivers.run(Driver.find, text))
        self._drivers, self._listed, self._approximated = drivers, listed, 0

    @property
    def approximated(self) -> int:
        return self._approximated

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        with self._driver() as driver:
            return driver.joined_lattice(bounds.data, limit)

    def best_states(self) -> IntArray:
        with self._driver() as driver:
            return driver.best_states(self.text.bounds.data)

    def confident_states(self, tags: IntArray, by_posterior: bool) -> tuple[IntArray, FloatArray]:
        if by_posterior:
            return super().confident_states(tags, by_posterior)
        with self._driver() as driver:
            return driver.confident_states(self.text.bounds.data, tags)

    def log_steps(self, spelling: bool = False) -> FloatArray:
        with self._driver() as driver:
            return driver.log_steps(self.text.bounds.data, spelling, not spelling)[
                int(not spelling)
            ]

    def both_log_steps(self) -> tuple[FloatArray, FloatArray]:
        with self._driver() as driver:
            spelt, unspelt = driver.log_steps(self.text.bounds.data, True, True)
        return spelt, unspelt

    @contextmanager
    def _driver(self) -> Iterator[Driver]:
        """Borrow a driver that looks at the text. After an error it is not used again."""
        driver = self._drivers.take()
        driver.tokens.look_at(self.text, self.ids)
        driver.use(self._listed)
        driver.approximated = 0
        yield driver
        self._approximated += driver.approximated
        driver.use(None)
        driver.tokens.release()
        self._drivers.put_back(driver)
