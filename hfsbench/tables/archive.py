"""The XML parts of a zipped workbook, streamed within the limits."""

import io
import zipfile
import zlib
from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from hfsbench.errors import InputError
from hfsbench.shop.limits import MAX_FILE_BYTES, check_limit

Attributes = dict[str, str]
_DAMAGED = "The workbook is damaged or cut short ({}). Open it and save it again."
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_MOST_PARTS = 20_000
# Sheets shrink about tenfold when zipped, and very regular ones fortyfold.
_MOST_RATIO = 100
_ALWAYS_FINE = 10_000_000


class Archive:
    """A zip file. No part yields more bytes than it declares, so the declared sizes are checked."""

    def __init__(self, content: bytes) -> None:
        check_limit(content.count(b"PK\x01\x02"), _MOST_PARTS, "parts in a workbook")
        self.file = io.BytesIO(content)
        try:
            self._zip = zipfile.ZipFile(self.file)
        except _ZIP_ERRORS as error:
            raise damaged(error) from None
        self._parts = {p.filename.replace("\\", "/").lower(): p for p in self._zip.infolist()}
        xml = [part for name, part in self._parts.items() if name.endswith((".xml", ".rels"))]
        size = sum(part.file_size for part in xml)
        check_limit(size, MAX_FILE_BYTES, "bytes, once the workbook is unzipped,")
        packed = min(len(content), sum(part.compress_size for part in xml))
        most = max(_ALWAYS_FINE, _MOST_RATIO * packed)
        check_limit(size, most, f"bytes, unzipped from only {packed:,},")
        self._size = self._left = size

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def read(self, name: str) -> bytes:
        """Return a part, or raise `KeyError`."""
        with self._open(name) as stream:
            content = stream.read(self._size)
        if b"<!DOCTYPE" in content.replace(b"\0", b""):  # in UTF-16 too
            _refuse_entities()
        return content

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Call back for each tag and text of a part. Tags keep their prefixes."""
        if name not in self:
            raise damaged(f"it has no {name}")
        self._left -= self._parts[name.lower()].file_size
        if self._left < 0:
            raise damaged(f"{name} is not stored as a spreadsheet would")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _refuse_entities
        try:
            with self._open(name) as stream:
                while chunk := stream.read(1 << 20):
                    parser.Parse(chunk)
            parser.Parse(b"", True)
        except InputError:
            raise
        except (*_ZIP_ERRORS, expat.ExpatError, LookupError, OverflowError) as error:
            raise damaged(error) from None

    def _open(self, name: str) -> IO[bytes]:
        part = self._parts[name.lower()]
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(f"{name} is not stored as a spreadsheet would")
        return self._zip.open(part)


def damaged(cause: object) -> InputError:
    """Make the error for a workbook that cannot be read."""
    return InputError(_DAMAGED.format(" ".join(str(cause).split())[:80]))


def _refuse_entities(*_: object) -> None:
    raise damaged("it declares XML entities, which could expand past any limit")
