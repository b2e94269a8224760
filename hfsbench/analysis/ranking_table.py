"""The table with which a sweep ends, as the terminal and MLflow both show it."""

from dataclasses import dataclass
from statistics import fmean

from hfsbench.analysis.caveats import fairness, unmeasured
from hfsbench.analysis.ranking import rank_entries, ranks
from hfsbench.analysis.run_set import Comparison
from hfsbench.analysis.words import digits, many, series


@dataclass(frozen=True)
class RankingTable:
    """Rows under a header, and the sentences that follow them."""

    title: str
    header: list[str]
    rows: list[list[str]]
    remarks: list[str]


def ranking_table(comparison: Comparison) -> RankingTable | None:
    """Rank the entries, if there are several and any has a result."""
    if len(comparison.entries) < 2 or not (ranking := rank_entries(comparison)).entries:
        return None
    rows, response = [], comparison.response
    places = ranks([ranking.rank[entry] for entry in ranking.entries])
    for entry, place in zip(ranking.entries, places, strict=True):
        times = [run.record["cpu_time"] for each in ranking.problems for run in each.runs[entry]]
        figures = f"{ranking.rank[entry]:.2f}", response.write(ranking.merit[entry])
        effort = digits(fmean(times), 3)
        rows.append(
            [str(places.index(place) + 1), entry, *figures, str(ranking.firsts[entry]), effort]
        )
    where = many(len(comparison.problems), "instance")
    if len(ranking.problems) < len(comparison.problems):
        where = f"{len(ranking.problems)} of {where}"
    remarks = [f"Warning: {caveat}" for caveat in (*fairness(comparison), *unmeasured(comparison))]
    if unranked := [entry for entry in comparison.entries if entry not in ranking.rank]:
        remarks.insert(0, f"Not ranked, for lack of results: {series(unranked)}.")
    title = f"Ranking by mean {comparison.criterion} on {where}, cost={comparison.cost}"
    header = ["rank", "algorithm", "mean rank", response.heading, "times first", "CPU s"]
    return RankingTable(title, header, rows, remarks)
