"""The factorial analysis of variance (ANOVA), for balanced and unbalanced designs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from scipy import stats

from hfsbench.analysis.factors import Level, order
from hfsbench.analysis.significance import ALPHA, t_quantile
from hfsbench.shop.arrays import Floats, Ints

Term = tuple[str, ...]  # a factor, or an interaction of several
Design = Mapping[str, Sequence[Level]]  # each factor's level in each observation
_ROUNDING = 1e-12  # a sum of squares below this share of the total is 0
_MOST_FOR_SHAPIRO = 5_000  # past this, its p-value is not accurate


class FTest(NamedTuple):
    """A row of the table. F and p are None if no residual variation is left to test against."""

    squares: float
    df: int
    f: float | None
    p: float | None


class AssumptionTest(NamedTuple):
    """The test of an assumption."""

    assumption: str
    test: str
    statistic: float | None
    p: float


class LinearModel:
    """A least-squares fit of factors and their interactions.

    A factor's lowest level is its baseline. Each column is centred, so a main effect's coefficient
    is a difference of marginal means, and an interaction's a difference of such differences.

    Parameters
    ----------
    values, design
        The response and the levels of each observation.
    candidates
        Groups of terms, of rising order. A group enters only if the design can tell each of its
        effects from the others, and leaves a degree of freedom for the residual.
    blocks
        The block of each observation, which gets a mean of its own.
    """

    def __init__(
        self,
        values: Sequence[float],
        design: Design,
        candidates: Iterable[Sequence[Term]],
        blocks: Sequence[Level] | None = None,
    ) -> None:
        self.values = np.array(values, float)
        codes = [_codes(blocks or [0] * len(values)), *map(_codes, design.values())]
        # Observations with the same levels are one weighted row, however many runs there are.
        cells, cell_of, self._counts = np.unique(
            np.transpose(codes), axis=0, return_inverse=True, return_counts=True
        )
        self._blocks, self._codes = cells[:, 0], dict(zip(design, cells.T[1:], strict=True))
        means = np.bincount(cell_of, self.values) / self._counts
        self._response = self._within_blocks(means[:, None])
        self.df = len(values) - int(self._blocks.max()) - 1
        self.terms: list[Term] = []
        for group in candidates:
            self._try(group)
        misfit = _residuals(self._matrix(self.terms), self._response)[:, 0] / np.sqrt(self._counts)
        self.residuals: Floats = self.values - (means - misfit)[cell_of]
        self._zero = _ROUNDING * max(len(values) * self.values.var(), _ROUNDING)
        self.squares = self._rounded(_squares(self.residuals))

    @property
    def variance(self) -> float:
        """The residual mean square."""
        return self.squares / self.df if self.df else 0.0

    def test_term(self, term: Term) -> FTest:
        """Test a term after all those that do not contain it, which is type II."""
        others = [each for each in self.terms if not set(term) <= set(each)]
        without, with_it = (
            _squares(_residuals(self._matrix(terms), self._response))
            for terms in (others, [*others, term])
        )
        return self.test(without - with_it, _columns(self._codes, term).shape[1])

    def test(self, squares: float, df: int) -> FTest:
        """Set a sum of squares against the residual's."""
        squares = self._rounded(squares)
        if not self.variance:
            return FTest(squares, df, None, None)
        f = squares / df / self.variance
        return FTest(squares, df, f, float(stats.f.sf(f, df, self.df)))

    def effects(self) -> dict[Term, list[tuple[float, float]]]:
        """Return each term's coefficients, with the half-widths of their confidence intervals."""
        matrix = self._matrix(self.terms)
        inverse = np.linalg.inv(matrix.T @ matrix)
        estimates = (inverse @ matrix.T @ self._response)[:, 0]
        margins = t_quantile(self.df) * np.sqrt(self.variance * inverse.diagonal())
        pairs = zip(estimates.round(10).tolist(), margins.tolist(), strict=True)
        return {t: [next(pairs) for _ in _columns(self._codes, t).T] for t in self.terms}

    def checks(self, groups: Sequence[Level], cells: Sequence[Level]) -> list[AssumptionTest]:
        """Test the assumptions, as far as the data allow.

        Parameters
        ----------
        groups
            Those among which the residuals' variance should be equal.
        cells
            The observations that differ only in their seeds. If they share more than the model
            explains, their residuals are not independent.
        """
        residuals = self.residuals
        if not self.variance or len(residuals) < 3:
            return []
        if len(residuals) <= _MOST_FOR_SHAPIRO:
            name, normal = "Shapiro–Wilk", stats.shapiro(residuals)
        else:
            name, normal = "D'Agostino–Pearson", stats.normaltest(residuals)
        found = [AssumptionTest("normality", name, *map(float, normal))]
        codes = _codes(groups)
        samples = [residuals[codes == code] for code in range(codes.max() + 1)]
        spreads = [np.abs(sample - np.median(sample)) for sample in samples]
        if (
            len(samples) > 1
            and min(map(len, samples)) > 2
            and any(own.var() > self._zero for own in spreads)
        ):
            equal = stats.levene(*samples, center="median")
            found.append(
                AssumptionTest("equal variances", "Levene, about medians", *map(float, equal))
            )
        codes = _codes(cells)
        means = np.bincount(codes, self.values) / np.bincount(codes)
        pure, pure_df = self._rounded(_squares(self.values - means[codes])), len(codes) - len(means)
        if 0 < pure_df < self.df:
            lack, lack_df = self._rounded(self.squares - pure), self.df - pure_df
            f = lack / lack_df / (pure / pure_df) if pure else None
            p = 0.0 if f is None else float(stats.f.sf(f, lack_df, pure_df))
            found.append(AssumptionTest("independence", "lack of fit", f, p))
        return found

    def _try(self, group: Sequence[Term]) -> None:
        wanted = [*self.terms, *group]
        lower = ({*term} - {name} for term in group for name in term if len(term) > 1)
        if not group or not all(each in map(set, wanted) for each in lower):
            return
        added = sum(math.prod(int(self._codes[name].max()) for name in term) for term in group)
        if added < min(self.df, len(self._counts)):
            matrix = self._matrix(wanted)
            if np.linalg.matrix_rank(matrix, tol=1e-8) == matrix.shape[1]:
                self.terms, self.df = wanted, self.df - added

    def _matrix(self, terms: Sequence[Term]) -> Floats:
        return self._within_blocks(_matrix(self._codes, terms, len(self._counts)))

    def _within_blocks(self, columns: Floats) -> Floats:
        """Take away each block's mean, and weigh each row by its observations."""
        sums = np.zeros((self._blocks.max() + 1, columns.shape[1]))
        np.add.at(sums, self._blocks, columns * self._counts[:, None])
        means = sums / np.bincount(self._blocks, self._counts)[:, None]
        return (columns - means[self._blocks]) * np.sqrt(self._counts)[:, None]

    def _rounded(self, squares: float) -> float:
        return squares if squares > self._zero else 0.0


