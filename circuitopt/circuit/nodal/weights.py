"""Matrices of constant weights, which add up some rows of an array."""

from typing import TypeAlias

import numpy as np
import scipy

from circuitopt.arrays import Floats, Indices

Weights: TypeAlias = "Floats | scipy.sparse.csr_array[np.float64]"

#: Up to this many entries, multiplying by all the zeros costs less than a sparse product's set-up.
MOST_DENSE = 1500


def weight_matrix(
    weights: Floats, rows: Indices, columns: Indices, shape: tuple[int, int]
) -> Weights:
    """Return the matrix in the form that multiplies faster. Weights in one place add up."""
    matrix = scipy.sparse.csr_array((weights, (rows, columns)), shape=shape)
    return matrix.toarray() if shape[0] * shape[1] <= MOST_DENSE else matrix
