"""IPOC, DIPOC and SMIPOC."""

from functools import partial

import numpy as np
import pytest
import scipy.optimize
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support import from_rows, reference, simulated
from xlldf import BadInput, NoFit, Triangle, dipoc, fit, ipoc, smipoc

KORN = reference("korn")
CURVES = {
    "ipoc": ipoc,
    "dipoc": dipoc,
    "smipoc_df2": smipoc,
    "smipoc_df3": partial(smipoc, df=3),
}
AGES = 12.0 * np.arange(1, 20)
seeds = st.integers(0, 10**6)
curves = st.sampled_from(list(CURVES.values()))


def assert_matches(curve, expected):
    assert_allclose(list(curve.parameters.values()), expected["params"], atol=1e-6, rtol=0)
    assert_allclose(curve.age_to_age(AGES), expected["ldf"], atol=1e-6, rtol=0)
    if "loglik" in expected:
        assert curve.fit.log_likelihood == pytest.approx(expected["loglik"], abs=1e-6)


@pytest.mark.parametrize("triangle", KORN["triangles"])
@pytest.mark.parametrize("name", CURVES)
def test_matches_the_reference(triangle, name):
    curve = CURVES[name](from_rows(KORN["triangles"][triangle]))
    assert_matches(curve, KORN["fits"][triangle][name])


@pytest.mark.parametrize("name", KORN["start_of_interval"]["cas_tail_paid"])
def test_time_at_the_start_matches_the_reference(paid, name):
    expected = KORN["start_of_interval"]["cas_tail_paid"][name]
    assert_matches(CURVES[name](paid, time="start"), expected)


def test_one_degree_of_freedom_is_dipoc(paid):
    expected = KORN["fits"]["cas_tail_paid"]["dipoc"]["ldf"]
    assert_allclose(smipoc(paid, df=1).age_to_age(AGES), expected)


@pytest.mark.parametrize("df", [4, 5])
def test_more_flexible_splines_fit_better_than_the_line(paid, df):
    curve = smipoc(paid, df=df)
    assert curve.coefficients.size == df + 1
    assert curve.fit.log_likelihood > KORN["fits"]["cas_tail_paid"]["dipoc"]["loglik"]


def test_averages_maximise_scipys_gamma_density(paid):
    curve = dipoc(paid, factors="average")
    links, t = curve.links, np.arange(2, 11)

    def minus_log_likelihood(p):
        shape = links.loss / np.exp(p[2] + p[3] * t) ** 2
        scale = np.exp(p[0]) * t ** p[1] / shape
        return -scipy.stats.gamma.logpdf(links.volume_average - 1, shape, scale=scale).sum()

    found = list(curve.parameters.values())
    assert -minus_log_likelihood(found) == pytest.approx(curve.fit.log_likelihood)
    best = scipy.optimize.minimize(minus_log_likelihood, found, method="Nelder-Mead")
    assert -best.fun <= curve.fit.log_likelihood + 1e-9


def test_averages_need_seven_ages(paid):
    with pytest.raises(NoFit, match="7 or more ages"):
        smipoc(paid, factors="average", fit_to=72)


@given(seeds, curves, st.floats(-6, 9))
def test_the_unit_of_money_changes_no_factor(seed, curve, power):
    triangle = simulated(seed)
    scaled = triangle.with_values(triangle.values * 10**power)
    assert_allclose(curve(scaled).age_to_age(AGES), curve(triangle).age_to_age(AGES), rtol=1e-8)


@given(seeds, curves, st.sampled_from([1, 4, 52, 365]))
def test_the_unit_of_age_changes_no_factor(seed, curve, step):
    months = simulated(seed)
    other = Triangle(months.values, ages=step * np.arange(1, 11))
    years = np.array([0.5, 1, 1.25, 7, 15])
    assert_allclose(
        curve(other).age_to_age(step * years), curve(months).age_to_age(12 * years), rtol=1e-8
    )


@given(seeds, curves, st.permutations(range(10)))
def test_the_order_of_origins_changes_no_factor(seed, curve, order):
    triangle = simulated(seed)
    assert_allclose(curve(Triangle(triangle.values[order])).factors, curve(triangle).factors)


@given(seeds, st.floats(0.5, 2), st.floats(-2.5, -1.5), st.floats(0.5, 1), st.floats(0, 0.03))
def test_known_parameters_are_recovered(seed, a, b, i, j):
    curve = dipoc(simulated(seed, size=60, a=a, b=b, i=i, j=j, volume=1e4))
    error = np.array(list(curve.parameters.values())) - [a, b, i, j]
    assert (abs(error) < [0.02, 0.01, 0.15, 0.006]).all()


