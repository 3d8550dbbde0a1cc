"""What a title, a note or a remark says about the values near it.

Pima does not try to understand a sentence. It looks for what the sentence is about and for words that could change
a meaning, and it knows the words that are harmless. Whatever else is said about a value is doubted.
"""

import re
from dataclasses import dataclass

from pima.read.toolkit.remarks import LONGEST, PARTICULARS
from pima.read.toolkit.typed.grid import PLAIN_CHARACTERS


def _by_word(**groups: str) -> dict[str, str]:
    return {word: name for name, words in groups.items() for word in words.split()}


_SUBJECTS = _by_word(
    length="umbali distance distances dist dists length lengths hd sd leg legs measurements offset offsets",
    angle="angle angles direction directions hz ha circle reading readings deflection deflections",
    bearing="bearing bearings azimuth azimuths brg brgs wcb az",
    vertical="zenith zeniths va za vertical verticals",
    rod="ht th hi ih hr prism reflector pole rod",
    height="height heights level levels elevation elevations rl dh",
    north="northing northings",
    east="easting eastings",
    coordinate="coordinate coordinates coords ordinates",
    any="values figures numbers sign signs unit units columns",
)
UNITS = _by_word(
    metre="m metre metres meter meters mita",
    foot="ft foot feet futi",
    yard="yd yds yard yards",
    chain="chain chains chs",
    link="link links lk lks",
    other="inch inches mile miles pace paces rods perches fathoms varas",
    km="km kilometres kilometers",
    cm="cm centimetres centimeters",
    mm="mm millimetres millimeters",
    gon="gon gons grad grads grades gradians",
    mil="mils",
    radian="radians",
)
ANGLE_UNIT_WORDS = frozenset(word for word, unit in UNITS.items() if unit in ("gon", "mil", "radian"))
# These bear on values wherever they stand.
_STRONG = re.compile(
    r"\b(?:magnetic|declination|deflection|anti ?clockwise|counter ?clockwise|ccw|eccentric\w*|ecc|uncorrected"
    r"|unreduced|face (?:left|right|[12]|ii?)|(?:left|right) face|swapped"
    r"|interchanged|transposed|index error|too (?:long|short)|stadia intercept|compass (?:traverse|survey)"
    r"|hl mode|mode hl|in (?:red|bold|italics|brackets)"
    r"|(?:red|bold|italics?|shaded|highlighted)(?= (?:\w+ )?(?:is|are|means?|denotes?|shows?)\b))"
    r"s?\b"
)
# These do so beside the name of a value, or alone: there are roads and estates called Slope and West.
_QUALIFIER = re.compile(
    r"\b(?:slop(?:e|ing)|slant|inclined|south|west|negative|minus|ve|back|reversed?|opposite|left|interior|exterior"
    r"|internal|external|nadir|horizon|depression|down(?:wards?)?|fall|cumulative|chainages?|running|doubled?|half"
    r"|halved|twice|stadia|add(?:ed)?|subtract\w*|deduct\w*|less|multipl\w+|divided?|omitted|dropped|truncated"
    r"|const(?:ants?)?|changed|raised|lowered|extended|reset|zeroed|approx\w*|provisional|assumed|estimated|scaled"
    r"|true|fr|offset)\b"
)
NO_PRISM = re.compile(r"(?:reflector|prism)\W?less|\b(?:no|non|without)\W?(?:prism|reflector)(?! const)", re.I)
_COMPASS_AS_SENSE = re.compile(
    r"\b(?:are|is|from|to|towards?|positive|all|northings?|eastings?|azimuths?|bearings?)"
    r" (?:the |due )?(?:south|west)\b"
    r"|\b(?:south|west) (?:of|is|positive|azimuths?|oriented)\b"
)
_STATES = re.compile(r"\b(?:are|is|were|was|ha(?:ve|s)|must|should|needs?|be|includes?|excludes?|not|all|now)\b")
# A statement with no verb, as in "Distances to wall face". "Levels for Karen" is only a title.
_TERSELY = re.compile(
    rf"(?:\w+ )?(?:{'|'.join(word for word in _SUBJECTS if word.endswith('s'))})"
    r" (?!of|for|and|along|list|sheet|book|table|schedule|\d)\w"
)
# As in "Red = depression".
_KEY = re.compile(r"(?:(?<=red)|(?<=bold)|(?<=italic)|(?<=italics)|(?<=shaded)) ?[=:-] ?(?=[a-z])")
# The makers' names for it, and things that nobody stands a pole on.
_OUT_OF_REACH = re.compile(r"\b(?:n[./]?p|d\.?r|r/?l|laser|direct|eaves?|apex|spire|wire|cable)\b", re.IGNORECASE)
_FILLERS = frozenset(
    _by_word(
        filler="a an the all and or of in on at to for from as are is was were be been have has note notes nb n b here "
        "below above this these following now onwards given shown booked measured observed recorded taken read "
        "expressed stated unless otherwise listed station stations point points line lines traverse survey"
    )
)
# What Pima takes a page to mean where it says nothing.
_USUAL = frozenset(
    _by_word(
        usual="horizontal grid clockwise right positive whole north east degrees degree deg minutes min seconds sec "
        "decimal dms d s utm cassini arc wgs datum zone local system mean sea msl amsl orthometric "
        "final adjusted fixed "
        "known control checked correct ok good means both faces two rounds reduced target instrument included"
    )
)
_MEASUREMENT = re.compile(
    r"(?<![\w./-])\d+\.\d{2,}(?![\d./])|= ?[-+]?\d|(?<!\S)[-+]\d{2,}|\d ?° ?\d|\d ?ppm\b"
    r"|\b[1-9]\d{0,2}(?: ?°(?! ?[cf])|(?: [0-5]\d){2}\b)|\b0+ (?!00 00)[0-5]\d [0-5]\d\b"
)
_ROUGH_AMOUNT = re.compile(r"\d\.\d|\d ?(?:[cm]?m|ft)\b|(?:\+ ?|(?<!\S)-)\.?\d")
_AS_UNIT = re.compile(r"(?:\bin|\bunits?\W*|[(\[]) ?(?:[a-z']+ ){0,2}?([a-z]+)\b")
_A_THING = re.compile(r"\b(?:foot|chain|link|yard)(?=[ -][a-z])")  # foot of slope, Link Road
_BY_WHOM = re.compile(r"\b(?:by|with|using)\b.*")
_KIND_OF_LENGTH = re.compile(r"(hd|hor(?:iz(?:ontal)?|z)?(?:dist(?:ance)?)?|hdist)|sd|s(?:lope)?dist(?:ance)?")
_FACE = re.compile(
    r"(?:on )?(?:(?:face|circle) ?(?:(left|l|i|1)|right|r|ii|2)|(?:(left)|right) face|[fc] ?(?:(l)|r))(?: readings?)?"
)


