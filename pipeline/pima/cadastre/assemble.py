"""The cadastral part of a result, from its final coordinates."""

from dataclasses import replace

from pima.adjust.adjustment import Adjustment
from pima.cadastre.conversion import carry_back
from pima.cadastre.marks import datum_checks, placings
from pima.cadastre.parcels import compute_parcels
from pima.cadastre.placing_data import placing_data
from pima.model.cadastre import Cadastre
from pima.model.findings import Finding
from pima.model.job import Job
from pima.model.results import Coordinates


def complete_cadastre(
    job: Job, fitted: Cadastre, adjustment: Adjustment, final: Coordinates
) -> tuple[Cadastre, list[Finding]]:
    parcels, subdivisions, parcel_findings = compute_parcels(job, final)
    joins, join_findings = datum_checks(job, adjustment, final)
    placed, placing_findings = placings(job, final)
    carried_back, outside = carry_back(job, fitted.fits, final)
    rays, ray_findings = placing_data(job, final)
    cadastre = replace(
        fitted,
        parcels=parcels,
        subdivisions=subdivisions,
        datum_checks=joins,
        placings=placed,
        placing_data=rays,
        carried_back=carried_back,
    )
    return cadastre, [*placing_findings, *parcel_findings, *join_findings, *outside, *ray_findings]
