"""hfsbench's plugins for Hydra.

Hydra imports this module into every application, so it imports hfsbench only for those that use
its configs.
"""

import builtins
import itertools
from collections.abc import Sequence
from typing import Any

from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.plugins.launcher import Launcher
from hydra.plugins.search_path_plugin import SearchPathPlugin
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig, OmegaConf


class HfsbenchSearchPath(SearchPathPlugin):
    """Puts `OptionSource` and the user's folders on a search path that has hfsbench's configs."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        paths = [element.path for element in search_path.get_path()]
        if "pkg://hfsbench.conf" in paths or "pkg://hfsbench/conf" in paths:
            from hfsbench.config import options

            options.extend_search_path(search_path)


class OptionSource(ConfigSource):
    """Serves the options that have no file: entry points, built-in instances and paths."""

    def __init__(self, provider: str, path: str) -> None:
        from hfsbench.config import options

        super().__init__(provider, path)
        self._options = options.OptionCatalogue(with_defaults=self.path == options.WITH_DEFAULTS)

    @staticmethod
    def scheme() -> str:
        return "hfsbench"

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return config_path.rstrip("/") in self._options.groups

    def is_config(self, config_path: str) -> bool:
        return self._options.has(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        node, package = self._options.load(config_path)
        config = OmegaConf.create(node)
        return ConfigResult(self.provider, self.full_path(), config, {"package": package})

    # From Python 3.14 a bare `list` would mean this method, and pickling a preempted job fail.
    def list(self, config_path: str, results_filter: ObjectType | None) -> builtins.list[str]:
        if results_filter == ObjectType.GROUP:
            return []
        return self._options.names(config_path.rstrip("/"))


class GridSweeper(Sweeper):
    """Launches every combination at once, without composing each as the basic sweeper does."""

    def __init__(self, **settings: Any) -> None:
        """Take the basic sweeper's settings, which the command has already applied."""

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self.launcher = Plugins.instance().instantiate_launcher(
            hydra_context, task_function, config
        )

    def sweep(self, arguments: list[str]) -> Sequence[JobReturn]:
        assert self.launcher is not None
        axes = []
        for override in OverridesParser.create().parse_overrides(arguments):
            if override.is_sweep_override():
                key = override.get_key_element()
                axes.append([f"{key}={value}" for value in override.sweep_string_iterator()])
            else:
                axes.append([str(override.input_line)])
        return self.launcher.launch(list(itertools.product(*axes)), initial_job_idx=0)


class BatchLauncher(Launcher):
    """Hands a sweeper's whole batch to hfsbench's task function, which runs it in the executor."""

    def __init__(self, **settings: Any) -> None:
        """Take the settings of the user's launcher, which the executor starts by itself."""

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._run_batch = task_function

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        return self._run_batch(job_overrides)
