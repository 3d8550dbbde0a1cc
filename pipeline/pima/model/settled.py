"""What the reductions settled about each sighting, for those who would work the raw observations again."""

from dataclasses import dataclass

from pima.model.table import Bools, Floats, Ints, Table, Texts, flags, floats, ints, texts


@dataclass(frozen=True, eq=False)
class Settled(Table):
    """A row for each of the job's sightings. Points are numbers into the survey's names, with namesakes told apart."""

    station: Ints = ints()
    target: Ints = ints()
    backsight: Ints = ints(-1)
    occupation: Ints = ints()
    round: Ints = ints()  # readings with one number were taken on one zero
    face_right: Bools = flags()  # booked, or inferred

    direction: Floats = floats()  # to the point itself, on face left; blank where a pointing replaced a setting
    from_slope: Bools = flags()
    length: Floats = floats()  # with the prism, atmosphere and tape corrections; on the slope where `from_slope`
    horizontal: Floats = floats()  # to the prism
    rise: Floats = floats()  # of the prism above the telescope

    # Why each value was left out; empty where it was used.
    direction_unused: Texts = texts()
    angle_unused: Texts = texts()
    bearing_unused: Texts = texts()
    length_unused: Texts = texts()
    zenith_unused: Texts = texts()
    level_unused: Texts = texts()
