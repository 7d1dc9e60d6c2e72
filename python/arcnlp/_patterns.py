"""The solver needs fixed patterns, and a SciPy function may return another one at each point."""

from typing import Any

import numpy as np

from ._functions import Indices, Positions, Vector, as_array, wrong_shape

SMALL = 900
"""A matrix with at most this many entries is taken as full, which saves looking for its zeros."""


class PatternGrew(Exception):
    """A matrix had an entry outside its pattern, which now has it. The solve must start again."""


def as_matrix(value: Any, shape: tuple[int, int], name: str) -> Any:
    """An array or one of SciPy's sparse matrices, from those or a `LinearOperator`."""
    if hasattr(value, "matmat"):
        value = value.matmat(np.eye(value.shape[1]))
    matrix = value if hasattr(value, "tocoo") else as_array(value, name)
    if matrix.shape == shape:
        return matrix
    if 1 in shape and len(matrix.shape) < 2 and np.prod(matrix.shape) == shape[0] * shape[1]:
        return matrix.reshape(shape)
    raise wrong_shape(name, matrix.shape, shape)


def positions_of(sparsity: Any, shape: tuple[int, int], name: str) -> Positions:
    pattern = Pattern(shape, name)
    pattern.start(sparsity, is_constant=True)
    return pattern.positions()


class Pattern:
    """The positions at which the results of one function have had entries."""

    def __init__(self, shape: tuple[int, int], name: str, is_symmetric: bool = False) -> None:
        self.shape, self.name, self.is_symmetric = shape, name, is_symmetric
        self.keys: Indices = np.empty(0, np.int64)
        """Row times width plus column, rising. Of a symmetric matrix, the lower triangle."""
        self.is_full = self.is_sparse = False

    def start(self, sample: Any, is_constant: bool = False) -> None:
        self.is_sparse = hasattr(sample, "tocoo")
        if self.shape[0] * self.shape[1] <= SMALL and not is_constant:
            as_matrix(sample, self.shape, self.name)
            self.fill()
        else:
            # The solver never asks again for a matrix whose pattern is empty.
            corner = np.zeros(0 if is_constant else 1, np.int64)
            self.keys = np.union1d(corner, self._entries(sample)[0])

    def fill(self) -> None:
        full = np.tri(*self.shape) if self.is_symmetric else np.ones(self.shape)
        self.keys, self.is_full = np.flatnonzero(full), True

    def positions(self, first_row: int = 0) -> Positions:
        rows, columns = np.divmod(self.keys, self.shape[1])
        return rows + first_row, columns

    def values(self, value: Any) -> Vector:
        if self.is_full:
            matrix = as_matrix(value, self.shape, self.name)
            dense = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
            return np.asarray(dense.take(self.keys))
        keys, values = self._entries(value)
        places = np.searchsorted(self.keys, keys)
        if np.any(places == len(self.keys)) or np.any(self.keys[places] != keys):
            self.keys = np.union1d(self.keys, keys)
            raise PatternGrew
        return np.asarray(np.bincount(places, values, len(self.keys)), dtype=np.float64)

    def _entries(self, value: Any) -> tuple[Indices, Vector]:
        matrix = as_matrix(value, self.shape, self.name)
        if isinstance(matrix, np.ndarray):
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns]
        else:
            triplets = matrix.tocoo()
            rows, columns, values = triplets.row.astype(np.int64), triplets.col, triplets.data
        kept = rows >= columns if self.is_symmetric else slice(None)
        return rows[kept] * self.shape[1] + columns[kept], values[kept]
