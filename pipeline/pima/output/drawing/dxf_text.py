"""Text as a DXF holds it."""

import re

# What AutoCAD would read as a special character or a field.
_CODES = re.compile(r"%(?=[%<])|(?<=%)%|\\(?=[UM]\+)|\^|[\x00-\x1f]", re.IGNORECASE)


def plain(text: str) -> str:
    return _CODES.sub(lambda found: {"%": "%%%", "\\": "\\U+005C", "^": "^ "}.get(found[0], " "), text)[:250]
