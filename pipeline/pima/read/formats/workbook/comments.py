"""The comments that hang on the cells of an .xlsx sheet."""

import posixpath
import zipfile
from collections.abc import Iterator

from lxml import etree

_PARSER = etree.XMLParser(resolve_entities=False)


def comments_on(archive: zipfile.ZipFile, sheet_path: str) -> Iterator[tuple[str, str]]:
    """Each cell's reference, with its comment."""
    folder, name = posixpath.split(sheet_path)
    links, parts = f"{folder}/_rels/{name}.rels", archive.namelist()
    for link in etree.fromstring(archive.read(links), _PARSER) if links in parts else ():
        path = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if link.get("Type", "").endswith("/comments") and path in parts:
            for comment in etree.fromstring(archive.read(path), _PARSER).iter("{*}comment"):
                text = "".join(run.text or "" for run in comment.iter("{*}t"))
                # Excel puts a notice before the copy that it keeps of a threaded comment.
                if text := " ".join(text.rpartition("\nComment:\n")[2].split()):
                    yield comment.get("ref", ""), text
