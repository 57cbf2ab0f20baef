"""Long products of matrices."""

import numpy as np

from ...solve.arrays import Floats, Integers


def product(matrices: Floats) -> tuple[Floats, float]:
    """The product of matrices, last times … times first.

    It comes as a matrix and the logarithm of a factor, so that it cannot overflow.
    """
    exponent = 0.0
    with np.errstate(all="ignore"):
        while True:
            sizes = abs(matrices).max(axis=(1, 2), keepdims=True)
            exponent += float(np.log(sizes).sum())
            matrices = matrices / np.where(sizes > 0, sizes, 1)
            if len(matrices) == 1:
                return matrices[0], exponent
            even = len(matrices) // 2 * 2
            matrices = np.concatenate([matrices[1:even:2] @ matrices[:even:2], matrices[even:]])


def running_products(matrices: Floats) -> tuple[Floats, Floats]:
    """The product of the first matrix, of the first two, and so on, each in the same form."""
    products, exponents, reach = matrices.copy(), np.zeros(len(matrices)), 1
    while True:
        sizes = np.sqrt(np.einsum("kij,kij->k", products, products)) + 1e-150
        products /= sizes[:, None, None]
        exponents += np.log(sizes)
        if reach >= len(products):
            return products, exponents
        products[reach:] = products[reach:] @ products[:-reach]
        exponents[reach:] = exponents[reach:] + exponents[:-reach]
        reach *= 2


def grouped_products(matrices: Floats, firsts: Integers) -> Floats:
    """The plain product of each group of matrices, which runs from one of `firsts` to the next."""
    counts = np.diff(firsts)
    padded = np.empty((len(counts), counts.max(), *matrices.shape[1:]))
    padded[:] = np.eye(matrices.shape[1])
    padded[np.arange(counts.max()) < counts[:, None]] = matrices
    while (count := padded.shape[1]) > 1:
        pairs = padded[:, 1::2] @ padded[:, : count - 1 : 2]
        if count % 2:
            pairs[:, -1] = padded[:, -1] @ pairs[:, -1]
        padded = pairs
    return padded[:, 0]