class TestTwoStages:
    @pytest.fixture
    def rough(self, paid):
        values = paid.values.copy()
        values[1, 7:9] = 7375, 7300  # A factor of 1, then one below 1.
        values[8, 0] = 0
        return paid.with_values(values)

    def test_cov_comes_from_the_factors_above_one(self, rough):
        before, after = rough.values[:, :-1], rough.values[:, 1:]
        only_above = smipoc(rough, include=(after > before) & (before > 0))
        curve = smipoc(rough)
        assert_allclose(curve.cov, only_above.cov)
        assert curve.fit.first_stage == pytest.approx(only_above.fit.log_likelihood)
        assert curve.fit.log_likelihood < curve.fit.first_stage

    def test_the_mean_solves_the_score_equations_on_all_factors(self, rough):
        curve, t = dipoc(rough), np.arange(2, 11)
        change = np.diff(rough.values)
        loss = np.nansum(rough.values[:, :-1] + 0 * change, axis=0)
        excess = np.maximum(np.nansum(change, axis=0), 0) / loss
        score = loss * np.exp(-2 * curve.cov[1] * t) * (excess / (curve.factors - 1) - 1)
        assert_allclose([score.sum(), score @ np.log(t)], 0, atol=1e-6)

    def test_the_notes_name_the_ages(self, rough):
        notes = " ".join(smipoc(rough).notes)
        assert "3 factors at 12-24, 84-96 and 96-108" in notes
        assert "origin 2008 at age 12" in notes


def test_ipoc_names_the_factors_that_it_leaves_out(paid):
    values = paid.values.copy()
    values[0, -1] = values[0, -2]
    curve = ipoc(paid.with_values(values))
    assert_allclose(curve.coefficients, ipoc(paid, fit_to=96).coefficients)
    assert "108-120" in curve.notes[0]


def test_an_extension_outside_the_fit_shows_its_size(paid):
    curve = ipoc(paid, fit_from=36)
    assert (
        f"24-36, only extended there, to factors of up to {curve.factors[0]:.4g}" in curve.notes[0]
    )
    assert not curve.warnings


def test_an_extension_to_ten_times_the_average_is_a_warning():
    averages = 1 + 200 * np.arange(2.0, 11) ** -3
    values = np.cumprod([1, *averages]) * np.where(np.tri(10)[::-1], 1, np.nan)
    assert not ipoc(Triangle(values), fit_from=60).warnings
    values[:, :4] = values[:, 4:5] * [0.3, 0.5, 0.7, 0.9]
    curve = ipoc(Triangle(values[:6]), fit_from=60)
    assert curve.factors[0] == pytest.approx(26)
    [warning] = curve.warnings
    assert "only extended there, to factors of up to 26" in warning


def test_a_large_first_average_hides_no_wild_extension_at_the_next_age():
    averages = 1 + 2000 * np.arange(2.0, 11) ** -4
    values = np.cumprod([1, *averages]) * np.where(np.tri(10)[::-1], 1, np.nan)
    values[:, :4] = values[:, 4:5] * [0.02, 0.5, 0.7, 0.9]
    [warning] = ipoc(Triangle(values[:6]), fit_from=60).warnings
    assert "only extended there, to factors of up to 126" in warning


def test_a_curve_far_from_its_data_is_refused():
    with pytest.raises(NoFit, match=r"times the development .* 12-24"):
        ipoc(Triangle([np.cumprod([1, 50, 1.001, 1.001, 1.001, 1.001, 1.001, 1.001])]))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda t: smipoc(t, df=6), BadInput, "1 to 5"),
        (lambda t: smipoc(t, time="middle"), BadInput, "end, start"),
        (lambda t: smipoc(t, horizon=60), BadInput, "last age, 120"),
        (lambda t: smipoc(t, fit_from=500), BadInput, "12 to 108"),
        (lambda t: smipoc(t, fit_from=96), NoFit, "3 ages, and has 2"),
        (lambda t: dipoc(t.with_values(t.values * 0 + 5)), NoFit, "has 0 at 0"),
        (lambda t: ipoc(Triangle([[1, 2, 3, 4]], ages=[3, 6, 12, 24])), BadInput, "evenly"),
        (lambda t: fit(t, "smippoc"), BadInput, "SMIPOC"),
        (lambda t: fit(t, "dipoc", df=2), BadInput, "no option 'df'"),
    ],
)
def test_refusals(paid, call, kind, message):
    with pytest.raises(kind, match=message):
        call(paid)
