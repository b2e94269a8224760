"""Loading OR-Tools, which is optional, or saying how to install it."""

import json
import re
from importlib import import_module, metadata
from importlib.util import find_spec
from urllib.parse import urlparse
from urllib.request import url2pathname

from hfsbench import InputError


def load_ortools() -> None:
    """Import the solver and all that uses it."""
    try:
        import_module("ortools.sat.python.cp_model")
    except ImportError as error:
        is_absent = isinstance(error, ModuleNotFoundError) and "ortools" in str(error.name)
        fault = "is not installed" if is_absent else f"does not load ({error})"
        raise InputError(f"OR-Tools {fault}. Install it with: {install_command()}") from None
    import_module("hfsbench_algorithms.cpsat.phases")


def install_command() -> str:
    """Name the extra by the folder that hfsbench came from, since no package index has it."""
    pip = "pip" if find_spec("pip") else "uv pip"
    origin = json.loads(metadata.distribution("hfsbench").read_text("direct_url.json") or "{}")
    folder = url2pathname(urlparse(origin.get("url", "")).path)
    if "dir_info" not in origin or re.search(r'["“”„$`!%]', folder):  # shells differ on these
        return f'{pip} install "ortools>=9.15"'
    editable = "-e " if origin["dir_info"].get("editable") else ""
    return f'{pip} install {editable}"{folder}[cpsat]"'
