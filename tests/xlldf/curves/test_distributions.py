from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from tests.derivatives import assert_derivatives_agree
from tests.support import from_rows, needs_schedule_p, reference, schedule_p, simulated
from xlldf import BadInput, NoFit, Triangle, fit, link_ratios, sample
from xlldf.curves import likelihood_ratio, quasi_poisson, ripod, smipod
from xlldf.curves.dispersion import dispersion_notes, dispersions
from xlldf.curves.distribution import Growth
from xlldf.curves.distribution_fits import spline_growth, truncated_fits
from xlldf.curves.distribution_likelihood import TruncatedLikelihood
from xlldf.curves.factor_curve import Basis
from xlldf.curves.falling_survival import falling_fit
from xlldf.curves.quasi_poisson import QuasiPoisson

PAID = sample("paid")


@pytest.mark.parametrize("name", ["cas_tail_paid", "genins"])
@pytest.mark.parametrize(
    ("key", "curve"),
    [("ripod", ripod), ("smipod_df2", smipod), ("quasi_poisson_df2", quasi_poisson)],
)
def test_fits_match_the_reference(name, key, curve):
    expected = reference("korn")["fits"][name][key]
    model = curve(from_rows(reference("korn")["triangles"][name]))
    assert_allclose(model.coefficients, expected["params"], atol=1e-6, rtol=0)
    assert_allclose(model.age_to_age(12 * np.arange(1, 20)), expected["ldf"], atol=1e-6, rtol=0)
    if "loglik" in expected:
        assert model.fit.log_likelihood == pytest.approx(expected["loglik"], abs=1e-6)
        assert model.tail == pytest.approx(expected["tail_age10_to_ultimate"], abs=1e-6)


@pytest.mark.parametrize("name", ["raa", "genins"])
@pytest.mark.parametrize("growth", ["loglogistic", "weibull"])
def test_clark_matches_chainladder(name, growth):
    data = reference("chainladder")["samples"][name]
    expected = data["clark_ldf"][growth]
    model = fit(from_rows(data["cumulative"]), f"Clark {growth}")
    assert_allclose(model.factors, expected["ldf"], atol=1e-3, rtol=0)
    found = [*model.parameters.values(), model.scale]
    assert_allclose(found, [expected[key] for key in ("omega", "theta", "scale")], rtol=1e-3)


@pytest.mark.parametrize("last", [10, 4])
@pytest.mark.parametrize(
    ("curve", "law"),
    [("RIPOD", stats.fisk), ("Weibull", stats.weibull_min), ("gamma", stats.gamma)],
)
def test_the_papers_likelihood_written_out_has_the_same_maximum(curve, law, last):
    values = PAID.values.copy()
    values[2, 6] = values[2, 5] - 50
    increments = Triangle(values).increments

    def negative(logs):
        cdf, total = law.cdf(np.arange(11), np.exp(logs[0]), scale=np.exp(logs[1])), 0
        for row in range(10):
            right = 10 - row
            left = max(right - last, 0)
            shares = np.diff(cdf)[left:right] / (cdf[right] - cdf[left])
            total += increments[row, left:right] @ np.log(shares)
        return -total

    best = optimize.minimize(negative, [0, 1], method="Nelder-Mead", options={"xatol": 1e-7})
    model = fit(Triangle(values), curve, last=last)
    cdf = law.cdf([1, 1.25, 10], np.exp(best.x[0]), scale=np.exp(best.x[1]))
    assert_allclose(model.to_ultimate([12, 15, 120]), 1 / cdf, rtol=1e-5)
    assert model.fit.log_likelihood == pytest.approx(-best.fun)


def test_clark_earns_an_annual_origin_through_its_quarters():
    ages = 3.0 * np.arange(1, 21)
    maturity = np.where(ages < 12, ages / 2, ages - 6)
    growth = np.minimum(ages / 12, 1) * stats.weibull_min.cdf(maturity, 1.3, scale=20)
    known = ages + 12 * np.arange(5)[:, None] <= 60
    model = fit(Triangle(np.where(known, 900 * growth, np.nan), ages=ages), "Clark Weibull")
    assert model.parameters == pytest.approx({"omega": 1.3, "theta": 20})
    assert_allclose(model.to_ultimate(ages), 1 / growth)