def mixed_p(
    means: Floats, between: Design, within: Design, terms: Sequence[Term], term: Term
) -> float | None:
    """Test a term with the instances as subjects, by Greenhouse and Geisser's (1959) correction.

    Parameters
    ----------
    means
        The mean response, ``[instance, entry]``.
    between, within
        The factors of the instances, and those of the entries.
    terms
        All those of the model.
    """
    instances, entries = means.shape
    of_instances = {name: _codes(levels) for name, levels in between.items()}
    of_entries = {name: _codes(levels) for name, levels in within.items()}

    def split(term: Term) -> tuple[Term, Term]:
        return tuple(n for n in term if n in within), tuple(n for n in term if n in between)

    inner, outer = split(term)
    parts = [((), ()), *map(split, terms)]
    lower = [own for own, other in parts if not other and not set(inner) <= set(own)]
    columns = _residuals(_matrix(of_entries, lower, entries), _columns(of_entries, inner))
    contrasts = means @ np.linalg.qr(columns)[0] if inner else means.mean(axis=1, keepdims=True)
    peers = [other for own, other in parts if own == inner]
    others = [each for each in peers if not set(outer) <= set(each)]
    without, with_it, error = (
        _residuals(_matrix(of_instances, own, instances), contrasts)
        for own in (others, [*others, outer], peers)
    )
    df = _matrix(of_instances, [outer], instances).shape[1]
    error_df = instances - _matrix(of_instances, peers, instances).shape[1]
    if error_df < 1 or _squares(error) <= _ROUNDING * _squares(means - means.mean()):
        return None
    f = max(_squares(without) - _squares(with_it), 0) / df / (_squares(error) / error_df)
    dimensions = _squares(error) ** 2 / _squares(error.T @ error)  # ε × the contrasts
    return float(stats.f.sf(f, dimensions * df, dimensions * error_df))


@cache
def tukey_quantile(means: int, df: int) -> float:
    """Return the factor from a standard error to the half-width of Tukey's HSD interval."""
    if means == 2:  # the same, without a numerical integral
        return t_quantile(df) / math.sqrt(2)
    return float(stats.studentized_range.ppf(1 - ALPHA, means, df)) / 2


def _codes(levels: Sequence[Level]) -> Ints:
    rising = sorted(dict.fromkeys(levels), key=order)
    numbers = {level: number for number, level in enumerate(rising)}
    return np.array([numbers[level] for level in levels])


def _columns(codes: Mapping[str, Ints], term: Term) -> Floats:
    """Return a term's columns, in which the last factor's level changes fastest."""

    def product(left: Floats, right: Floats) -> Floats:
        return (left[:, :, None] * right[:, None, :]).reshape(len(right), -1)

    sizes = [codes[name].max() + 1 for name in term]
    own = [(np.eye(n)[:, 1:] - 1 / n)[codes[name]] for name, n in zip(term, sizes, strict=True)]
    return reduce(product, own, np.ones((len(next(iter(codes.values()), [0])), 1)))


def _matrix(codes: Mapping[str, Ints], terms: Sequence[Term], rows: int) -> Floats:
    columns = (_columns(codes, term) if term else np.ones((rows, 1)) for term in terms)
    return np.hstack([np.empty((rows, 0)), *columns])


def _residuals(matrix: Floats, values: Floats) -> Floats:
    return values - matrix @ np.linalg.lstsq(matrix, values)[0]


def _squares(values: Floats) -> float:
    return float(np.sum(values**2))
