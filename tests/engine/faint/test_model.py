"""The arithmetic of the soft fit, against sums and integrals that are written out."""

import numpy as np
from scipy import special, stats

from trout_engine.datasets import make_faint_responses
from trout_engine.faint.background import Background
from trout_engine.faint.model import Model
from trout_engine.faint.shrinkage import _LADDER, shrink


def test_the_posterior_of_shape_and_delay_is_that_of_brute_force():
    random = np.random.default_rng(0)
    series = random.normal(size=(6, 2, 24)) * random.uniform(0.5, 2, (6, 1, 1))
    background = Background.of(series)
    seen, size = background.observe(series), (2, *background.power.shape)
    shapes = 0.4 * random.normal(size=(*size, 2)) @ [1, 1j]
    noise, shares = random.uniform(1, 3, size[1:]), np.array([0.3, 0.7])
    model = Model(background, shapes, np.zeros(size), shares, noise, 2.0, 5.0, size_variance=0.09)

    sizes = np.linspace(-1, 3, 81)
    turns = np.exp(-2j * np.pi * model.lags[:, None, None] * np.arange(1, 13) / 24)
    signals = sizes[:, None, None] * (shapes[:, None] * turns)[:, :, None]
    delays = stats.norm.pdf(model.lags, 0, 2) * (np.abs(model.lags) <= 5)
    prior = shares[:, None, None] * delays[:, None] * stats.norm.pdf(sizes, 1, 0.3)
    found = model.weigh(seen)
    for i, (row, level) in enumerate(zip(seen.rows, seen.levels, strict=True)):
        gains = ((np.abs(row) ** 2 - np.abs(row - signals) ** 2) / noise).sum(axis=(-2, -1))
        joint = (prior / prior.sum() * np.exp(gains / level)).sum(axis=2)
        np.testing.assert_allclose(found.chances[i], joint / joint.sum(), atol=1e-4)
        np.testing.assert_allclose(found.gains[i], np.log(joint.sum()), atol=1e-3)


def test_shrinkage_gives_the_posterior_of_importance_sampling():
    count, noise, mean = 40, 2.0, 0.45 - 0.2j
    found = shrink(np.full((1, 1, 1), count * mean), np.array([count]), np.array([[noise]]), None)
    draws = stats.qmc.MultivariateNormalQMC([0, 0], rng=0).random(2**16) @ [1, 1j]
    draws = np.outer(np.sqrt(noise * _LADDER / 2), draws).ravel()
    logs = count * (abs(mean) ** 2 - np.abs(mean - draws) ** 2) / noise
    weights, evidence = special.softmax(logs), special.logsumexp(logs) - np.log(len(logs))
    expected = weights @ draws
    np.testing.assert_allclose(found.means.item(), expected, rtol=0.01)
    np.testing.assert_allclose(found.variances.item(), weights @ abs(draws - expected) ** 2, 0.02)
    np.testing.assert_allclose(found.cost, weights @ logs - evidence, rtol=0.02)


def test_the_jump_of_a_random_walk_is_taken_out_and_noise_without_one_is_left_alone():
    steps = np.random.default_rng(0).normal(size=(400, 1, 64))
    ramp = np.linspace(0.5, -0.5, 64)
    np.testing.assert_allclose(Background.of(steps.cumsum(axis=-1)).edges[0], ramp, atol=0.08)
    assert np.abs(Background.of(steps).edges).max() < 0.1


def test_noise_that_channels_share_is_one_component():
    X = make_faint_responses(snr=0, per_class=20).signals.values[:, None]
    assert len(Background.of(X * np.array([[1], [-3], [1e3]])).power) == 1
