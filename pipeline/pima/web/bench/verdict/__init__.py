"""The verdict, the findings and their remedies."""

from flask import Blueprint, Response

from pima.web.bench.exchange import answer, bench_at

routes = Blueprint("verdict", __name__)


@routes.get("/state")
def state(key: str) -> Response:
    from pima.output.headline import verdict_words

    trial = bench_at(key).trial()
    result = trial.result
    return answer(
        {
            "stamp": trial.stamp,
            "status": result.status.value if result else "refused",
            "words": verdict_words(result) if result else " ".join(own.message for own in trial.refusal),
            "unit": trial.job.coordinate_unit.symbol if trial.job else "m",
        }
    )
