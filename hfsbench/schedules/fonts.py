"""The fonts that a figure needs for its users' names."""

from collections.abc import Iterable

from matplotlib import font_manager

_FONT = "DejaVu Sans"


def fonts_for(texts: Iterable[str]) -> list[str]:
    """Add installed fonts for the letters that matplotlib's own lacks, such as Chinese ones."""
    fonts = [_FONT]
    lacking = {ord(letter) for text in texts for letter in text if letter.isprintable()}
    lacking -= _letters(font_manager.findfont(_FONT))
    for font in font_manager.fontManager.ttflist if lacking else ():
        is_plain = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        if lacking and is_plain and lacking & _letters(font.fname):
            fonts.append(font.name)
            lacking -= _letters(font.fname)
    return fonts


def _letters(path: str) -> set[int]:
    try:
        return set(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # a font that was removed or is damaged
        return set()
