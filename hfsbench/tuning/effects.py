"""Main effects: Taguchi's analysis of an array, and a fit to other trials. Smaller is better."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.shop.arrays import Floats, Ints
from hfsbench.tuning.arrays import OrthogonalArray
from hfsbench.tuning.factors import Factor, Values

_KNOTS = 4  # of the broken line that is fitted over a range
_RIDGE = 0.1  # a level that no trial came near then has no effect
_GRID = 50  # values of a range, over which its variance is taken


@dataclass(frozen=True)
class Design:
    """An array, and the levels of the factor in each of its columns."""

    array: OrthogonalArray
    levels: dict[str, list[Any]]

    @property
    def rows(self) -> list[Values]:
        """The factors' values in each row."""
        return [
            {name: self.levels[name][level] for name, level in zip(self.levels, row, strict=True)}
            for row in self.array.rows
        ]


@dataclass(frozen=True)
class Effect:
    """One factor's main effect on the rows' means or on their S/N.

    Attributes
    ----------
    by_level
        The mean over the rows at each level.
    delta, rank
        The range of ``by_level``, and its place among the factors', from 1.
    share
        The factor's part of the sum of squares between rows, from 0 to 1.
    """

    by_level: list[float]
    delta: float
    rank: int
    share: float


@dataclass(frozen=True)
class Effects:
    """The analysis of one array.

    Attributes
    ----------
    levels, rows
        The levels of each factor, and the factors' values in each row.
    row_means, row_sn
        Each row's mean response and S/N; None for a row without a result.
    means, sn
        The effect of each factor. ``sn`` is empty where the ratio is undefined.
    best_row
        The row with the lowest mean, counted from 0.
    by_means, by_sn
        The levels that the main effects choose.
    """

    array: str
    levels: dict[str, list[Any]]
    rows: list[Values]
    row_means: list[float | None]
    row_sn: list[float | None]
    means: dict[str, Effect]
    sn: dict[str, Effect]
    best_row: int
    by_means: Values
    by_sn: Values | None
    notes: list[str]

    @property
    def choice(self) -> Values:
        """The main-effects choice: by S/N where there is one."""
        return self.by_sn or self.by_means


def signal_to_noise(responses: Sequence[float]) -> float | None:
    """Return −10 log₁₀ of the mean square, or None where squaring would not keep the order."""
    if min(responses) < 0 or max(responses) == 0:
        return None
    return float(-10 * np.log10(np.mean(np.square(responses))))


def analyse(design: Design, responses: Sequence[Sequence[float]]) -> Effects:
    """Find the main effects from each row's replicates. A row that failed has none."""
    row_means = [float(np.mean(row)) if row else None for row in responses]
    row_sn = [signal_to_noise(row) if row else None for row in responses]
    measured = {row: mean for row, mean in enumerate(row_means) if mean is not None}
    ratios = [ratio for ratio in row_sn if ratio is not None]
    levels, notes = design.levels, []
    columns = dict(zip(levels, design.array.rows.T, strict=True))
    if missing := len(responses) - len(measured):
        notes.append(
            f"{missing} of {len(responses)} rows have no result and count as the worst that has "
            "one, so the main effects are approximate."
        )
    means, sn = _effects(columns, _filled(row_means, max(measured.values()))), {}
    if len(ratios) == len(measured):
        sn = _effects(columns, _filled(row_sn, min(ratios)))
    else:
        notes.append("S/N is undefined for negative responses or a row of zeros: the means decide.")
    return Effects(
        array=design.array.name,
        levels=levels,
        rows=design.rows,
        row_means=row_means,
        row_sn=row_sn,
        means=means,
        sn=sn,
        best_row=min(measured, key=measured.__getitem__),
        by_means={name: levels[name][np.argmin(each.by_level)] for name, each in means.items()},
        by_sn={name: levels[name][np.argmax(each.by_level)] for name, each in sn.items()} or None,
        notes=notes,
    )


def variance_shares(
    factors: list[Factor], rows: list[Values], responses: Floats
) -> dict[str, float]:
    """Fit main effects to rows that form no array, and return their shares of the variance.

    Optuna's own estimates mislead on TPE's crowded trials: PED-ANOVA gives next to nothing to a
    switch that decides everything. There are no shares if the rows cannot tell.
    """
    if len(rows) <= len(factors):
        return {}
    bases = [_basis(each, [row[each.name] for row in rows]) for each in factors]
    x = np.hstack(bases)
    x -= x.mean(axis=0)
    fitted = np.linalg.solve(
        x.T @ x + _RIDGE * np.eye(x.shape[1]), x.T @ (responses - responses[0])
    )
    effects = np.split(fitted, np.cumsum([basis.shape[1] for basis in bases])[:-1])
    variances = {
        each.name: float(np.var(_basis(each, each.levels(_GRID)) @ effect))
        for each, effect in zip(factors, effects, strict=True)
    }
    if not (total := sum(variances.values())):
        return {}
    names = sorted(variances, key=lambda name: -variances[name])
    return {name: variances[name] / total for name in names}


def _basis(factor: Factor, values: list[Any]) -> Floats:
    """Return ``[value, level]``: how much a value is each choice, or each knot of the range."""
    if factor.choices is not None:
        return np.array([[value == each for each in factor.choices] for value in values], float)
    scale = np.log if factor.log else np.array
    knots = np.linspace(scale(factor.low), scale(factor.high), _KNOTS)
    return np.column_stack([np.interp(scale(values), knots, row) for row in np.eye(_KNOTS)])


def _filled(values: Sequence[float | None], worst: float) -> Floats:
    return np.array([worst if value is None else value for value in values])


def _effects(columns: dict[str, Ints], values: Floats) -> dict[str, Effect]:
    # Equal costs differ in their last bits, which must not pass for an effect.
    noise, grand = 1e-12 * np.abs(values).max(), values.mean()
    total = np.square(values - grand).sum()
    by_level = {name: np.bincount(at, values) / np.bincount(at) for name, at in columns.items()}
    deltas = {name: float(np.ptp(each)) for name, each in by_level.items()}
    effects = {}
    for name, means in by_level.items():
        rank = 1 + sum(bool(other > deltas[name] + noise) for other in deltas.values())
        if deltas[name] <= noise:
            effects[name] = Effect([float(grand)] * len(means), 0.0, rank, 0.0)
        else:
            share = float(np.square(means[columns[name]] - grand).sum() / total)
            effects[name] = Effect(means.tolist(), deltas[name], rank, share)
    return effects
