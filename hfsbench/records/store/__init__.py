"""MLflow's store: where it is and, in the modules, how it is opened and what its keys are."""

import os
from dataclasses import dataclass
from pathlib import Path

from hfsbench.records.sweep_folder import OUTPUTS

SQLITE = "sqlite:///"


@dataclass(frozen=True)
class Tracking:
    """The config group ``tracking``."""

    enabled: bool = True
    uri: str | None = None
    experiment: str = "hfsbench"

    @property
    def address(self) -> str:
        """Where the store is."""
        given = self.uri or os.environ.get("MLFLOW_TRACKING_URI")
        return given or address_of((OUTPUTS / "mlflow.db").absolute())

    @property
    def database(self) -> Path | None:
        """The SQLite file, if the store is one."""
        address = self.address
        return Path(address[len(SQLITE) :]).absolute() if address.startswith(SQLITE) else None

    @property
    def is_served(self) -> bool:
        """Whether the store is behind a tracking server, which has a UI of its own."""
        return self.address.startswith(("http://", "https://"))


def address_of(database: Path) -> str:
    """Avoid the signs that SQLAlchemy reads as a URL's, and that MLflow would not unquote."""
    return f"{SQLITE}{os.path.relpath(database) if {'%', '?'} & set(str(database)) else database}"
