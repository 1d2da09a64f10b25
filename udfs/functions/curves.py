"""Curves fitted to a triangle."""

from udfs.arguments import read_number, read_text
from udfs.declaration import worksheet
from udfs.options import (
    CLAIM_SIZE,
    DF,
    FACTORS,
    HORIZON,
    RECIPE,
    SELECTION,
    TIME,
    Option,
    Options,
    take,
)
from udfs.reading_options import READING
from xlldf import (
    BadInput,
    Pattern,
    Table,
    Triangle,
    dipoc,
    fit,
    model_block,
    natural_spline,
    read_triangle,
    smipoc,
)
from xlldf.arrays import Floats
from xlldf.cells import Grid
from xlldf.curves import quasi_poisson, ripod, smipod
from xlldf.curves.decay_forms import DECAY_FORMS
from xlldf.curves.selected_factors import selected_in
from xlldf.refusal import listed, one_of

LOW_FACTORS = Option("low_factors", read_text)
GAMMA_BASE = Option("gamma_base", read_number)
LEAST_EXCESS = Option("least_excess", read_number)
ZERO_LOSSES = Option("zero_losses", read_text)
FIT_ON = Option("fit_on", read_text)

_ANY = (HORIZON, *SELECTION)
_CURVE = (*_ANY, FACTORS, TIME, RECIPE)
_GAMMA = (*_CURVE, LOW_FACTORS, GAMMA_BASE, LEAST_EXCESS, ZERO_LOSSES)
_DISTRIBUTION = (*_ANY, CLAIM_SIZE, RECIPE)


def amounts_or_factors(cells: Grid, options: Options) -> Triangle | Pattern:
    """The triangle or the selected factors in the cells. Takes the reading options away."""
    reading = take(options, READING)
    if (selected := selected_in(cells)) is None:
        return read_triangle(cells, **reading)
    if reading:
        raise BadInput(f"{listed(reading)} applies to a triangle, and these are selected factors.")
    return selected


@worksheet(*_CURVE, *READING)
def LDF_IPOC(triangle: Grid, options: Options, include: Grid | None = None) -> Table:
    """The inverse power curve, by ordinary regression on the volume averages or selected factors.

    Args:
        triangle: Cumulative amounts, or a row or column of selected factors.

    Example:
        =LDF_IPOC(paid, "fit_from=36")
    """
    return fit(amounts_or_factors(triangle, options), "IPOC", include=include, **options).table()


@worksheet(*_GAMMA)
def LDF_DIPOC(triangle: Triangle, options: Options, include: Grid | None = None) -> Table:
    """The inverse power curve, by Korn's gamma likelihood with a CoV that changes with age.

    Example:
        =LDF_DIPOC(paid, "horizon=240")
    """
    return dipoc(triangle, include=include, **options).table()


@worksheet(DF, *_GAMMA)
def LDF_SMIPOC(triangle: Triangle, options: Options, include: Grid | None = None) -> Table:
    """Korn's smoothed inverse power curve: DIPOC with a spline in the log of age.

    `df` is from 1 to 5, and 2 by default.

    Example:
        =LDF_SMIPOC(paid)
        =LDF_SMIPOC(paid, "df=3; horizon=240")
        =LDF_SMIPOC(incurred, "low_factors=exclude")
        =LDF_SMIPOC(incurred, "recipe=Korn")
    """
    return smipoc(triangle, include=include, **options).table()


@worksheet(DF, TIME, *_ANY)
def LDF_QUASI_POISSON(triangle: Triangle, options: Options, include: Grid | None = None) -> Table:
    """SMIPOC's spline by quasi-Poisson regression, which takes factors of any size.

    It is the sturdiest of the curves, and expects as much development in all as took place.

    Example:
        =LDF_QUASI_POISSON(incurred)
    """
    return quasi_poisson(triangle, include=include, **options).table()


@worksheet(*_DISTRIBUTION)
def LDF_RIPOD(triangle: Triangle, options: Options, include: Grid | None = None) -> Table:
    """Korn's right truncated inverse power distribution, a log-logistic fitted to the increments.

    With `last` or `fit_from` it is left truncated too. Increments may be negative.

    Example:
        =LDF_RIPOD(paid)
        =LDF_RIPOD(paid, "last=5")
    """
    return ripod(triangle, include=include, **options).table()


