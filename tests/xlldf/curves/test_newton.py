"""The optimiser, and the derivatives that it is given."""

from itertools import cycle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.derivatives import assert_derivatives_agree
from tests.support import simulated
from xlldf import smipoc
from xlldf.curves.gamma_likelihood import GammaLikelihood, MeanLikelihood, two_stages
from xlldf.curves.newton import maximise, summed


def rosenbrock(parameters, rows):
    x, y = parameters.T
    gradient = [2 * (1 - x) + 400 * x * (y - x**2), -200 * (y - x**2)]
    hessian = [[400 * y - 1200 * x**2 - 2, 400 * x], [400 * x, -200 + 0 * x]]
    return -((1 - x) ** 2) - 100 * (y - x**2) ** 2, np.array(gradient).T, np.array(hessian).T


def parabola(centre, curvature=-1.0):
    def objective(parameters, rows):
        gap = parameters - centre
        hessian = np.full((len(gap), 1, 1), curvature)
        return curvature * gap[:, 0] ** 2 / 2, curvature * gap, hessian

    return objective


def test_climbs_a_curved_valley_from_every_start():
    found = maximise(rosenbrock, np.array([[-1.2, 1], [0, 3], [2, -2], [1, 1]]))
    assert found.converged.all()
    assert_allclose(found.parameters, 1, atol=1e-9)


@given(st.integers(0, 10**6), st.sampled_from([1, 2, 5, 80]))
def test_a_problem_takes_the_same_steps_alone_as_in_a_stack(seed, most_steps):
    starts = np.random.default_rng(seed).uniform(-20, 20, (4, 2))
    together = maximise(rosenbrock, starts, most_steps)
    for row, start in enumerate(starts):
        alone = maximise(rosenbrock, start[None], most_steps)
        assert alone.converged[0] == together.converged[row]
        assert_allclose(alone.parameters[0], together.parameters[row], rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(("across", "is_peak"), [(1e-9, True), (1e-13, False), (-1e-9, False)])
def test_a_ridge_is_no_peak_however_its_axes_are_scaled(count, across, is_peak):
    scale = np.array([1e4, 1e-3])
    hessian = -np.array([[1, 1 - across], [1 - across, 1]]) * np.outer(scale, scale)

    def ridge(parameters, rows):
        gradient = parameters @ hessian
        value = (gradient * parameters).sum(axis=1) / 2
        return value, gradient, np.tile(hessian, (len(parameters), 1, 1))

    assert maximise(ridge, np.zeros((count, 2))).converged.tolist() == [is_peak] * count


def test_rounding_in_the_gradient_does_not_keep_a_fit_from_its_peak():
    noise = cycle([1e-5, -1e-5])

    def rounded(parameters, rows):
        value, gradient, hessian = parabola(3)(parameters, rows)
        return value, gradient + next(noise), hessian

    found = maximise(rounded, np.zeros((1, 1)))
    assert found.converged[0]
    assert found.parameters[0, 0] == pytest.approx(3, abs=2e-5)


def test_short_steps_that_drift_or_meet_a_bound_are_not_at_a_peak():
    def runaway(parameters, rows):
        height = np.exp(-2000 * parameters)
        return -height[:, 0], 2000 * height, -4e6 * height[:, None]

    def bounded(parameters, rows):
        value, gradient, hessian = parabola(5e-4)(parameters, rows)
        return np.where(parameters[:, 0] < 0, value, -np.inf), gradient, hessian

    assert not maximise(runaway, np.zeros((1, 1))).converged[0]
    assert not maximise(bounded, -np.ones((1, 1))).converged[0]


def test_only_a_strict_maximum_converges():
    assert not maximise(parabola(0, curvature=1.0), np.array([[0.0], [1.0]])).converged.any()
    assert not maximise(parabola(0, curvature=0.0), np.array([[1.0]])).converged.any()


def test_a_broken_problem_spoils_no_other():
    assert maximise(parabola(3), np.array([[np.nan], [0.0]])).converged.tolist() == [False, True]


def test_a_broken_start_does_not_converge_alone_either():
    assert not maximise(parabola(3), np.array([[np.nan]])).converged[0]


def test_objectives_add():
    found = maximise(summed(parabola(0), parabola(4, curvature=-3.0)), np.zeros((1, 1)))
    assert_allclose([found.parameters[0, 0], found.value[0], found.hessian[0, 0, 0]], [3, -6, -4])


@given(st.integers(0, 10**6))
def test_analytic_derivatives_agree_with_numerical_ones(seed):
    random = np.random.default_rng(seed)
    excess, loss = random.uniform(0.1, 2, (2, 12)), random.uniform(1, 50, (2, 12))
    x, z = random.normal(size=(12, 3)), random.normal(size=(12, 2))
    gamma = GammaLikelihood.of(excess, loss, random.integers(0, 3, (2, 12)), x, z)
    assert_derivatives_agree(gamma, random.normal(0, 0.3, (2, 5)))
    alone = GammaLikelihood.of(excess[:1], loss[:1], np.ones((1, 12)), x, z)
    assert_derivatives_agree(alone, random.normal(0, 0.3, (1, 5)))
    mean = MeanLikelihood.of((excess - 0.5) * loss, loss, z[:, 0] / 4, x)
    assert_derivatives_agree(mean, random.normal(0, 0.3, (2, 3)))


def test_a_stack_gives_what_its_triangles_give_alone():
    values = np.stack([simulated(seed).values for seed in range(6)])
    values[2, 3, 5] = values[2, 3, 4] - 1
    alone = [smipoc(simulated(0).with_values(triangle)) for triangle in values]
    t = np.arange(2.0, 11)
    before, after = values[..., :-1], values[..., 1:]
    stack = two_stages(before, after, ~np.isnan(after), t, alone[0].basis.design(t))
    assert stack.converged.all()
    assert_allclose(stack.coefficients, [curve.coefficients for curve in alone], atol=1e-8)
