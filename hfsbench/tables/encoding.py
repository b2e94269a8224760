"""From the bytes of a text file to its text."""

import codecs

from hfsbench.errors import InputError

# What spreadsheet programs write. A table has too few words to choose among all encodings.
_ENCODINGS = (
    *("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "mac_roman", "cp850"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "cp949", "gb18030", "big5"),
)


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, and the encoding if that had to be guessed."""
    name = encoding or _detect(content)
    try:
        text = content.decode(name).lstrip("\ufeff")
    except LookupError:
        raise InputError(f"Unknown instance.encoding '{name}'. Try cp1252 or utf-8.") from None
    except ValueError:
        raise InputError(f"The file is not {name} text, or is cut short.") from None
    return text, "" if encoding or name.startswith("utf") else name


def _detect(content: bytes) -> str:
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8"
    start = 0
    try:
        content.decode("utf-8")
        if 0 not in content[:2]:  # UTF-16 may be valid as UTF-8 too
            return "utf-8"
    except UnicodeDecodeError as error:
        start = max(0, error.start - 200) // 4 * 4  # chardet reads only the first lines
    import chardet

    found = chardet.detect(content[start:], include_encodings=_ENCODINGS, compat_names=False)
    if found["encoding"] is None:
        raise InputError(
            "This is neither text nor an .xlsx, .xls or .ods workbook. If it is text, save it "
            "as UTF-8."
        )
    return found["encoding"]
