import numpy as np
import pytest
from paper_algorithm import prox
from planted import complex_normal

from trout_engine.fusion.norms import l1, l2, linf


@pytest.mark.parametrize(("q", "module"), [(1, l1), (2, l2), ("inf", linf)])
@pytest.mark.parametrize("radius", [0.0, 0.05, 1.0, 4.0, 100.0])
def test_what_the_projection_leaves_is_the_proximal_step(q, module, radius):
    rows = complex_normal(np.random.default_rng(0), 20, 9)
    rows[0], rows[1], rows[2, 3:] = 0, 1j, 0
    for row, expected in zip(rows, prox(rows, np.full(20, radius), q), strict=True):
        projected = row.copy()
        was_inside = module.project(projected.view(float), radius)
        assert np.allclose(row - projected, expected)
        assert was_inside == (not expected.any())
