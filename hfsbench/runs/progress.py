"""How sweeps, studies and experiments tell of their progress."""

import sys

from hfsbench.records.folder import StoredRun


class Progress:
    """Whoever shows progress. This one shows nothing."""

    def begin(self, stage: str, total: int = 0) -> None:
        """Start to count anew, for a stage of at most so many runs."""

    def extend(self, total: int, done: int = 0) -> None:
        """Expect so many more runs, of which some were done before."""

    def advance(self, count: int, note: str = "") -> None:
        """Count runs that are made or need not be, with a note to show beside the stage."""

    def finished(self, run: StoredRun) -> None:
        """Count a run that the user wants to hear of by name."""

    def tick(self) -> None:
        """Take note that time passes."""

    def show(self, work: str, done: int, total: int) -> None:
        """Show how far some other work is, such as logging once all runs are made."""

    def tell(self, message: str, style: str = "") -> None:
        """Tell the user something."""

    def warn(self, message: str) -> None:
        """Tell the user of trouble that stops nothing."""
        self.tell(f"Warning: {message}", "yellow")


def is_compiling() -> bool:
    """Tell whether any process is compiling into the cache, if this one uses kernels at all."""
    if "hfsbench.kernels.evaluator" not in sys.modules:  # asking would load numba for nothing
        return False
    from hfsbench.kernels import compiling

    return compiling.is_compiling()
