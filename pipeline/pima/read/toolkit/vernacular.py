"""The words in which surveyors describe a point, and those in which they amend a measurement."""


def _words(*groups: str) -> frozenset[str]:
    return frozenset(" ".join(groups).split())


# What a point is, or what it is for. Leave out any word that could also say how it was measured.
THINGS = _words(
    "beacon bcn peg pin nail spike bolt stud screw rod rebar pipe stake picket post pillar monument mark marker cairn "
    "stone rock boulder trig ip ipc ipcu aic ipcn oipc nipc opc pic bm tbm obm fbm sbm bench benchmark datum control "
    "witness cross plate cap plug paint iron concrete conc cement steel brass wood timber",
    "station stn sta point pt pnt traverse ro reference ref object bs fs backsight foresight back fore sight ray "
    "orientation orienting opening open closing close closure check chk tie detail topo spot shot side radiation "
    "intermediate cp tp change turning start starting end finish origin loop line leg join",
    "boundary bdy bound plot parcel corner cnr cor lot farm shamba site frontage reserve junction jn bend fence hedge "
    "wall gate gatepost door doorstep window step stair floor ffl plinth slab verandah veranda porch column pier "
    "building bldg house hse hut shed store shop kiosk office school hall church mosque spire tower mast chimney tank "
    "roof toilet latrine garage lab library hostel block foundation footing pavement paving parking yard field garden",
    "road rd street lane track path footpath driveway drive access highway kerb curb edge verge shoulder carriageway "
    "centreline centerline cl eop ep crown tarmac murram gravel railway rail bridge deck abutment culvert headwall "
    "drain ditch channel gutter gully manhole mh cover chamber invert il inlet outlet sewer hydrant valve tap borehole "
    "well dam pond river stream bank bed water swamp canal furrow pole lamp lamppost pylon transformer sign signpost",
    "ground gl ngl ogl egl level rl surface formation toe crest ridge hill valley embankment grass tree stump "
    "bush sisal cedar mango chainage ch lhs rhs siphon section profile",
    "found fd placed adopted existing intact undisturbed good ok okay fine firm sound stable condition "
    "new old known given fixed fix held assumed checked confirmed verified final first last nil none "
    "na ditto do edm rtk gps gnss sunny cloudy clear windy hot rain weather calm note nb day",
    "kona mpaka kigingi jiwe mti barabara nyumba ukuta lango mto ua sawa",
)
# Beside a thing these say which one, or where. Alone, they may be about the value.
QUALITIES = _words(
    "a an the and of in on at from to by near for with no is top foot bottom base centre center middle mid "
    "front rear left right north south east west northern southern eastern western ne nw se sw inner outer "
    "main big small large tall upper lower temporary permanent proposed natural original finished red white blue "
    "yellow black painted buried cut burnt wooden metal wire barbed live electric electricity power telephone light "
    "kplc mugumo face mabati brick mud flag angle survey second third ext"
)
TOOLS = _words("prism reflector staff tape tapes antenna tripod bipod")
# What a measurement is, or is made with.
MEASURES = TOOLS | _words(
    "pole rod ant instrument inst target ht th hi ih hr "
    "dist dists distance distances length lengths hd sd angle angles hz va za circle bearing bearings reading "
    "readings height heights constant const pc ppm radius umbali"
)
# What may have been done to it, or be still to do.
CHANGES = _words(
    "add added plus less minus subtract deduct extra more offset os ext extn extension extended raised lowered "
    "changed higher lower high low short long behind beyond further front infront back forward beside against along "
    "left right north south east west above below up down off out away under top centre center held hold burnt burned "
    "offs inv "
    "cut zero reset zeroed inverted upside reversed mini peanut other another different not should actually really "
    "instead true correct forgot was ongeza toa punguza"
)
# The form that a value is in.
FORMS = _words(
    "face fr f2 cr reverse transit horizontal horiz hor slope sloping slant inclined vertical magnetic deflection "
    "rf dep depr depression elev rise fall downhill uphill "
    "anticlockwise negative ft feet links chains yards inches gon grads cm mm inv overhead"
)
# These cast doubt on a value with no other word.
DOUBTS = _words("eccentric ecc paced pacing wrong mistake blunder disregard cancelled misnamed swapped")
# A code that is only one of these is an order about its shot.
ORDERS = _words("void del delete deleted cancel ignore reject redo bad error offset offs")
