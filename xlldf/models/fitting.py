"""From a triangle and a curve's name to a fitted model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlldf.curves.catalogue import fit, options_of
from xlldf.curves.chain_ladder_check import is_close
from xlldf.curves.soundness import tail_notes
from xlldf.models.fitted import Fitted
from xlldf.models.model import FAMILIES, invertible
from xlldf.models.weighting import Weighting, account_prior
from xlldf.notes import warning
from xlldf.patterns import Pattern
from xlldf.patterns.bounds import extreme_projection, extreme_tail, money, projection
from xlldf.refusal import BadInput, NoFit, Refusal, one_of, unknown
from xlldf.table import attempt
from xlldf.triangles import LinkRatios, Selection, Triangle

_REMEDIES = ("low_factors", "gamma_base", "least_excess", "recipe")
_OPTIONS = ("df", "time", "horizon", "claim_size", *_REMEDIES, *Selection.__annotations__)
"""The curves' other options change the likelihood, and errors and tests cannot follow them."""
MOST_FALLS = 0.25
"""The most that a triangle's falls may be, as a share of its rises, for a model of rises."""


def curve_name(curve: str) -> str:
    """'auto' or a curve with a likelihood, as it is spelt here."""
    return one_of("curve with a likelihood", curve, ("auto", *invertible()))


def fitted_model(
    triangle: Triangle,
    curve: str = "auto",
    *,
    needs_tail: bool = False,
    complement: Pattern | None = None,
    between_sd: ArrayLike | None = None,
    between_ratio: ArrayLike | None = None,
    prior_on: str | None = None,
    prior_ages: ArrayLike | None = None,
    **options: Any,
) -> Fitted:
    """The curve of this name, with its own options. 'auto' is SMIPOC, or else DIPOC.

    With a `complement` the fit is the posterior's mode, under the prior that the four keywords
    after it describe as they do for `credibility_weighted`.
    """
    name = curve_name(curve)
    chooses = name == "auto"
    for option in sorted(options.keys() - _OPTIONS):
        raise unknown("option", option, _OPTIONS)
    weighting = Weighting(between_sd, between_ratio, prior_on, prior_ages)
    if complement is None and any(
        v is not None for v in (between_sd, between_ratio, prior_on, prior_ages)
    ):
        raise BadInput("A credibility prior needs a complement.")

    def named(name: str) -> Fitted:
        fitted = _own_fit(triangle, name, options)
        if complement is not None:
            fitted = _weighted(fitted, complement, weighting)
        if needs_tail:
            fitted.pattern.to_ultimate(triangle.ages)
            if chooses:
                require_believable(fitted.pattern, triangle)
        return fitted

    if not chooses:
        return named(name)
    try:
        fitted, reasons = named("SMIPOC"), []
    except NoFit as refusal:
        if complement is not None:
            raise
        options.pop("df", None)
        fitted, reasons = named("DIPOC"), [f"Passed over SMIPOC. {refusal}"]
    choice = f"auto chose {fitted.pattern.curve}: of Korn's curves it tries SMIPOC, then DIPOC."
    return replace(fitted, pattern=fitted.pattern.with_notes(choice, *reasons))


def usual_choice(triangle: Triangle, options: Mapping[str, Any]) -> Pattern | None:
    """What `fit` chooses with these options, unless some are only for Korn's curves."""
    given = {name: value for name, value in options.items() if value is not None}
    return None if given.keys() - options_of("auto") else fit(triangle, **given)


def unlike_usual(own: Pattern, triangle: Triangle, options: Mapping[str, Any]) -> list[str]:
    """Says so if `fit` chooses another curve: as a warning if its reserve is far from this."""
    try:
        usual = usual_choice(triangle, options)
    except NoFit as refusal:
        return [warning(f"LDF_FIT finds no sound pattern for this triangle. {refusal}")]
    if usual is None or usual.curve == own.curve:
        return []
    latest, theirs = projection(triangle, usual.factors, usual.tail)
    tail = attempt(lambda: own.tail)
    ours = projection(triangle, own.factors, 1.0 if isinstance(tail, Refusal) else tail)[1]
    reserve, other = float((ours - latest).sum()), float((theirs - latest).sum())
    note = (
        f"This is not the pattern of LDF_FIT, which chooses {usual.curve} and reserves "
        f"{money(other)}. {own.curve} reserves {money(reserve)}."
    )
    return [warning(note, when=not is_close(reserve, other, latest))]


def require_believable(pattern: Pattern, triangle: Triangle) -> None:
    """Refuses a chosen curve whose tail, if it has one, or whose ultimates are out of bounds."""
    found = attempt(lambda: pattern.tail)
    tail = 1.0 if isinstance(found, Refusal) else found
    if fault := extreme_tail(tail) or extreme_projection(triangle, pattern.factors, tail):
        raise NoFit(
            f"{pattern.curve} gives an implausible pattern. {fault} Give horizon, the age at "
            "which development stops, or name the curve to see it anyway."
        )


def _own_fit(triangle: Triangle, name: str, options: dict[str, Any]) -> Fitted:
    model, pattern = FAMILIES[name].alone(triangle, name, **options)
    links = pattern.links
    assert links is not None
    if not model.distribution:
        _require_growth(name, links)
    elif pattern.fit and pattern.fit.repaired:
        raise NoFit(
            f"{name} fits only with a constraint or a fallback, so it gives no standard errors or "
            "tests. Try RIPOD or SMIPOC."
        )
    experience = model.own_experience(links, options.get("last"))
    return Fitted(model, pattern, links, experience, model.parameters_of(pattern))


def share_of_falls(links: LinkRatios) -> float:
    """The total of the falls in the amounts, over that of the rises."""
    change = (links.after - links.before)[links.used]
    falls, rises = -np.minimum(change, 0).sum(), np.maximum(change, 0).sum()
    return float(falls / rises) if rises else math.inf


def _require_growth(name: str, links: LinkRatios) -> None:
    if (falls := share_of_falls(links)) > MOST_FALLS:
        raise NoFit(
            f"Losses fall too much to estimate errors with {name}, whose curve only rises. The "
            f"falls are {falls:.0%} of the rises, and the limit is {MOST_FALLS:.0%}. Use the paid "
            "triangle, or Mack's method."
        )


def _weighted(fitted: Fitted, complement: Pattern, weighting: Weighting) -> Fitted:
    fitted = replace(fitted, prior=account_prior(fitted.model, complement, weighting)[0])
    mode = fitted.refit(fitted.experience)
    if not mode.converged[0]:
        raise NoFit(
            f"{fitted.pattern.curve} has no fit with this prior. Check the size of between_sd or "
            "between_ratio."
        )
    weighted = (
        "The curve is weighted toward the complement, with the triangle's own knots and variance."
    )
    pattern = fitted.curve(mode.parameters[0])
    pattern = pattern.with_notes(*fitted.links.notes, weighted, *tail_notes(pattern))
    return replace(fitted, pattern=pattern, parameters=mode.parameters[0])
