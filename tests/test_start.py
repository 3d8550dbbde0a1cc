"""start.py, and the versions that are declared."""

import runpy
import shutil
import tomllib

import pytest
from packaging.requirements import Requirement

from support import ROOT, put


@pytest.mark.parametrize(
    ("pip_said", "cause"),
    [
        ("Retrying after NewConnectionError\nERROR: No matching distribution found for hatchling", "internet"),
        ("ERROR: No matching distribution found for pyproj>=3.6.1", "not available for this Python"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("OSError: [WinError 5] Access is denied", "cannot be written"),
        ("HINT: this system does not have Windows Long Path support enabled", "too long"),
        ("Something new", "the reason above"),
    ],
)
def test_a_failed_set_up_gives_its_own_cause(pip_said, cause):
    told = runpy.run_path(ROOT / "start.py")["explain"](pip_said)
    assert cause in told and pip_said.splitlines()[-1] in told
    assert ("internet" in told) == (cause == "internet")


def test_the_source_is_found_by_a_path_that_any_code_page_reads(tmp_path):
    root = put(tmp_path / "Ngũgĩ Í", {})
    start = runpy.run_path(shutil.copy(ROOT / "start.py", root))
    packages = put(
        root / ".venv" / start["PACKAGES"].replace("*", "3"), {"_editable_impl_pima.pth": f"{root}/pipeline"}
    )
    start["point_at_source"]()
    recorded = (packages / "_editable_impl_pima.pth").read_text(encoding="ascii").strip()
    assert (packages / recorded).resolve() == root.resolve() / "pipeline"


def test_each_dependency_has_a_range_and_a_tested_version_within_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    tested = dict(line.split("==") for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line)
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, project["dependencies"] + extras):
        assert tested[wanted.name] in wanted.specifier and "==" not in str(wanted.specifier)
