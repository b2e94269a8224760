"""A figure as the content of a file."""

import io
import warnings
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image


def picture(draw: Callable[[], Figure], kind: str, title: str) -> tuple[bytes, bool]:
    """Return a ``png``, ``svg`` or ``pdf``, and whether no font had some of its letters."""
    content = io.BytesIO()
    # Names stay text that can be searched for, and no matplotlibrc sends them through TeX.
    settings = matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "text.usetex": 0})
    with settings, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = draw()
        if kind == "svg":  # its viewer may lack our fonts
            for text in figure.findobj(Text):
                text.set_fontfamily([*text.get_fontfamily(), "sans-serif"])
        figure.savefig(content, format=kind, dpi=150, metadata={"Title": title})
    lacks_letters = any("missing from font" in str(each.message) for each in caught)
    return content.getvalue(), lacks_letters and kind != "svg"


def stacked(pictures: Sequence[bytes]) -> bytes:
    """Join PNG files into one, each below the last and all as wide as the first."""
    images = [Image.open(io.BytesIO(each)) for each in pictures]
    width = images[0].width
    scaled = [image.resize((width, image.height * width // image.width)) for image in images]
    content = io.BytesIO()
    Image.fromarray(np.vstack([np.asarray(each) for each in scaled])).save(content, "png")
    return content.getvalue()
