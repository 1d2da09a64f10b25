"""A joint fit's patterns and tables."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from xlldf.arrays import Mask
from xlldf.layers.conversion import LayerBasis, LayerLike, convert_counts, convert_layer
from xlldf.layers.converted import Converted
from xlldf.layers.development import MEASURES
from xlldf.layers.joint_likelihood import Conversion, Observed
from xlldf.layers.joint_search import Estimate
from xlldf.layers.layer import Layer
from xlldf.notes import Noted, warning
from xlldf.patterns import Pattern
from xlldf.refusal import one_of
from xlldf.table import Entry, Table

_NOTED_MISS = 1.25


@dataclass(frozen=True, eq=False)
class LayerFit(Noted):
    """The base layer's curves, and through them those of any layer, fitted or not."""

    base: Pattern
    counts: Pattern
    basis: LayerBasis
    base_layer: Layer
    conversion: Conversion
    estimate: Estimate

    @property
    def count_retention(self) -> float | None:
        """The retention of the counts, if it is not the base layer's."""
        return self.basis.count_retention

    def pattern(
        self,
        layer: LayerLike | None = None,
        measure: str = "losses",
        layer_year: float | None = None,
    ) -> Converted:
        """The `losses` or the `counts` of a layer, or else of the base layer. After a fit by year
        it is for `layer_year`, or else the base year."""
        converted = self._converted(layer, one_of("measure", measure, MEASURES), layer_year)
        return converted.with_notes(*self._misses)

    def table(self) -> Table:
        """A row for each triangle, or each of its years: its layer, its factors and its tail."""
        rows: list[list[Entry]] = [
            [name, *pattern.factors.tolist(), pattern.tail]
            for patterns in self._fitted
            for name, pattern in patterns.items()
        ]
        return Table(rows, ["Layer", *self.base.timeline.intervals(), "Tail"], self.notes)

    def working(self) -> Table:
        """Each triangle's actual and fitted factors, with its weight and its spread."""
        cov, rows = self.estimate.cov.tolist(), list[list[Entry]]()
        spreads: list[list[Entry]] = [[i, cov[-1], None] for i in cov[:-1]]
        spreads += [[None, None, dispersion] for dispersion in self.estimate.dispersions.tolist()]
        for data, patterns, spread in zip(
            self.conversion.observed, self._fitted, spreads, strict=True
        ):
            for name, pattern in patterns.items():
                rows += [[name, *row, data.weight, *spread] for row in pattern.table().rows]
        header = ["Layer", *pattern.table().header, "Weight", "I", "J", "Dispersion"]
        return Table(rows, header, self.notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """The base curve's notes, and what to doubt in the other layers."""
        severity = self.conversion.growth.severity
        terms = np.hstack([[d.layer.retention, d.layer.limit] for d in self.conversion.observed])
        return tuple(dict.fromkeys([*self.pattern().notes[1:], *severity.notes(*terms)]))

    @cached_property
    def _fitted(self) -> list[dict[str, Converted]]:
        """For each triangle, the pattern of each of its years under a name, beside its own data."""

        def of_year(data: Observed, year: float | None, members: Mask) -> tuple[str, Converted]:
            pattern = self._converted(data.layer, MEASURES[data.is_counts], year)
            links = replace(data.links, kept=data.links.kept & members)
            return data.name + ("" if year is None else f" in {year:g}"), replace(
                pattern, links=links
            )

        return [
            dict(
                of_year(data, *pair)
                for pair in zip(data.by_year or [None], data.members, strict=True)
            )
            for data in self.conversion.observed
        ]

    @cached_property
    def _misses(self) -> list[str]:
        """A thin layer may lie far from its curve, which is worth a note but no refusal."""
        pairs = zip(self.conversion.observed, self._fitted, strict=True)
        others = (pair for pair in pairs if pair[0].links is not self.base.links)
        return [note for data, patterns in others for note in _miss(data, patterns.values())]

    def _converted(self, layer: LayerLike | None, measure: str, year: float | None) -> Converted:
        return (convert_layer if measure == "losses" else convert_counts)(
            self.base,
            self.counts,
            self.conversion.growth.severity,
            self.base_layer,
            self.base_layer if layer is None else layer,
            layer_year=self.basis.base_year if year is None else year,
            **asdict(self.basis),
        )


def _miss(data: Observed, patterns: Iterable[Pattern]) -> list[str]:
    links = data.links
    fitted = links.with_losses
    excess = np.array([pattern.factors - 1 for pattern in patterns])
    expected = (data.totals(links.before) * excess)[:, fitted].sum()
    actual = links.development[fitted].sum()
    if expected / _NOTED_MISS <= actual <= expected * _NOTED_MISS:
        return []
    return [
        warning(
            f"The triangle of {data.name} developed by {actual:,.0f} where the fit expects "
            f"{expected:,.0f}. Unless the layer is thin, check the severity and the counts."
        )
    ]
