"""The process that `compile_in_background` starts. It ends early if its standard input closes."""

import os
import pickle
import sys
from importlib import import_module
from threading import Thread


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    Thread(target=_end_with_parent, daemon=True).start()
    for request in sys.argv[1:]:
        module, name, signature = pickle.loads(bytes.fromhex(request))
        getattr(import_module(module), name).compile(signature)
    os._exit(0)  # tearing numba down would keep a core from the run
