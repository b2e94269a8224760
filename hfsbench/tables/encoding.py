"""From the bytes of a text file to its text."""

import codecs
import re
import unicodedata

from hfsbench.errors import InputError
from hfsbench.tables import words

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What spreadsheet programs write, the commonest first, with the letters of their languages.
_ALPHABETS = {
    "cp1252": ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    "cp1250": ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž", "áäčďéíĺľňóôŕšťúýž"),
    "cp1254": ("çğıİöşüâ",),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",),
    "cp1253": ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊ",),
    "mac_roman": ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñü", "åäöé"),
    "cp850": ("äöüß", "àâçéèêëîïôùû", "áéíóúñü"),
}
_OTHERS = ("gb18030", "cp932", "cp949", "big5", "cp1255", "cp1256", "cp874", "cp1257")
_KNOWN = ("job", "process", "due", "quantity", "total", "stage", "time", "machine", "other")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, and the encoding if that had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:2000]
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    name = encoding or marked or "utf-8"
    try:
        return content.decode(name).lstrip("\ufeff"), ""
    except LookupError:
        raise InputError(f"Unknown instance.encoding '{name}'. Try cp1252 or utf-8.") from None
    except ValueError:
        if encoding or marked:
            raise InputError(f"The file is not {name} text, or is cut short.") from None
    guess = _guess(content)
    try:
        return content.decode(guess), guess
    except UnicodeDecodeError as error:
        raise InputError(f"Byte {error.start} is not text; save the file as UTF-8.") from None


def _guess(content: bytes) -> str:
    """Choose by alphabet and vocabulary: a table has too few words for letter statistics."""
    fields = (found[0] for found in re.finditer(rb"[^,;\t\r\n]+", content[:1_000_000]))
    sample = b"\n".join(
        [field[:200] for field in dict.fromkeys(fields) if not field.isascii()][:100]
    )
    scores = {}
    for name in (*_ALPHABETS, *_OTHERS):
        try:
            text = sample.decode(name)
        except UnicodeDecodeError:
            continue
        foreign = [word for word in re.findall(r"\w+", text) if not word.isascii()]
        known = sum(words.mentions(word, *_KNOWN) for word in foreign[:30])
        scores[name] = (_plausible(text, name), known)
    best = max(scores, key=lambda name: scores[name][0] + min(scores[name][1], 3) / 4)
    if scores[best][0] == 1 or scores[best][1] or scores.get("cp1252", (0,))[0] > 0.6:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*scores]).best()
    return match.encoding if match else best


def _plausible(text: str, name: str) -> float:
    """Return the share of the characters beyond ASCII that fit one language."""
    rare = [c for c in text if not c.isascii() and c not in "\xa0°ºª€£–—’“”„×µ²³№"]
    if not rare:
        return 1
    if name not in _ALPHABETS:
        glued = len(re.findall(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", text))
        letters = sum(unicodedata.category(c)[0] in "LM" and c < "\uff00" for c in rare)
        return 0.8 * (letters - glued) / len(rare)
    fitting = max(sum(c in own or c.lower() in own for c in rare) for own in _ALPHABETS[name])
    # Latin words have few accents in a row; others mix neither scripts nor cases.
    odd = r"[a-zA-Z][Ά-я]|[Ά-я][a-zA-Z]|[а-яά-ώ][А-ЯΆ-Ω]"
    odd = odd if name in ("cp1251", "cp1253") else r"[^\x00-\x7f]{4}"
    return (fitting - 2 * len(re.findall(odd, text))) / len(rare)
