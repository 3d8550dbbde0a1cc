"""The stages, in order."""

from collections.abc import Callable
from dataclasses import replace

from pima.adjust.adjustment import adjust_on_grid
from pima.adjust.outcome import conclude
from pima.adjust.start.namesakes import MOST_PASSES, tell_namesakes_apart
from pima.cadastre.assemble import complete_cadastre
from pima.cadastre.checking import with_checks
from pima.cadastre.conversion import convert_old_marks
from pima.cadastre.final import final_coordinates
from pima.cadastre.layout import lay_out
from pima.cadastre.unsurveyed import start_with_theoreticals, with_unsurveyed
from pima.check.blunders.find import find_blunders
from pima.check.judge import judge
from pima.check.precisions import with_estimated_precisions
from pima.model.findings import lengths_in, readers_advice
from pima.model.job import Job
from pima.model.ledger import Ledger, Topic
from pima.model.results import Result
from pima.read.job.assemble import read_job
from pima.read.job.folder import Folder
from pima.read.job.lapses import with_all_records
from pima.reduce.baselines import baselines_on_grid
from pima.reduce.listed_points import sift_listed_points
from pima.reduce.positions import positions_on_grid
from pima.reduce.survey import reduce_job
from pima.traverse.closing import close_traverses


def compute_folder(folder: Folder) -> Result:
    return compute_job(read_job(folder))


def compute_job(job: Job, progress: Callable[[str], object] = lambda stage: None) -> Result:
    told = Ledger({Topic.READING: job.findings})
    with readers_advice(job.findings), lengths_in(job.coordinate_unit):
        progress("Reducing")
        job, fitted = told.keep(Topic.CONVERSION, convert_old_marks(job))
        job = told.keep(Topic.CONTROL, sift_listed_points(job))
        job, designed = told.keep(Topic.CADASTRE, lay_out(job, fitted))
        job = told.keep(Topic.POSITIONS, positions_on_grid(job))
        job = told.keep(Topic.BASELINES, baselines_on_grid(job))
        # Only provisional coordinates show that one name is two places, and then the job is reduced again.
        named = job
        for passes_left in reversed(range(MOST_PASSES)):
            survey = told.keep(Topic.REDUCTION, reduce_job(named))
            start = told.keep(Topic.START, start_with_theoreticals(named, survey))
            if not passes_left or (renamed := told.add(Topic.NAMES, tell_namesakes_apart(named, start))) is named:
                break
            named = renamed
        progress("Adjusting")
        blunders = find_blunders(job, told.keep(Topic.GRID, adjust_on_grid(job, start)))
        if (reweighted := with_estimated_precisions(job, blunders.clean_fits)) is not job:
            job = reweighted
            blunders = find_blunders(job, told.keep(Topic.GRID, adjust_on_grid(job, start)))
        progress("Checking")
        outcome = conclude(job, blunders.adjustment)
        traverses = told.keep(Topic.ROUTES, close_traverses(job, outcome.survey))
        result = told.keep(Topic.CHECKS, judge(job, blunders, outcome, traverses))
        final = with_unsurveyed(job, final_coordinates(job, blunders.adjustment, outcome.coordinates, traverses))
        cadastre = told.add(Topic.CADASTRE, complete_cadastre(job, designed, blunders.adjustment, final))
    result = replace(result, coordinates=final, cadastre=cadastre, findings=told.findings_for(job))
    return with_checks(with_all_records(result))
