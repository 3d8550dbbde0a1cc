"""Writes templates/blank.dxf: an empty drawing from ezdxf, with @name@ wherever plan.dxf has a value of its own.

Loading ezdxf and starting a drawing takes longer than computing a small job, so that is done once, here.
"""

import io
import re
from pathlib import Path

import ezdxf

from pima.output.dxf.entities import HIDDEN_LAYERS, LAYERS, NO_HEIGHT

_HEADER = {"$HANDSEED": "next_handle", "$INSUNITS": "units", "$MEASUREMENT": "is_metric", "$PDSIZE": "point_size"}
_HEADER |= {"$FINGERPRINTGUID": "fingerprint", "$VERSIONGUID": "version"}
_HEADER |= dict.fromkeys(("$TDCREATE", "$TDUCREATE", "$TDUPDATE", "$TDUUPDATE"), "julian_date")
_VIEW = {"view_x": 111111.5, "view_y": 222222.5, "view_height": 333333.5}


def blank_drawing():
    document = ezdxf.new("R2010")
    document.header["$PDMODE"] = 32  # a dot in a circle
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)
    for name in HIDDEN_LAYERS:
        document.layers.get(name).off()
    cross = document.blocks.new(NO_HEIGHT)
    for east in (-0.5, 0.5):
        cross.add_line((east, -0.5), (-east, 0.5))
    document.set_modelspace_vport(_VIEW["view_height"], (_VIEW["view_x"], _VIEW["view_y"]))
    stream = io.StringIO()
    document.write(stream)
    text = stream.getvalue().replace("ENTITIES\n", "ENTITIES\n@entities@")
    for variable, name in _HEADER.items():
        text = re.sub(rf"(\{variable}\n.*\n).*", rf"\1@{name}@", text)
    for name, value in _VIEW.items():
        text = text.replace(f"\n{value}\n", f"\n@{name}@\n")
    return text


if __name__ == "__main__":
    (Path(__file__).parent.parent / "templates/blank.dxf").write_text(blank_drawing(), encoding="utf-8", newline="\n")
