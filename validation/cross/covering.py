"""A greedy pairwise covering array."""
import itertools
import random
from typing import Callable, Sequence, TypeVar

import numpy as np

Row = TypeVar("Row", bound=Sequence[object])


def cover(rows: Sequence[Row], cost: Callable[[Row], float], seed: str) -> list[Row]:
    """A few of the rows, which hold every pair of values that any row holds.

    Each is the one that adds the most new pairs for its cost. The seed breaks ties.
    """
    shuffled = random.Random(seed).sample(rows, len(rows))
    codes = [np.unique(column, return_inverse=True)[1] for column in zip(*shuffled)]
    base = 1 + max(int(column.max()) for column in codes)
    couples = itertools.combinations(codes, 2)
    pairs = np.stack([(k * base + first) * base + second for k, (first, second) in enumerate(couples)])
    costs = np.array([cost(row) for row in shuffled])
    unmet = np.ones(pairs.max() + 1, dtype=bool)
    chosen = []
    while (gains := unmet[pairs].sum(axis=0)).any():
        best = int(np.argmax(gains / costs))
        chosen.append(shuffled[best])
        unmet[pairs[:, best]] = False
    return chosen