@worksheet(DF, *_DISTRIBUTION)
def LDF_SMIPOD(triangle: Triangle, options: Options, include: Grid | None = None) -> Table:
    """Korn's smoothed inverse power distribution: RIPOD with a spline in the log of age.

    `df` is from 1 to 5, and 2 by default. Its survival function is constrained to fall.

    Example:
        =LDF_SMIPOD(paid)
    """
    return smipod(triangle, include=include, **options).table()


@worksheet(*_DISTRIBUTION)
def LDF_CLARK(
    triangle: Triangle,
    curve: str = "log-logistic",
    *,
    options: Options,
    include: Grid | None = None,
) -> Table:
    """Clark's growth curve by his LDF method, with time from the average accident date.

    Args:
        curve: "log-logistic" (the default) or "Weibull".

    Example:
        =LDF_CLARK(paid, "Weibull")
        =LDF_CLARK(paid, "log-logistic", "horizon=240")
    """
    name = one_of("growth curve", curve, ("log-logistic", "Weibull"))
    return fit(triangle, f"Clark {name}", include=include, **options).table()


@worksheet(FIT_ON, TIME, *_ANY, *READING)
def LDF_DECAY(
    triangle: Grid, curve: str = "power", *, options: Options, include: Grid | None = None
) -> Table:
    """Lowe and Mohrman's decay curves, by least squares. Those with two terms can go below 1.

    As in Lowe and Mohrman, `time` is `start` by default: 12-24 months is t = 1.

    Args:
        triangle: Cumulative amounts, or a row or column of selected factors.
        curve: "power" (the default), "lagged power", "exponential", "two-term power",
            "two-term exponential", "mixed power" or "mixed exponential".

    Example:
        =LDF_DECAY(paid, "two-term exponential")
        =LDF_DECAY(paid, "lagged power", "fit_on=losses")
        =LDF_DECAY({1.240, 0.993, 0.996, 0.998, 0.999, 1}, "two-term power")
    """
    name = one_of("decay curve", curve, [form.removesuffix(" decay") for form in DECAY_FORMS])
    data = amounts_or_factors(triangle, options)
    return fit(data, f"{name} decay", include=include, **options).table()


@worksheet(DF, *_GAMMA, CLAIM_SIZE, FIT_ON, *READING)
def LDF_FIT(
    triangle: Grid, curve: str = "auto", *, options: Options, include: Grid | None = None
) -> Table:
    """A fitted model: a block of labels and values that other functions take as a pattern.

    "auto" tries the curves in turn, down to the volume averages. Its notes say what it chose and
    why. Each curve takes the options of its own function.

    Args:
        triangle: Cumulative amounts, or a row or column of selected factors.
        curve: "auto" (the default), "volume", "IPOC", "DIPOC", "SMIPOC", "quasi-Poisson", "RIPOD",
            "SMIPOD", "Weibull", "gamma", "Clark log-logistic", "Clark Weibull", or a curve of
            LDF_DECAY with "decay" after its name.

    Example:
        =LDF_FIT(paid)
        =LDF_FIT(paid, "SMIPOC")
        =LDF_FIT(incurred, "two-term power decay")
    """
    return model_block(
        fit(amounts_or_factors(triangle, options), curve, include=include, **options)
    )


@worksheet()
def LDF_SPLINE(
    x: Floats,
    df: int,
    lower: float | None = None,
    upper: float | None = None,
    knots: Floats | None = None,
) -> Table:
    """The natural cubic spline basis of R's ns, a row per x.

    Args:
        x: The values, such as the logs of the ages.
        df: Degrees of freedom: the number of columns.
        lower: The lower boundary knot. The least x by default.
        upper: The upper boundary knot. The greatest x by default.
        knots: The df - 1 inner knots. By default, quantiles of the x inside the boundaries.

    Example:
        =LDF_SPLINE(LN(SEQUENCE(19, 1, 2)), 2, LN(2), LN(10))
    """
    return Table(natural_spline(x, df, lower, upper, knots).tolist())
