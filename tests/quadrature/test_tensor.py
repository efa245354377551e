import itertools

import numpy as np
import pytest

from uqverify.quadrature import tensor


@pytest.mark.parametrize("counts", [(1,), (23,), (3, 1, 4), (2, 9, 1), (5, 2, 3, 2), (1,) * 70 + (3, 4)])
@pytest.mark.parametrize("size", [1, 4, 7, 1000])
def test_blocks_list_the_product_in_order(counts, size):
    axes, points = [np.arange(count) + i / 100 for i, count in enumerate(counts)], []
    for block in tensor.grid_blocks(axes, size):
        assert len(block[0]) <= size
        points += zip(*block, strict=True)
        # What a model does to one block must not reach the next.
        for column in (column for column in block if column.flags.writeable):
            column[:] = np.nan
    assert points == list(itertools.product(*axes))
