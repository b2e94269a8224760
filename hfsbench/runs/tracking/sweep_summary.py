"""A sweep in MLflow: the view that compares its runs, and a summary with its ranking and report."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from hfsbench.analysis.ranking_table import RankingTable, ranking_table
from hfsbench.analysis.run_set import Comparison, RunSet, make_run_set
from hfsbench.analysis.words import many
from hfsbench.costs.metrics import METRICS
from hfsbench.costs.weights import is_close
from hfsbench.records.folder import StoredRun
from hfsbench.records.indicators import INDICATORS, value_of
from hfsbench.records.labels import algorithm_name
from hfsbench.records.pooling import problem_key
from hfsbench.records.record import has_valid_result
from hfsbench.records.store.keys import DESCRIPTION, GROUP, KIND, SUMMARIES
from hfsbench.records.sweep_folder import is_stage
from hfsbench.runs.tracking import content, markdown, views
from hfsbench.runs.tracking.content import STAR, MlflowRun
from hfsbench.runs.tracking.groups import best_runs, describe_mean, make_groups, standings_of
from hfsbench.runs.tracking.landing import STAGE_OF, list_latest, summary_tags
from hfsbench.runs.tracking.markdown import escape, link
from hfsbench.runs.tracking.mirror import Mirror, batch_filter

REPORT = Path("report", "report.html")
_ROWS_ON_A_SCREEN = 12
_MOST_IN_A_HEADLINE = 6


class SweepSummary:
    """Sums up all the runs of one sweep, given in the order of its plan."""

    def __init__(self, mirror: Mirror, folder: Path, runs: Sequence[StoredRun]) -> None:
        self._mirror, self._folder, self._runs = mirror, folder, runs
        self._batch = content.batch_id(content.slot_of(runs[0].record))
        self._name = content.batch_name(runs[0])
        self._ended = max(run.record["ended"] for run in runs)
        self._groups = make_groups(runs)
        self.best = best_runs(runs)
        self.standings = standings_of(self._groups, self.best)

    @property
    def is_in_mlflow(self) -> bool:
        """Whether MLflow has a summary of this sweep."""
        return self._mirror.run_id(SUMMARIES, f"{self._batch}/") is not None

    def publish(self, on_step: Callable[[], None]) -> str:
        """Write the view and the summary. Return the page to open: for a stage, that of all."""
        slots = [f"{self._batch}/"]
        if self._needs_means:
            for label, group in self._groups.items():
                members = [content.describe_run(run, self.standings[run.folder]) for run in group]
                mean = describe_mean(label, members)
                pattern = _pattern(mean.tags[GROUP])
                condition = f"{batch_filter(self._batch)} and tags.{GROUP} LIKE '{pattern}'"
                runs = views.filter_page(self._mirror.experiment_id(""), condition)
                about = f"The means of {link(many(len(group), 'run'), runs)}."
                self._mirror.put(replace(mean, fixed_tags={DESCRIPTION: about}))
                slots.append(mean.slot)
                on_step()
        self._mirror.keep_only(SUMMARIES, self._batch, slots)
        views.save_view(self._mirror.client, self._view_experiment, self._view())
        self.describe()
        if self._experiment_key is None:
            return self._page
        summaries = self._mirror.experiment_id(SUMMARIES)
        views.save_view(self._mirror.client, summaries, self._stages_view(self._experiment_key))
        return views.view_page(summaries, self._experiment_key)

    def describe(self, report: Path | None = None) -> None:
        """Write the summary, with a report: this one, or else the one in the sweep's folder."""
        home = self._folder.parent if self._experiment_key else self._folder
        reports = [report, self._folder / REPORT, home / REPORT]
        report = next((path for path in reports if path and path.is_file()), None)
        mirror, summaries = self._mirror, self._mirror.experiment_id(SUMMARIES)
        summary = MlflowRun(
            slot=f"{self._batch}/",
            attempt=self._batch,
            name=f"sweep {self._name}",
            suffix=SUMMARIES,
            started=min(run.record["started"] for run in self._runs),
            ended=self._ended,
        )
        own = mirror.reserve(summary)
        links = [link("compare", self._page), link("ranking", views.run_page(summaries, own))]
        if report:
            name = "report" if report.stat().st_mtime >= self._ended else "earlier report"
            links.append(link(name, views.run_page(summaries, own, report.name)))
        headline = " · ".join([self._headline(), *links])
        tags = {
            **summary_tags("sweep", headline, self._page, self._ended),
            "sweep": self._runs[0].record["sweep"],
            "folder": self._folder.absolute(),
            DESCRIPTION: markdown.document(self._paragraphs([links[0], *links[2:]])),
        }
        if self._experiment_key:
            tags |= {STAGE_OF: self._experiment_key, "ranking": self._ranking(str)}
        files = {report: ""} if report else {}
        mirror.put(replace(summary, tags=content.as_text(tags), files=files, files_change=True))
        for experiment in (mirror.experiment_id(""), summaries):
            list_latest(mirror.client, summaries, "sweep", experiment)

    @property
    def _needs_means(self) -> bool:
        """Whether the UI would load only a part of some group, and show that part's mean."""
        return len(self._runs) > max(views.LOADED_AT_ONCE, len(self._groups))

    @property
    def _view_experiment(self) -> str:
        return self._mirror.experiment_id(SUMMARIES if self._needs_means else "")

    @property
    def _page(self) -> str:
        return views.view_page(self._view_experiment, self._batch)

    @cached_property
    def _experiment_key(self) -> str | None:
        """What the stages of one experiment share."""
        if not is_stage(self._folder):
            return None
        return hashlib.sha256(bytes(self._folder.absolute().parent)).hexdigest()[:32]

    @cached_property
    def _run_set(self) -> RunSet:
        return make_run_set(self._runs)

    @cached_property
    def _rankings(self) -> list[RankingTable]:
        return list(filter(None, map(ranking_table, self._run_set.comparisons)))

    def _view(self) -> views.View:
        columns, bars = ["fitness", "cpu_time", *METRICS], ("fitness", "cpu_time")
        if indicator := self._run_set.indicator:
            columns = list(dict.fromkeys([indicator.name, *INDICATORS]))[:4] + columns[:2]
            bars = (indicator.name, "cpu_time")
        view = views.View(
            key=self._batch,
            name=f"Sweep {self._name}",
            created=self._ended,
            condition=batch_filter(self._batch),
            columns=views.metric_columns(*columns),
            bars=bars,
        )
        if self._needs_means:
            return replace(
                view,
                name=f"Means of sweep {self._name}",
                condition=f"{view.condition} and tags.{KIND} = 'mean'",
                columns=view.columns | views.metric_columns("runs", width=70),
                name_width=view.name_width - 70,
            )
        shown = list(self._groups)[: views.LOADED_AT_ONCE]
        labels = [content.group_tag(label, self._runs[0]) for label in shown]
        fits = len(labels) == 1 or len(labels) + len(self._runs) <= _ROWS_ON_A_SCREEN
        closed = [] if fits else labels
        return replace(view, is_grouped=True, closed_groups=closed, fitness_range=self._range())

    def _stages_view(self, key: str) -> views.View:
        return views.View(
            key=key,
            name=f"Stages of {self._name.rpartition('/')[0]}",
            created=self._ended,
            condition=f"tags.`{STAGE_OF}` = '{key}'",
            order="attributes.start_time",
            columns={"tags.`ranking`": 560},
            has_curves=False,
        )

    def _range(self) -> tuple[float, float] | None:
        """Span the curves, from the highest first result to the lowest last one."""
        loaded = self._runs[: views.LOADED_AT_ONCE]
        values = {point.fitness for run in loaded for point in content.trace(run)}
        if len(values) < 2:
            return None
        margin = (max(values) - min(values)) / 20
        return min(values) - margin, max(values) + margin

    def _headline(self) -> str:
        return f"**Sweep {escape(self._name)}**, {self._ranking(escape)}"[:1000]

    def _ranking(self, written: Callable[[str], str]) -> str:
        start = many(len(self._runs), "run")
        comparisons, tables = self._run_set.comparisons, self._rankings
        if len(comparisons) != 1 or not tables:
            return start
        rows = tables[0].rows
        places = [f"{place}. {written(entry)}" for place, entry, *_ in rows[:_MOST_IN_A_HEADLINE]]
        if len(rows) > len(places):
            places.append("…")
        caveat = " (see its warnings)" if tables[0].remarks else ""
        criterion = comparisons[0].criterion
        return f"{start}, ranked by mean {criterion}{caveat}: {', '.join(places)}"

    def _paragraphs(self, links: list[str]) -> Iterator[str]:
        yield " · ".join([self._headline(), *links])
        if left_out := sum(not has_valid_result(run.record) for run in self._runs):
            yield f"Left out, as infeasible or not finished: {many(left_out, 'run')}."
        for table in self._rankings:
            yield f"**{escape(table.title)}**"
            yield markdown.table(table.header, ([*map(escape, row)] for row in table.rows))
            yield from map(escape, table.remarks)
        for comparison in self._run_set.comparisons:
            if comparison.solved:
                yield f"**Mean {comparison.criterion}, cost={escape(comparison.cost)}**"
                header = ["instance", *map(escape, comparison.entries), f"{STAR}best run"]
                yield markdown.table(header, self._mean_rows(comparison))

    def _mean_rows(self, comparison: Comparison) -> Iterator[list[str]]:
        best = {problem_key(run.record): run.record for run in self.best}
        for problem in comparison.solved:
            lowest, cells = min(problem.mean_scores.values(), default=0), [escape(problem.name)]
            for mean in map(problem.mean_scores.get, comparison.entries):
                text = markdown.number(None if mean is None else problem.shown(mean))
                cells.append(f"**{text}**" if mean is not None and is_close(mean, lowest) else text)
            record = best[problem_key(problem.best.record)]
            value = value_of(record, problem.indicator) if problem.indicator else record["fitness"]
            text = "-" if value is None else f"{value:.7g}"
            text += f" ({algorithm_name(record)}, seed {record['seed']})"
            run_id = self._mirror.run_id("", content.slot_of(record)) or ""
            page = views.run_page(self._mirror.experiment_id(""), run_id, "")
            yield [*cells, link(text, page) if run_id else escape(text)]


def _pattern(label: str) -> str:
    """MLflow's filters cannot hold a quote, so let any sign stand in its place."""
    return label.translate(str.maketrans("'\"\\%", "____"))
