"""MLflow's server with other first settings for a browser: ``mlflow server --app-name hfsbench``.

On a first visit the UI covers a quarter of the page with its chat assistant, and shows the menus
for language models. Only the browser's local storage holds these choices.
"""

from flask import Response, request
from mlflow.server import app as flask_app
from mlflow.server.fastapi_app import app

__all__ = ["app"]

_SCRIPT = b"""<script>try {
  localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] ??= "true";
  localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';
} catch {}</script>"""


@flask_app.after_request
def _add_first_settings(response: Response) -> Response:
    if request.path == "/" and response.status_code == 200:
        response.direct_passthrough = False
        response.set_data(response.get_data().replace(b"<head>", b"<head>" + _SCRIPT, 1))
    return response