@pytest.mark.parametrize(
    "growth",
    [
        Growth(),
        Growth("Weibull", shifted=True),
        Growth("gamma"),
        spline_growth(PAID.timeline, np.ones(10, dtype=bool), 3),
    ],
)
def test_truncated_derivatives(growth):
    increments = np.stack([PAID.increments, simulated(1).increments])
    watched = np.stack([PAID.observed, PAID.observed & (PAID.diagonals < 4)])
    likelihood = TruncatedLikelihood.of(increments, watched, growth.at(PAID.timeline), [3.0, 40.0])
    assert_derivatives_agree(likelihood, likelihood.start(), step=1e-4)


def test_quasi_poisson_derivatives():
    links, design = link_ratios(PAID), Basis().design(np.arange(2.0, 11))
    likelihood = QuasiPoisson.of(links.development[None], links.loss[None], design, 7.0)
    assert_derivatives_agree(likelihood, likelihood.start())


def test_a_stack_gives_each_triangle_its_own_fit_and_scale():
    triangles = [simulated(seed) for seed in range(4)]
    increments = np.stack([triangle.increments for triangle in triangles])
    models = [smipod(triangle) for triangle in triangles]
    fits = truncated_fits(increments, ~np.isnan(increments), PAID.timeline, models[0].growth)
    assert_allclose(fits.best.parameters, [model.coefficients for model in models])
    assert_allclose(fits.likelihood.scale, [model.scale for model in models])
    assert_allclose(fits.likelihood(fits.best.parameters, slice(None))[0], fits.best.value)


def test_claim_size_is_the_scale_and_leaves_the_curve():
    model = ripod(PAID, claim_size=25)
    assert model.scale == 25
    assert_allclose(model.factors, ripod(PAID).factors)
    with pytest.raises(BadInput, match="claim_size"):
        ripod(PAID, claim_size=0)


def test_a_survival_function_that_would_rise_is_refused():
    with pytest.raises(NoFit, match="survival function does not fall"):
        replace(smipod(PAID), coefficients=np.array([1.0, -6.0, 1.0]))


def test_smipod_is_constrained_to_fall_where_losses_do():
    values = PAID.values.copy()
    values[:, 5:] = values[:, 4:5] * [0.9, 0.8, 0.7, 0.6, 0.5] + 0 * values[:, 5:]
    model = smipod(Triangle(values))
    assert "constrained to fall" in model.notes[0]
    assert (np.diff(model.to_ultimate(np.arange(1, 80))) < 0).all()
    assert_allclose(model.factors[:4], model.links.volume_average[:4], rtol=0.1)
    assert_allclose([*model.factors[5:], model.tail], 1, atol=0.01)


@needs_schedule_p
@pytest.mark.parametrize(("measure", "company"), [("paid", 16748), ("incurred", 26468)])
def test_a_constrained_fit_that_extends_to_a_wild_factor_is_refused(measure, company):
    with pytest.raises(NoFit, match="SMIPOD has no fit"):
        smipod(schedule_p(measure)["othliab", company])


def test_a_fit_that_takes_falls_as_zero_is_not_tested_against_one_that_counts_them():
    values = PAID.values.copy()
    values[:, 5:] = values[:, 4:5] * [0.9, 0.8, 0.7, 0.6, 0.5] + 0 * values[:, 5:]
    triangle = Triangle(values)
    with pytest.raises(BadInput, match=r"likelihoods differ.*falls taken as zero"):
        likelihood_ratio(ripod(triangle), smipod(triangle))


def test_the_constrained_fit_is_the_free_one_where_that_falls():
    free = smipod(PAID)
    family = free.growth.at(PAID.timeline)
    likelihood = TruncatedLikelihood.of(PAID.increments[None], PAID.observed[None], family)
    assert_allclose(falling_fit(likelihood, free.growth.basis), free.coefficients, rtol=1e-4)


def test_an_amount_where_none_is_expected_does_not_make_the_dispersion_absurd():
    actual, expected = np.array([90.0, 110, 1]), np.array([100.0, 100, 1e-12])
    assert_allclose(dispersions(actual, expected, 3, 1), [201 / 200 * 3 / 2, 5e11])
    assert_allclose(dispersions(actual[:2], expected[:2], 2, 1), [2, 2])
    with pytest.raises(NoFit, match="more than all the amounts"):
        dispersion_notes("SMIPOD", actual, 300, 300)


def test_one_diagonal_says_nothing_of_a_distribution():
    with pytest.raises(NoFit, match="more diagonals"):
        ripod(PAID, last=1)
