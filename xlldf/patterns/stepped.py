"""Patterns given period by period, and how they are read between their whole ages."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
import scipy

from xlldf.arrays import Floats
from xlldf.patterns.first_period import before_first_age
from xlldf.patterns.pattern import Pattern


class SteppedPattern(Pattern):
    """A pattern that has a factor for each whole period.

    Between whole ages, log development is a monotone cubic (PCHIP) in the log of the time since
    the average accident date. Before the first age it follows `before_first_age`.
    """

    @abstractmethod
    def log_factors(self, ages: Floats) -> Floats:
        """The log of the factor over each interval of `ages`: the timeline's, continued."""

    def log_growth(self, ages: Floats) -> Floats:
        timeline = self.timeline
        # A spare age on the right keeps the cubic at one age independent of the others asked for.
        reach = max(ages.max(initial=0.0), timeline.last)
        whole = timeline.through(reach + timeline.step)
        growth = self._log_growth_over(whole)
        nearest = whole.searchsorted(ages - 1e-9 * timeline.step)
        result = growth[nearest]
        partial = whole[nearest] - ages > 1e-9 * timeline.step
        if not np.count_nonzero(partial):
            return result
        if (early := partial & (nearest == 0)).any():
            known = min(max(timeline.ages.size, 2), 3)
            result[early] = before_first_age(
                timeline, ages[early], whole[:known], np.diff(growth[:known])
            )
        if (between := partial & (nearest > 0)).any():
            cubic = scipy.interpolate.PchipInterpolator(np.log(timeline.maturity(whole)), growth)
            result[between] = cubic(np.log(timeline.maturity(ages[between])))
        return result

    @cached_property
    def _log_by_age(self) -> Floats:
        return self._log_growth_over(self.timeline.ages)

    def _log_growth_over(self, whole: Floats) -> Floats:
        growth = np.zeros(whole.size)
        self.log_factors(whole).cumsum(out=growth[1:])
        return growth
