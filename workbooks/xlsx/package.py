"""An .xlsx file as the zip of XML parts that it is, and writing a file whole or not at all.

The XML is edited as text, because a parser would rewrite the prefixes that Excel's mc:Ignorable lists by name.
"""

import html
import io
import os
import posixpath
import re
import secrets
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.checks import InputError

MOST_BYTES = 2 * 10**9
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"


def require_small(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError("the file is over 2 GB unpacked, which is the most that can be read")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the system's complaints about a file into refusals that name it."""
    try:
        if not path.is_file():
            raise InputError(f"{path} is a folder, not a file" if path.is_dir() else f"there is no file {path}")
        yield
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def require_free(path: Path, *, overwrite: bool) -> None:
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists: choose another name, or add --force to replace it")


def write_whole(path: Path, data: bytes, *, overwrite: bool = False) -> None:
    """Write beside the target and then rename, so that a failure leaves nothing half written."""
    require_free(path, overwrite=overwrite)
    draft = path.with_name(f".{secrets.token_hex(6)}.riskload")
    try:
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        hint = " (is it open in Excel?)" if isinstance(error, PermissionError) and path.exists() else ""
        raise InputError(f"cannot write {path}: {error.strerror or error}{hint}") from None


def is_package(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(4)
    if start == _OLD_OR_LOCKED:
        raise InputError("the workbook has a password, or is an old .xls: save it as a plain .xlsx")
    return start == b"PK\x03\x04"


def attributes(tag: str) -> dict[str, str]:
    """A start tag's attributes, by name without any prefix."""
    found = re.findall(r"""(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""", tag)
    return {name: html.unescape(double or single) for name, double, single in found}


def tags(name: str, xml: str) -> list[str]:
    """Every start tag with this name, under any prefix."""
    return re.findall(rf"""<(?:\w+:)?{name}\b(?:[^>"']|"[^"]*"|'[^']*')*>""", xml)


class Package:
    """The parts by name. They are unpacked when asked for, and changes are held in memory."""

    def __init__(self, source: Path | bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise InputError("the file is not a workbook, or is damaged") from None
        require_small(sum(item.file_size for item in self._zip.infolist()))
        self.names = [name for name in dict.fromkeys(self._zip.namelist()) if not name.endswith("/")]
        self._changed: dict[str, bytes] = {}
        main = [part for kind, part in self.relations("").values() if kind == "officeDocument"]
        if not main or not main[0].endswith("workbook.xml"):
            raise InputError("the file is not an .xlsx workbook: save it from Excel as one, or as CSV")
        self.workbook = main[0]

    def close(self) -> None:
        self._zip.close()

    def data(self, name: str) -> bytes:
        try:
            return self._changed[name] if name in self._changed else self._zip.read(name)
        except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError):
            raise InputError(f"the workbook is damaged: its part {name} cannot be read") from None

    def text(self, name: str) -> str:
        data = self.data(name)
        try:
            return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(f"the workbook is damaged: its part {name} is not text") from None

    def put(self, name: str, content: str | bytes) -> None:
        if isinstance(content, str):
            content = re.sub(r"^(<\?xml[^>]*encoding=.)[\w-]+", r"\1UTF-8", content).encode()
        self._changed[name] = content
        if name not in self.names:
            self.names.append(name)

    def remove(self, name: str) -> None:
        """Remove a part, with its own relations, its content type, and the relations that point to it."""
        for part in (name, relations_name(name)):
            if part in self.names:
                self.names.remove(part)
        types = self.text("[Content_Types].xml")
        for tag in tags("Override", types):
            if attributes(tag).get("PartName") == "/" + name:
                self.put("[Content_Types].xml", without_element(types, tag))
        for owner in ("", self.workbook):
            xml = self.text(relations_name(owner))
            for tag in tags("Relationship", xml):
                if self.relations(owner).get(attributes(tag).get("Id", ""), ("", ""))[1] == name:
                    self.put(relations_name(owner), without_element(xml, tag))

    def relations(self, owner: str) -> dict[str, tuple[str, str]]:
        """By id, the kind of each of a part's relations, and the part (or outside address) that it points to."""
        if relations_name(owner) not in self.names:
            return {}
        found = {}
        for link in map(attributes, tags("Relationship", self.text(relations_name(owner)))):
            target = link.get("Target", "")
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), target)).lstrip("/")
            found[link.get("Id", "")] = link.get("Type", "").rsplit("/", 1)[-1], target
        return found

    def sheets(self) -> dict[str, str]:
        """Each worksheet's part, by the sheet's name."""
        links = self.relations(self.workbook)
        sheets = map(attributes, tags("sheet", self.text(self.workbook)))
        linked = ((sheet.get("name", ""), links.get(sheet.get("id", ""), ("", ""))) for sheet in sheets)
        return {name: part for name, (kind, part) in linked if kind == "worksheet"}

    def to_bytes(self, *, packed: bool = True) -> bytes:
        """Packing is slow, and is wasted on a file that is only calculated."""
        output, method = io.BytesIO(), zipfile.ZIP_DEFLATED if packed else zipfile.ZIP_STORED
        with zipfile.ZipFile(output, "w") as archive:
            for name in self.names:
                archive.writestr(zipfile.ZipInfo(name), self.data(name), method)
        return output.getvalue()


def relations_name(owner: str) -> str:
    return posixpath.join(posixpath.dirname(owner), "_rels", posixpath.basename(owner) + ".rels")


def without_element(xml: str, tag: str) -> str:
    """Remove the empty element that starts with this tag, however it is closed."""
    return re.sub(re.escape(tag) + ("" if tag.endswith("/>") else r"\s*</[^>]*>"), "", xml, count=1)
