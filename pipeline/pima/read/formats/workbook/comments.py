"""The comments that hang on the cells of an .xlsx sheet."""

import posixpath
import zipfile
from collections.abc import Iterator

from lxml import etree

from pima.read.toolkit.xml import Element

PARSER = etree.XMLParser(resolve_entities=False)


def linked_parts(archive: zipfile.ZipFile, sheet_path: str, kind: str) -> Iterator[Element]:
    folder, name = posixpath.split(sheet_path)
    links, parts = f"{folder}/_rels/{name}.rels", archive.namelist()
    for link in etree.fromstring(archive.read(links), PARSER) if links in parts else ():
        path = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if link.get("Type", "").endswith(f"/{kind}") and path in parts:
            yield etree.fromstring(archive.read(path), PARSER)


def comments_on(archive: zipfile.ZipFile, sheet_path: str) -> Iterator[tuple[str, str]]:
    """Each cell's reference, with its comment."""
    for part in linked_parts(archive, sheet_path, "comments"):
        for comment in part.iter("{*}comment"):
            text = "".join(run.text or "" for run in comment.iter("{*}t"))
            # Excel puts a notice before the copy that it keeps of a threaded comment.
            if text := " ".join(text.rpartition("\nComment:\n")[2].split()):
                yield comment.get("ref", ""), text
