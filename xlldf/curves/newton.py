"""The one optimiser: a damped Newton method on a stack of problems at once.

One fit is a stack of one. Bootstraps, cross-validation and portfolios are larger stacks.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from xlldf.arrays import Floats, Indices, Mask

Rows = Indices | slice
Derivatives = tuple[Floats, Floats, Floats]
"""Value (problems), gradient (problems, parameters) and Hessian (problems, parameters twice)."""
Objective = Callable[[Floats, Rows], Derivatives]
"""Takes a row of parameters for each of the stack's problems that `Rows` picks. A value that is
not finite marks parameters as out of bounds."""

PLAIN_STEPS = 40
"""Enough for a few parameters from a good start, where real triangles take about 6. Fits that have
no maximum use them all, so more would only slow the refusals."""

_SETTLED = 1e-6
"""A Newton step this short, at a peak, is the last: it leaves an error of about its square."""
_NEAR = 1e-3
"""Steps this short at a peak are taken on trust, as the gain may be lost in rounding."""
_HOVERING = 20
"""If so many such steps in a row lead nowhere, only rounding keeps a problem from settling."""
_LONGEST_STEP = 5.0
_LEAST_DAMPING = 1e-9
_LEAST_CURVATURE = 1e-150
_FLATTEST = 1e-11
"""The least curvature, as a share of the greatest, that still counts as a peak."""


@dataclass(frozen=True, eq=False)
class Maximum:
    """Where each problem ended. Only rows that `converged` are estimates."""

    parameters: Floats
    value: Floats
    hessian: Floats
    converged: Mask


def maximise(objective: Objective, start: Floats, most_steps: int = 80) -> Maximum:
    """Climb each problem from its row of `start`. Parameters should be of order 1, as logs are.

    A problem converges only at a strict local maximum: one that runs off to infinity, or ends on
    a ridge, does not.
    """
    parameters = np.array(start, dtype=np.float64)
    climb = _climb_one if len(parameters) == 1 else _climb_stack
    with np.errstate(all="ignore"):
        return climb(objective, parameters, most_steps)


def _climb_one(objective: Objective, parameters: Floats, most_steps: int) -> Maximum:
    """The method for one problem, where keeping track of rows would cost more than the steps.

    A fit that ends still hovering at its peak has converged, so that rounding does not decide
    between an answer and a refusal. A stack, which is mostly of resamples, does without those.
    """
    value, gradient, hessian = objective(parameters, slice(None))
    if not _is_finite(value, gradient, hessian):
        return Maximum(parameters, value, hessian, np.array([False]))
    damping = 1.0
    trail: list[Floats] = []
    for _ in range(most_steps):
        step, at_peak = _one_step(gradient[0], hessian[0])
        length = max(map(abs, step.tolist()))
        if at_peak and length < _SETTLED:
            value = value + gradient.dot(step) / 2
            return Maximum(parameters + step, value, hessian, np.array([True]))
        share = damping * _LONGEST_STEP / max(length, _LONGEST_STEP)
        trial = parameters + (step if share == 1 else share * step)
        found = objective(trial, slice(None))
        in_bounds = _is_finite(*found)
        trail = [*trail, trial] if in_bounds and at_peak and length < _NEAR else []
        if trail or (in_bounds and found[0][0] > value[0]):
            parameters, (value, gradient, hessian), damping = trial, found, 1.0
        elif (damping := damping / 4) <= _LEAST_DAMPING:
            break
    hovers = len(trail) >= _HOVERING and np.ptp(trail[-_HOVERING:], axis=0).max() < 2 * _NEAR
    return Maximum(parameters, value, hessian, np.array([hovers]))


def _climb_stack(objective: Objective, parameters: Floats, most_steps: int) -> Maximum:
    """The steps of `_climb_one`, taken together by all the problems that still climb."""
    value, gradient, hessian = objective(parameters, slice(None))
    climbing = _finite(value, gradient, hessian)
    damping, converged = np.ones(len(parameters)), np.zeros(len(parameters), dtype=bool)
    for _ in range(most_steps):
        if not climbing.any():
            break
        # A slice while all still climb spares a copy of every array.
        rows: Rows = slice(None) if climbing.all() else np.flatnonzero(climbing)
        step, at_peak = _newton_step(gradient[rows], hessian[rows])
        length = abs(step).max(axis=1)
        if (settled := at_peak & (length < _SETTLED)).any():
            done = np.flatnonzero(climbing)[settled]
            parameters[done] += step[settled]
            value[done] += (gradient[done] * step[settled]).sum(axis=1) / 2
            converged[done], climbing[done] = True, False
            if settled.all():
                break
            rows = np.flatnonzero(climbing)
            step, at_peak, length = step[~settled], at_peak[~settled], length[~settled]
        share = damping[rows] * np.minimum(1, _LONGEST_STEP / length)
        trial = parameters[rows] + share[:, None] * step
        found = objective(trial, rows)
        better = _finite(*found) & ((found[0] > value[rows]) | (at_peak & (length < _NEAR)))
        moved = np.flatnonzero(climbing)[better]
        parameters[moved] = trial[better]
        value[moved], gradient[moved], hessian[moved] = (part[better] for part in found)
        damping[rows] = np.where(better, 1.0, damping[rows] / 4)
        climbing &= damping > _LEAST_DAMPING
    return Maximum(parameters, value, hessian, converged)


def summed(*terms: Objective) -> Objective:
    """The sum of objectives in the same parameters, such as a likelihood and a prior."""

    def total(parameters: Floats, rows: Rows) -> Derivatives:
        values, gradients, hessians = zip(*(term(parameters, rows) for term in terms), strict=True)
        return np.sum(values, axis=0), np.sum(gradients, axis=0), np.sum(hessians, axis=0)

    return total


def cross_product(left: Floats, weights: Floats, right: Floats) -> Floats:
    """X' W Z for each problem's row of weights: a block of the Hessian of a linear predictor."""
    if len(weights) == 1:
        return np.asarray((left.T * weights).dot(right))[None]
    products = (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)
    return (weights @ products).reshape(-1, left.shape[1], right.shape[1])


def least_squares(design: Floats, targets: Floats, weights: Floats) -> Floats:
    """Weighted least squares for each problem, as starting values: it answers even if singular."""
    normal = cross_product(design, weights, design)
    size = design.shape[1]
    diagonal = normal.reshape(-1, size * size)[:, :: size + 1]  # A view.
    diagonal += 1e-12 * diagonal.sum(axis=1, keepdims=True) + 1e-300
    totals = (weights * targets).dot(design)
    if len(normal) == len(totals) == 1:
        # What numpy would call, without the checks that take longer than so small a problem.
        _, _, solution, _ = scipy.linalg.lapack.dgesv(normal[0], totals[0])
        return np.asarray(solution[None])
    return np.asarray(np.linalg.solve(normal, totals[..., None])[..., 0])


def _finite(value: Floats, gradient: Floats, hessian: Floats) -> Mask:
    return np.asarray(np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2))))


def _is_finite(value: Floats, gradient: Floats, hessian: Floats) -> bool:
    finite = np.count_nonzero(np.isfinite(hessian)) == hessian.size
    return finite and math.isfinite(sum(gradient.tolist()[0], value.item()))


def _newton_step(gradient: Floats, hessian: Floats) -> tuple[Floats, Mask]:
    """Newton's step with any upward curvature turned down, so that it always climbs, and whether
    the surface curves down in every direction."""
    scale = 1 / np.sqrt(np.maximum(abs(hessian.diagonal(axis1=1, axis2=2)), _LEAST_CURVATURE))
    curvature, axes = np.linalg.eigh(-hessian * scale[:, :, None] * scale[:, None, :])
    least = _FLATTEST * np.maximum(curvature[:, -1:], 1)
    along = ((gradient * scale)[:, None, :] @ axes)[:, 0] / np.maximum(abs(curvature), least)
    return scale * (axes @ along[:, :, None])[:, :, 0], curvature[:, 0] > least[:, 0]


def _one_step(gradient: Floats, hessian: Floats) -> tuple[Floats, bool]:
    """`_newton_step` for one problem. At a clear peak, Cholesky's method gives it sooner.

    Scaled to a unit diagonal, the curvatures add up to their number. So the greatest is at most
    that number, and all but the least multiply to under e: the least exceeds the determinant / e.
    """
    factor, step, failed = scipy.linalg.lapack.dposv(-hessian, gradient)
    if not failed:
        determinant = 1.0
        for root, own in zip(factor.diagonal().tolist(), hessian.diagonal().tolist(), strict=True):
            determinant *= root * root / (_LEAST_CURVATURE - own)
        if determinant / math.e > _FLATTEST * step.size:
            return step, True
    steps, at_peak = _newton_step(gradient[None], hessian[None])
    return steps[0], bool(at_peak[0])