@dataclass(frozen=True)
class Wording:
    text: str  # lower case, without its dates and references
    subjects: frozenset[str]
    qualifiers: frozenset[str]
    units: frozenset[str]
    has_measurement: bool
    is_bare: bool  # it has only such words, so it describes nothing else
    is_strong: bool
    states_more: bool  # a sentence about values, with words that are not known to be harmless

    @property
    def may_bear(self) -> bool:
        return bool(self.qualifiers or self.units or self.has_measurement or self.states_more)


def wording_of(typed: str) -> Wording:
    text = " ".join(typed[:LONGEST].translate(PLAIN_CHARACTERS).lower().split())
    text = PARTICULARS.sub(" ", re.sub(r"\bh\.([it])\b\.?", r"h\1", text))
    text = _A_THING.sub("thing", text)
    words = re.findall(r"[^\W\d_]+", text)
    spaced = " ".join(re.findall(r"[^\W_]+", _KEY.sub(" means ", text)))
    subjects = {_SUBJECTS[word] for word in words if word in _SUBJECTS}
    if re.search(r"\b(?:target|instrument|inst|signal) h(?:eigh)?ts?\b|\bheights? of (?:target|inst)", spaced):
        subjects = subjects - {"height"} | {"rod"}
    strong, weak = set(_STRONG.findall(spaced)), set(_QUALIFIER.findall(spaced))

    def unknown(part: str) -> bool:
        rest = re.findall(r"\b[^\W\d_]+\b", _QUALIFIER.sub("", _STRONG.sub("", part)))
        return any(not (w in _FILLERS or w in _USUAL or w in _SUBJECTS or w in UNITS or len(w) == 1) for w in rest)

    is_bare = not unknown(spaced)
    if not is_bare and not _COMPASS_AS_SENSE.search(spaced):
        weak -= {"south", "west"}
    unmeasured = re.sub(r"\d ?[a-z]+", "", text)  # "12 mm pin" states no unit
    named = re.findall(r"[a-z]+", unmeasured)
    if not (is_bare or subjects):
        named = [word for found in _AS_UNIT.finditer(unmeasured) for word in re.findall("[a-z]+", found[0])]
        named += re.findall(r"\bin (?:[a-z']+ )(feet|links|chains)\b", unmeasured)
    is_constant = bool(re.search(r"\bconst(?:ants?)?\b.*\d|\b(?:add|subtract|deduct|less)\w*\b.*\d[ ,]?000\b", text))
    # Beside the name of a value and little else, a figure is an amount however roughly it is given.
    has_amount = ("rod" in subjects or (subjects and is_bare)) and _ROUGH_AMOUNT.search(text)
    return Wording(
        text,
        frozenset(subjects),
        frozenset(strong | (weak if subjects or is_bare or is_constant else set())),
        frozenset(UNITS[word] for word in named if word in UNITS and (word != "m" or is_bare)),
        bool(_MEASUREMENT.search(text) or has_amount),
        is_bare,
        bool(strong) or is_constant,
        bool(subjects and (_STATES.search(spaced) or _TERSELY.match(spaced)) and unknown(_BY_WHOM.sub("", spaced))),
    )


# A quick test that spares most of a large book's remarks the closer look.
_ANY_KNOWN = re.compile(
    rf"\b(?:{'|'.join([*_SUBJECTS, *UNITS])}|h\.[it])(?![a-z])|{_STRONG.pattern}|{_QUALIFIER.pattern}"
)


def has_survey_word(text: str) -> bool:
    return bool(_ANY_KNOWN.search(text[:LONGEST].lower()))


def kind_of_length(text: str) -> str:
    """The column that it names, where the text is only such a name as "HD" or "slope dist"."""
    match = _KIND_OF_LENGTH.fullmatch("".join(re.findall(r"[^\W_]+", text[:30].lower())))
    return "" if not match else "distance" if match[1] else "slope_distance"


def says_no_prism(text: str) -> bool:
    return bool(NO_PRISM.search(text[:LONGEST]))


def hints_at_no_prism(text: str) -> bool:
    return says_no_prism(text) or bool(_OUT_OF_REACH.search(text[:LONGEST]))


def face_named(text: str) -> str:
    """L or R, where the text is only the name of a face."""
    match = _FACE.fullmatch(" ".join(re.findall(r"[^\W_]+", text[:30].lower())))
    return "" if not match else "L" if any(match.groups()) else "R"
