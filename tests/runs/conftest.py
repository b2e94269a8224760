from mlflow_tools import postgres, team_server  # noqa: F401
from sweep_tools import database, moody, start  # noqa: F401
