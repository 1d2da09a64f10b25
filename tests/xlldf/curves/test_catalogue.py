"""What holds for every curve, and how `auto` chooses among them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import cells, from_rows, reference, simulated
from xlldf import BadInput, NoFit, Triangle, fit, model_block, read_pattern, smipoc
from xlldf.curves import CURVES, smipoc_stack
from xlldf.notes import warnings_first


@pytest.fixture(params=list(CURVES))
def name(request):
    return request.param


def exact(factors):
    growth = np.cumprod([1, *factors])
    return from_rows([(100 + row) * growth[: growth.size - row] for row in range(growth.size)])


def test_a_model_block_gives_the_same_factors_and_fit(paid, name):
    model = fit(paid, name)
    restored, ages = read_pattern(cells(model_block(model))), [3, 12, 15, 120, 125, 400]
    assert_allclose(restored.to_ultimate(ages), model.to_ultimate(ages), rtol=1e-12)
    assert (restored.curve, restored.fit) == (model.curve, model.fit)
    assert restored.notes == warnings_first(model.notes)


def test_partial_ages_are_monotone_continuous_and_earned(paid, name):
    model, whole = fit(paid, name), paid.ages
    assert_allclose(model.age_to_age(whole[:-1]), model.factors)
    assert (np.diff(model.to_ultimate(np.arange(0.5, 120, 0.5))) < 0).all()
    for nudge in (-1e-5, 1e-5):
        assert_allclose(model.to_ultimate(whole + nudge), model.to_ultimate(whole), rtol=1e-5)
    assert (model.age_to_age([3, 6, 9], 12) >= [4, 2, 4 / 3]).all()


def test_units_change_no_factor(paid, name):
    other, years = Triangle(paid.values * 1e6, ages=range(1, 11)), np.array([0.5, 1, 1.25, 10, 30])
    expected = fit(paid, name).to_ultimate(12 * years)
    assert_allclose(fit(other, name).to_ultimate(years), expected, rtol=1e-5)


def test_the_horizon_stops_development(paid, name):
    assert fit(paid, name, horizon=240).tail == pytest.approx(fit(paid, name).age_to_age(120, 240))


def test_volume_is_the_chain_ladder():
    data = reference("chainladder")["samples"]["raa"]
    assert_allclose(fit(from_rows(data["cumulative"]), "volume").factors, data["ldf"]["volume"])


class TestAuto:
    def test_it_takes_smipoc_where_that_is_sound(self, paid):
        model = fit(paid)
        assert model.curve == "SMIPOC"
        assert model.notes[0].startswith("auto chose SMIPOC")

    def test_it_passes_over_a_divergent_tail_and_says_so(self):
        triangle = simulated(1, a=-0.5, b=-0.8, i=0, j=0)
        assert "does not converge" in smipoc(triangle).notes[0]
        model = fit(triangle)
        assert model.curve != "SMIPOC"
        assert np.isfinite(model.tail)
        assert "Passed over SMIPOC. The tail after age 120 does not converge" in " ".join(
            model.notes
        )

    def test_it_follows_takedowns_below_one(self):
        model = fit(exact([1.05, 0.93, 0.96, 0.98, 0.99, 0.995, 0.998]))
        assert model.curve.startswith("two-term")
        assert model.to_ultimate(24) == pytest.approx(0.86, abs=0.02)

    def test_it_refuses_rather_than_extend_to_a_wild_factor(self):
        values = exact([1, 2.2, 1.02, 1.01, 1.005, 1.002, 1.001]).values.copy()
        values[:-1, 0] = 0
        assert fit(Triangle(values), "SMIPOD").factors[0] > 100
        with pytest.raises(NoFit, match="12-24: its losses at the start total zero"):
            fit(Triangle(values))

    def test_it_keeps_no_curve_that_failed_its_tests(self):
        factors = [1.44, 1.07, 1.01, 0.98, 0.96, 0.97, 0.97, 0.99, 0.997]
        assert fit(exact(factors), "two-term power decay", horizon=600).tail < 0.9
        model = fit(exact(factors))
        assert (model.curve, model.tail) == ("volume", 1)
        assert_allclose(model.factors, factors)

    def test_averages_that_multiply_the_losses_absurdly_are_refused_or_warned_of(self):
        triangle = Triangle([[1, 900], [1000, np.nan]])
        with pytest.raises(NoFit, match="largest average is 900, for 12-24, on losses of 1"):
            fit(triangle)
        assert "over 50 times" in fit(triangle, "volume").warnings[0]

    def test_it_does_not_vouch_for_its_tail(self, paid):
        model = fit(paid)
        assert "is untested" in model.notes[0]
        assert not model.warnings

    def test_it_warns_when_the_last_averages_have_stopped(self, paid):
        values = paid.values.copy()
        values[0, 8:], values[1, 8] = values[0, 7] * np.array([1.01, 1.012]), values[1, 7] * 1.01
        assert "last averages contradict" in fit(paid.with_values(values), fit_to=84).warnings[0]

    def test_it_warns_when_it_has_no_tail_and_the_averages_go_on(self):
        model = fit(exact([1.3, 1.3, 1.3]))
        assert model.tail == 1
        assert "from age 24 to 48 they still come to 1.69" in model.warnings[0]

    def test_it_does_not_warn_of_an_immaterial_reserve(self):
        values = exact([1.5, 1.2, 1.01, 1.0, 1.0, 1.0, 1.0, 1.0]).values.copy()
        values[-3:] = np.nan  # The origins that are left have finished developing.
        model = fit(Triangle(values))
        assert model.to_ultimate(48) > 1
        assert not model.warnings

    def test_it_ends_at_the_volume_averages(self):
        model = fit(Triangle([[100, 150], [200, np.nan]]))
        assert (model.curve, model.factors.tolist(), model.tail) == ("volume", [1.5], 1)
        assert "no tail" in model.notes[0]

    def test_an_average_below_zero_is_refused(self):
        with pytest.raises(NoFit, match=r"average for 12-24 is -0\.5"):
            fit(Triangle([[100, -50], [200, np.nan]]))

    def test_uneven_ages_go_to_a_distribution(self, paid):
        columns = [0, 1, 2, 3, 5, 7, 9]
        assert fit(Triangle(paid.values[:, columns], ages=paid.ages[columns])).curve == "SMIPOD"

    def test_bad_options_and_empty_data_are_still_refused(self, paid):
        with pytest.raises(BadInput, match="horizon must be"):
            fit(paid, horizon=60)
        with pytest.raises(NoFit, match="12-24"):
            fit(Triangle([[0, 0], [0, np.nan]]))


@pytest.mark.parametrize("options", [{}, {"df": 3, "last": 6, "fit_from": 24}])
def test_a_stack_gives_what_single_fits_give(paid, options):
    rough, late = paid.values.copy(), paid.values.copy()
    rough[1, 7:9], late[0] = (7375, 7300), 0
    triangles = [*map(simulated, range(8)), Triangle(rough), Triangle(late), exact([1] * 9)]
    stack = smipoc_stack(triangles, **options)
    for row, triangle in enumerate(triangles[:-1]):
        model = smipoc(triangle, **options)
        assert_allclose(stack.parameters[row], list(model.parameters.values()), atol=1e-7)
        assert_allclose(stack.factors[row], model.factors)
        assert_allclose(stack.tails[row], np.exp(model.log_tail()))
    assert list(stack.refusals) == [10]
    assert np.isnan(stack.factors[10]).all()
    with pytest.raises(BadInput, match="same shape"):
        smipoc_stack([paid, simulated(0, size=8)])
