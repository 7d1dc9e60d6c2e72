"""A sparse matrix from its products with a few vectors.

The pattern is found by splitting the columns into ever shorter blocks. A term may vanish where it
was looked for, so each evaluation spends one product on a test, and looks again if that fails.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import _core
from ._functions import Indices, Positions, Vector

Product = Callable[[Vector], Vector]
"""Takes vectors as rows, and returns their products with one matrix likewise."""
Products = tuple[Product, Product]
"""With a matrix, and with its transpose."""

BRANCHES = 4
"""A block is split into this many."""
LONG = 64
"""Rows with more entries are taken one by one from the transpose, if there are at most as many."""
MISS = 1e-9, 1e-13
"""The test forgives the first share of a row's own terms, and the second of the largest row's."""
SCATTER = 1e-2
"""The pattern is also sought this share of each variable's size away, where no term is 0 by chance."""


@dataclass(slots=True)
class Entries:
    """As much of SciPy's `coo_array` as a `Pattern` reads."""

    row: Indices
    col: Indices
    data: Vector
    shape: tuple[int, int]

    def tocoo(self) -> "Entries":
        return self

    def toarray(self) -> Vector:
        matrix = np.zeros(self.shape)
        matrix[self.row, self.col] = self.data
        return matrix


def irregular(count: int) -> Vector:
    """Repeatable numbers from 1 to 2, with which no terms cancel."""
    return 1.0 + np.random.default_rng(0).random(count)


def scattered(x: Vector, bounds: tuple[Vector, Vector]) -> Vector:
    below, above = x - bounds[0], bounds[1] - x
    size = np.minimum(np.maximum(np.abs(x), 1.0), np.maximum(above, below))
    return x + SCATTER * size * irregular(len(x)) * np.where(above >= below, 1.0, -1.0)


def units(indices: Indices, length: int) -> Vector:
    vectors = np.zeros((len(indices), length))
    vectors[np.arange(len(indices)), indices] = 1.0
    return vectors


def seeds(colours: Indices, weights: Vector | float) -> Vector:
    """One vector for each colour. The colour -1 is in none."""
    return np.where(np.arange(colours.max(initial=-1) + 1)[:, None] == colours, weights, 0.0)


class Compressed:
    """A matrix with a known pattern. Columns that share no row share a product."""

    def __init__(self, shape: tuple[int, int], most_colours: int, is_symmetric: bool) -> None:
        self.shape, self.most_colours, self.is_symmetric = shape, most_colours, is_symmetric
        self.keys: Indices = np.empty(0, np.int64)
        self.is_started = self.is_dense = False
        self.probe = irregular(shape[1])
        self.extend((self.keys, self.keys))

    def extend(self, positions: Positions) -> None:
        """Adds entries to the pattern."""
        (m, n), (rows, columns) = self.shape, positions
        mirrored = [columns * n + rows] if self.is_symmetric else []
        self.keys = np.unique(np.concatenate([self.keys, rows * n + columns, *mirrored]))
        self.rows, self.columns = np.divmod(self.keys, n)
        self.long = np.flatnonzero(np.bincount(self.rows, minlength=m) > LONG)
        self.long = self.long[: len(self.long) * (len(self.long) <= LONG)]
        self.is_long = np.isin(self.rows, self.long)
        self.colours = _core.colour_columns(
            n, (self.rows[~self.is_long], self.columns[~self.is_long])
        )
        self.is_dense |= bool(self.colours.max() >= self.most_colours)

    def search(self, products: Products) -> None:
        """Adds the entries that are not 0, or finds that the matrix is dense."""
        (m, n), (forward, backward) = self.shape, products
        rows, blocks, long = np.arange(m), np.zeros(m, np.int64), np.empty(0, np.int64)
        length, self.is_started = BRANCHES ** int(np.ceil(np.log(n + 1) / np.log(BRANCHES))), True
        while length > 1 and len(rows) and not self.is_dense:
            length //= BRANCHES
            rows = np.repeat(rows, BRANCHES)
            blocks = (BRANCHES * blocks[:, None] + np.arange(BRANCHES)).ravel()
            rows, blocks = rows[blocks * length < n], blocks[blocks * length < n]
            colours = _core.colour_columns(-(-n // length), (rows, blocks))
            found = forward(seeds(colours[np.arange(n) // length], self.probe))
            is_kept = found[colours[blocks], rows] != 0
            counts = np.bincount(rows[is_kept], minlength=m)
            if len(long) + np.count_nonzero(counts > LONG) <= LONG:
                long = np.concatenate([long, np.flatnonzero(counts > LONG)])
                is_kept &= counts[rows] <= LONG
            else:
                self.is_dense = bool(counts.max() > self.most_colours)
            rows, blocks = rows[is_kept], blocks[is_kept]
        if not self.is_dense:
            which, columns = np.nonzero(backward(units(long, m)) if len(long) else np.empty((0, n)))
            self.extend((np.concatenate([rows, long[which]]), np.concatenate([blocks, columns])))

    def evaluate(self, products: Products) -> Entries | None:
        """None if the matrix has an entry outside the pattern."""
        (m, _), (forward, backward), short = self.shape, products, ~self.is_long
        found = forward(np.vstack([seeds(self.colours, 1.0), self.probe]))
        values = np.empty(len(self.keys))
        values[short] = found[self.colours[self.columns[short]], self.rows[short]]
        if len(self.long):
            which = np.searchsorted(self.long, self.rows[self.is_long])
            values[self.is_long] = backward(units(self.long, m))[which, self.columns[self.is_long]]
        terms = values * self.probe[self.columns]
        sizes = np.bincount(self.rows, np.abs(terms), m)
        with np.errstate(invalid="ignore"):
            miss = np.abs(np.bincount(self.rows, terms, m) - found[-1])
            is_wrong = np.any(miss > MISS[0] * sizes + MISS[1] * sizes.max())
        return None if is_wrong else Entries(self.rows, self.columns, values, self.shape)

    def matrix(self, here: Products, nearby: Callable[[], Products]) -> Entries | Vector:
        """The matrix whose products are `here`. `nearby` gives those at a scattered point."""
        entries = self.evaluate(here) if self.is_started and not self.is_dense else None
        for place in (nearby, lambda: here):
            if entries is None and not self.is_dense:
                self.search(place())
                entries = None if self.is_dense else self.evaluate(here)
        if entries is not None:
            return entries
        m, n = self.shape
        return here[0](np.eye(n)).T if n <= m else here[1](np.eye(m))
