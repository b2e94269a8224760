"""The peer of benchmarks/sweeps.py: a stock Hydra application that logs through the fluent API.

It makes the same search, writes the same folder, and logs the same things, in batches where that
API has them. It pools no metrics and draws no chart.
"""

import time
from pathlib import Path
from typing import Any

import hydra
import mlflow
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from hfsbench.records.folder import write_run
from hfsbench.records.record import make_record
from hfsbench.runs.tasks import make_task
from hfsbench.runs.tracking import content
from hfsbench.search.execute import execute


@hydra.main("pkg://hfsbench.conf", "config", version_base="1.3")
def solve(cfg: DictConfig) -> None:
    """Make and log one run."""
    config: Any = OmegaConf.to_container(cfg, resolve=True)
    task, now = make_task(config), time.time()
    result = execute(task)
    record = make_record(task, result, "finished")
    record |= {"name": f"seed={cfg.seed}", "sweep": "bare", "started": now, "ended": time.time()}
    folder = Path(HydraConfig.get().runtime.output_dir)
    run = write_run(folder, record | {"config": config}, result)
    entry = content.describe_run(run)
    with mlflow.start_run(run_name=entry.name, tags=entry.tags | entry.fixed_tags):
        mlflow.log_params(entry.parameters)
        mlflow.log_metrics(entry.metrics)
        for point in run.trace():
            mlflow.log_metric("best_fitness", point.fitness, step=point.evaluations)
        mlflow.log_artifact(str(folder / "schedule.csv"))


if __name__ == "__main__":
    mlflow.set_tracking_uri(f"sqlite:///{Path('outputs/mlflow.db').absolute()}")
    mlflow.set_experiment("bare")
    solve()
