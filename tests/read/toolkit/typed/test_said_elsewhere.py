"""A value whose meaning hangs on its form, or on words that stand apart from it."""

import datetime
import io
import math
import zipfile

import openpyxl
import pytest

from levels import heights
from pima.model.findings import Refusal
from support import codes, compute_texts, finding, read_text

CONTROL = "name,north,east\nA,1000,2000\nB,1100,2000\n"
BOOK = "Station,Target,Hz,HD\nA,B,0 00 00,100.000\nA,P,{},{}\n"


@pytest.mark.parametrize("angle", ["275 28.58", "275-28.58", "275°28.58″"])
def test_decimal_minutes_that_could_be_seconds_get_a_warning(angle):
    told = finding(read_text(BOOK.format(angle, 50.0), "book.csv"), "maybe-packed")
    assert angle in told.message and told.source == "book.csv:3"


@pytest.mark.parametrize("angle", ["275°28.58′", "275 28.75", "275 28 58.5"])
def test_plain_ones_do_not(angle):
    assert "maybe-packed" not in codes(read_text(BOOK.format(angle, 50.0), "book.csv"))


def test_a_space_may_be_a_decimal_point_unless_the_table_shows_thousands():
    with pytest.raises(Refusal, match=r"52\.241 or 52241"):
        read_text(BOOK.format("90 00 00", "52 241"), "book.csv")
    file = read_text(BOOK.format("90 00 00", "2 241") + "A,Q,95 00 00,1 102.79\n", "book.csv")
    assert list(file.sightings.distance) == [100, 2241, 1102.79]


def test_a_length_that_lost_its_point_gets_a_warning():
    assert finding(read_text(BOOK.format("90 00 00", 52241), "book.csv"), "length-unlikely").source == "book.csv:3"
    assert "length-unlikely" not in codes(read_text(BOOK.format("90 00 00", 522), "book.csv"))


def workbook(change):
    book = openpyxl.Workbook()
    for row in BOOK.format("90 00 00", 50.0).splitlines():
        book.active.append(row.split(","))
    change(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


def cover(*cells):
    return lambda book: book.create_sheet("Cover").append(cells)


def footer(text):
    return lambda book: setattr(book.active.oddFooter.center, "text", text)


@pytest.mark.parametrize("change", [cover("Units", "Feet"), cover("All distances are in feet"), footer("&BIn feet &P")])
def test_a_unit_on_a_cover_sheet_or_in_a_margin_is_quoted(change):
    assert "feet" in finding(read_text(workbook(change), "book.xlsx"), "not-understood").message.lower()
    assert "not-understood" not in codes(read_text(workbook(change), "book.xlsx", distance="foot"))


@pytest.mark.parametrize("change", [cover("Client", "J. Kamau"), cover("Units", "Metres"), footer("Page &P of &N")])
def test_other_words_there_are_not(change):
    assert "not-understood" not in codes(read_text(workbook(change), "book.xlsx"))


def test_so_is_a_text_box():
    with zipfile.ZipFile(data := io.BytesIO(workbook(lambda book: None)), "a") as archive:
        link = '<Relationship Id="a" Type="x/drawing" Target="../drawings/drawing1.xml"/>'
        archive.writestr("xl/worksheets/_rels/sheet1.xml.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/drawings/drawing1.xml", "<d><p><r><t>Bearings are </t></r><r><t>magnetic</t></r></p></d>")
    assert "Bearings are magnetic" in finding(read_text(data.getvalue(), "book.xlsx"), "not-understood").message


def test_and_a_file_of_notes():
    files = {"book.csv": BOOK.format("90 00 00", 50.0), "control.csv": CONTROL}
    told = finding(compute_texts(files | {"README.txt": "Karen job.\nDistances are in feet.\n"}), "not-understood")
    assert "in feet" in told.message and "Karen" not in told.message and told.source == "README.txt"
    assert "not-understood" not in codes(compute_texts(files | {"README.txt": "Karen job. Ring the client.\n"}))


DESCRIBED = "Station,Target,Hz,HD,Description\nA,B,0 00 00,100,\n,P,90 00 00,50,{}\n"


@pytest.mark.parametrize(
    "words", ["IPC shot from B", "from stn B", "observed at B", "1m S of corner", "IPC +0.5", "prism hung from eave"]
)
def test_a_description_that_moves_the_point_is_quoted(words):
    assert words in finding(read_text(DESCRIBED.format(words), "book.csv"), "not-understood").message


@pytest.mark.parametrize("words", ["IPC from A", "at gate", "staff quarters corner", '5/8" pin'])
def test_one_that_does_not_is_not(words):
    assert "not-understood" not in codes(read_text(DESCRIBED.format(words), "book.csv"))


@pytest.mark.parametrize(("heading", "is_doubted"), [("Height difference", True), ("height_difference", False)])
def test_only_the_manuals_own_heading_settles_that_a_rise_is_mark_to_mark(heading, is_doubted):
    book = f"Station,Target,HI,HT,Hz,HD,{heading}\nA,P,1.523,2.150,90 00 00,50,-1.761\n"
    assert ("height-difference-assumed" in codes(read_text(book, "book.csv"))) == is_doubted


def test_heights_do_not_take_kilometres_from_the_plan():
    points = read_text("Pt,N (km),E (km),H\nA,5.0,3.0,1650\n", "control.csv").points
    assert (points.north[0], points.east[0], points.height[0]) == (5000, 3000, 1650)


@pytest.mark.parametrize(("remark", "rise"), [("staff held upside down", 2.7), ("inverted siphon inlet", 0.3)])
def test_an_inversion_is_not_both_applied_and_quoted(remark, rise):
    book = f"Point,BS,IS,FS,Remarks\nBM1,1.5,,,\nP,,1.2,,{remark}\nBM2,,,1.4,\n"
    file = read_text(book, "levels.csv")
    assert file.sightings.height_difference[list(file.sightings.target).index("P")] == pytest.approx(rise)
    assert not {"not-understood", "inverted-staff"} <= set(codes(file))


def test_a_hidden_row_is_read_with_a_warning():
    file = read_text(workbook(lambda book: setattr(book.active.row_dimensions[3], "hidden", True)), "book.xlsx")
    assert list(file.sightings.target) == ["B", "P"] and finding(file, "hidden-rows").source == "book.xlsx:3"


@pytest.mark.parametrize(
    ("title", "is_quoted"),
    [("Distances to wall face", True), ("Angles turned widdershins", True), ("Angles and distances, Karen", False)],
)
def test_a_title_needs_no_verb_to_speak_of_the_values(title, is_quoted):
    file = read_text(f'"{title}"\n{BOOK.format("90 00 00", 50.0)}', "book.csv")
    assert ("not-understood" in codes(file)) == is_quoted


@pytest.mark.parametrize("words", ["face right", "peg F.R.", "F2", "horizontal", "IPC (2.15)"])
def test_the_form_of_a_value_is_quoted_from_a_description(words):
    book = f"Station,Target,Hz,SD,dH,Code\nA,P,90 00 00,50,1,{words}\n"
    assert words in finding(read_text(book, "book.csv"), "not-understood").message


@pytest.mark.parametrize("name", ["S1 (FR)", "S1 FR", "S1 (HT 2.15)", "S1/2.15", "S1 (from B)", "S1 (ft)", "S1 (R)"])
def test_and_from_a_name(name):
    assert (
        name in finding(read_text(f"Station,Target,Hz,HD\nA,{name},90 00 00,50\n", "b.csv"), "not-understood").message
    )


@pytest.mark.parametrize("name", ["148.T.12", "209/12/4", "K 12.3", "OL DONYO", "S1 (IPC)", "NGONG WEST"])
def test_but_a_plain_name_is_not(name):
    assert "not-understood" not in codes(read_text(f"Station,Target,Hz,HD\nA,{name},90 00 00,50\n", "book.csv"))


def test_a_remark_beside_a_leg_between_two_stations_is_quoted():
    book = "Station,Angle,Distance,Remarks\nB,,,\nA,90 00 00,,\n,,50.0,round the anthill\nP,90 00 00,,\n,,20.0,\nQ,,,\n"
    told = finding(read_text(book, "book.csv"), "not-understood")
    assert "anthill" in told.message and told.source == "book.csv:4"


def test_a_target_height_on_a_row_of_its_own_gets_a_warning():
    book = "Station,Target,HI,HT,Hz,VA,SD\nA,B,1.5,1.6,0 00 00,90 00 00,100\n,P,,,90 00 00,90 00 00,50\n,,,2.15,,,\n"
    assert finding(read_text(book, "book.csv"), "target-height-assumed").source == "book.csv:4"


def test_metres_are_doubted_beside_a_table_in_feet():
    first, second = "Station,Target,Hz,HD (ft)\nA,B,0 00 00,328.084\n,P,90 00 00,50\n", BOOK.format("90 00 00", 50.0)
    for files in ({"book.csv": f"{first}\n{second}"}, {"day1.csv": first, "day2.csv": second}):
        told = [own for own in compute_texts(files | {"control.csv": CONTROL}).findings if '"HD"' in own.message]
        assert [(own.code, own.severity) for own in told] == [("unit-assumed", "warning")]


LEVELS = "Point,BS,IS,FS,Remarks\nBM1,1.5,,,\nP,,1.2,,\n{}\nBM2,,,1.4,\n{}\n"


@pytest.mark.parametrize("words", ["NB: P read with staff inverted", "Add 1.000 to P", "All readings in feet"])
def test_words_on_a_row_of_a_level_book_are_quoted(words):
    for rows in ((words, ""), (f",,,,{words}", ""), ("", words)):
        assert words in finding(read_text(LEVELS.format(*rows), "levels.csv"), "not-understood").message


def test_its_signature_is_not():
    assert "not-understood" not in codes(read_text(LEVELS.format("", "Levelled by J. Otieno"), "levels.csv"))


@pytest.mark.parametrize(
    ("book", "code"),
    [
        ("Point,BS,IS (-),FS\nBM1,1.5,,\nP,,-1.2,\nBM2,,,1.4\n", "inverted-staff"),
        ("Point,BS,IS (mm),FS\nBM1,1.5,,\nP,,1200,\nBM2,,,1.4\n", "unit-doubtful"),
    ],
)
def test_staff_readings_that_cannot_be_as_they_were_taken_get_a_warning(book, code):
    assert code in codes(read_text(book, "levels.csv"))


def test_intermediates_may_follow_the_row_of_their_setup():
    book = "From,To,BS,IS,FS\nBM1,K1,1.5,,0.9\n,P,,1.2,\n,Q,,2.05,\nK1,BM2,2.0,,1.4\n,R,,1.55,\n"
    found = heights(compute_texts({"levels.csv": book, "control.csv": "name,height\nBM1,100\n"}))
    assert [found[name] for name in ("K1", "P", "Q", "R", "BM2")] == pytest.approx([100.6, 100.3, 99.45, 101.05, 101.2])


@pytest.mark.parametrize(
    ("book", "remedy"),
    [
        ("From,To,Forward,Back\nBM1,P,0.3,-0.3\nP,Q,-0.85,0.85\n", "height_difference"),
        ("Setup,Point,Sight,Reading\n1,BM1,BS,1.500\n1,P,IS,1.200\n1,BM2,FS,0.900\n", '"BS", "IS" and "FS"'),
    ],
)
def test_levels_in_a_form_that_is_not_read_are_told_the_one_that_is(book, remedy):
    with pytest.raises(Refusal) as caught:
        read_text(book, "levels.csv")
    assert remedy in caught.value.findings[0].remedy


def test_a_note_to_the_right_of_the_headings_is_quoted():
    book = BOOK.format("90 00 00", 50.0).replace("HD", "HD,,Note: booked in feet")
    assert any(own.severity == "warning" and "in feet" in own.message for own in read_text(book, "book.csv").findings)


def test_a_column_that_is_headed_afresh_part_way_is_refused_and_the_remedy_works():
    heads = "Station,Target,Hz,VA,{}\n"
    book = heads.format("SD") + "A,P,0 00 00,60 00 00,10.0\n{}A,Q,90 00 00,60 00 00,20.0\n"
    with pytest.raises(Refusal, match="seems to head"):
        read_text(book.format(",,,,HD\n"), "book.csv")
    own = read_text(book.format(heads.format("HD")), "book.csv").sightings
    assert (own.slope_distance[0], own.distance[1]) == (10, 20)


@pytest.mark.parametrize(("heading", "is_quoted"), [("Distance", True), ("Slope distance", False)])
def test_a_files_name_is_quoted_where_its_headings_say_otherwise(heading, is_quoted):
    file = read_text(f"From,To,Bearing,{heading},dH\nA,P,90 00 00,50.0,2\n", "Slope distances.csv")
    assert ("not-understood" in codes(file)) == is_quoted


def test_a_side_shot_among_the_stations_of_a_traverse_is_quoted():
    book = "Station,Angle,Distance,Remarks\nB\nA,90 00 00,50.0\nS,80 00 00,20.0,side shot\nQ\n"
    assert "side shot" in finding(read_text(book, "book.csv"), "not-understood").message


@pytest.mark.parametrize("back", ["", "P,A,37 49 42,40.2,NE\n"])
def test_quadrants_under_a_description_get_a_warning(back):
    file = read_text(f"From,To,Bearing,Distance,Description\nA,P,37 49 42,40.2,SW\n{back}", "book.csv")
    assert "quadrants" in finding(file, "not-understood").message


@pytest.mark.parametrize(
    ("heading", "value", "is_doubted"), [("", 626, True), (" (hPa)", 626, False), ("", 835, False)]
)
def test_a_pressure_that_could_be_of_mercury(heading, value, is_doubted):
    book = f"Station,Target,Hz,HD,Temp,Pressure{heading}\nA,P,0 00 00,50.0,24,{value}\n"
    assert ("unit-doubtful" in codes(read_text(book, "book.csv"))) == is_doubted


def formatted(heading, value, shown):
    def change(book):
        book.active["E1"], book.active["E3"] = heading, value
        book.active["E3"].number_format = shown

    return read_text(workbook(change), "book.xlsx").sightings


@pytest.mark.parametrize("shown", ['"-"[h]:mm:ss', "-h:mm:ss"])
def test_a_minus_in_a_times_format_is_read(shown):
    zenith = formatted("Elevation angle", datetime.timedelta(hours=1, minutes=30), shown).zenith[1]
    assert math.degrees(zenith) == pytest.approx(91.5)


def test_brackets_in_a_format_are_read_as_typed_ones():
    assert formatted("dH", 1.55, r"\(0.000\)").height_difference[1] == -1.55


@pytest.mark.parametrize("title", ["Red = depression", "Falls shown in red", "Instrument in HL mode"])
def test_a_key_or_a_mode_in_a_title_is_quoted(title):
    assert title in finding(read_text(f"{title}\n{BOOK.format('90 00 00', 50.0)}", "b.csv"), "not-understood").message


@pytest.mark.parametrize("words", ["roof apex NP", "wall corner DR", "RL"])
def test_a_sight_that_may_have_had_no_pole_does_not_take_its_height_in_silence(words):
    book = f"Station,Target,HI,HT,Hz,VA,SD,Code\nA,B,1.5,2.15,0 00 00,90 00 00,100,\n,P,,,9 00 00,80 00 00,50,{words}\n"
    assert finding(read_text(book, "book.csv"), "target-height-assumed").source == "book.csv:3"


def test_lengths_beside_a_line_of_levels_are_told_their_heading():
    book = "From,To,dH,{}\nBM1,P,0.3,50\nP,Q,-0.85,50\n"
    assert "level_length" in finding(read_text(book.format("Dist"), "book.csv"), "level-distances").remedy
    result = compute_texts({"book.csv": book.format("level_length"), "control.csv": "name,height\nBM1,100\n"})
    assert heights(result)["Q"] == pytest.approx(99.45)


@pytest.mark.parametrize("shown", ["0.00;(0.00)", '[<0]"-"0.0;0.0'])
def test_the_marks_for_negatives_are_not_put_on_a_positive(shown):
    assert formatted("dH", 1.55, shown).height_difference[1] == 1.55


@pytest.mark.parametrize("heading", ["Angle", "Bearing"])
def test_an_angle_or_bearing_on_face_right_alone_gets_a_warning(heading):
    book = f"Stn,BS,Point,{heading},VA,SD\nA,B,P,252 10 08,273 47 00,52.739\n"
    assert finding(read_text(book, "book.csv"), "face-right-alone").source == "book.csv:2"
    assert "face-right-alone" not in codes(read_text(book + "A,B,P,252 10 06,86 13 00,52.739\n", "book.csv"))


@pytest.mark.parametrize(
    ("title", "is_quoted"), [("RO set to 90 00 00", True), ("Set on 90°", True), ("Hot, 31°C", False)]
)
def test_an_angle_in_a_title_is_quoted(title, is_quoted):
    file = read_text(f'"{title}"\nStn,RO,Point,HA,HD\nA,B,P,162 10 08,52.6\n', "book.csv")
    assert ("not-understood" in codes(file)) == is_quoted


def test_readings_beside_the_bearing_of_their_ro_may_be_oriented():
    file = read_text("Stn,RO,RO bearing,Point,HA,HD\nA,B,340 14 33,P,52 24 41,52.6\n", "book.csv")
    assert finding(file, "angle-from-backsight").severity == "warning"


@pytest.mark.parametrize(("second", "is_doubted"), [("20 30 02", True), ("200 30 02", False)])
def test_a_lone_face_right_is_doubted_where_the_pairs_are_booked_reduced(second, is_doubted):
    book = f"Station,Target,Face,Hz,HD\nA,B,L,20 30 00,\nA,B,R,{second},\nA,P,R,209 00 01,47.2\n"
    assert ("face-right-alone" in codes(read_text(book, "book.csv"))) == is_doubted


@pytest.mark.parametrize(("up", "down"), [("elev", "dep"), ("+", "-")])
def test_the_sign_of_a_slope_among_the_descriptions_is_quoted(up, down):
    book = (
        f"Station,Target,Hz,Elevation angle,SD,Code\nA,B,0 00 00,0 59 16,201.6,{up}\nA,P,9 00 00,1 31 59,47.2,{down}\n"
    )
    assert f'"{down}"' in finding(read_text(book, "book.csv"), "not-understood").message


@pytest.mark.parametrize(("last", "is_doubted"), [(0.4, True), (-0.4, False)])
def test_many_height_differences_with_no_sign_get_a_warning(last, is_doubted):
    book = f"From,To,dH\nA,B,1.1\nB,C,0.2\nC,D,0.3\nD,E,{last}\n"
    assert ("slope-unsigned" in codes(read_text(book, "book.csv"))) == is_doubted


def test_a_lone_column_of_falls_is_read_downwards():
    assert list(read_text("From,To,Fall\nA,B,0.3\nB,C,-0.85\n", "book.csv").sightings.height_difference) == [-0.3, 0.85]


def test_a_unit_in_a_bench_marks_description_is_quoted():
    file = read_text("name,height,description\nBM1,328.084,Old SoK bench mark (feet)\n", "control.csv")
    assert "(feet)" in finding(file, "not-understood").message


def test_an_arrow_in_a_heading_gives_the_sense_of_the_circle():
    assert (
        math.degrees(read_text("Station,Target,Hz ↺,HD\nA,P,90 00 00,5\n", "b.csv").sightings.direction[0]) % 360 == 270
    )


@pytest.mark.parametrize(
    "book",
    [
        "Station,Target,HI,HT,Hz,VA,SD\nA,B,1.5,1.8,0 00 00,90 00 00,100\n,P,,+0.35,9 00 00,90 00 00,50\n",
        "Point,BS,IS (-),FS\nBM1,1.5,,\nP,,+1.12,\nQ,,1.3,\nBM2,,,1.4\n",
    ],
)
def test_a_plus_sign_among_values_with_none_gets_a_warning(book):
    assert finding(read_text(book, "book.csv"), "plus-sign").source == "book.csv:3"


def test_a_column_that_sounds_worked_is_not_passed_over_when_it_has_the_only_angles():
    file = read_text("Station,Target,Hz (reduced to FL),HD\nA,P,90 00 00,5.0\n", "book.csv")
    assert "reduced to FL" in finding(file, "unknown-column").message


def test_level_tables_side_by_side_close_as_one_line():
    book = "Stn,BS,IS,FS,,Stn,BS,IS,FS\nBM1,1.5,,,,K1,2,,\nP1,,1.2,,,P3,,1.12,\nP2,,2.345,,,BM2,,,1.4\nK1,,,0.9,,,,,\n"
    result = compute_texts({"book.csv": book, "control.csv": "name,height\nBM1,100\nBM2,101.203\n"})
    assert [own.misclosure for line in result.level_lines for own in line.closures] == pytest.approx([-0.003])


def test_an_outer_hair_is_not_taken_for_the_staff_reading():
    rows = "BM1,1.6,1.5,1.4,,,\nBM2,,,,1.42,1.4,1.38\n"
    with pytest.raises(Refusal, match="outer hair"):
        read_text(f"Point,BS,,,FS,,\n,Upper,Middle,Lower,Upper,Middle,Lower\n{rows}", "levels.csv")
    file = read_text(f"Point,ignore,BS,ignore,ignore,FS,ignore\n{rows}", "levels.csv")
    assert list(file.sightings.height_difference) == pytest.approx([0.1])


def test_elevations_round_the_whole_circle_have_their_signs():
    rows = "".join(f"A,P{n},{n}0 00 00,{angle} 00 00,50.0\n" for n, angle in enumerate((1, 2, 3, 358), 1))
    assert "slope-unsigned" not in codes(read_text(f"Station,Target,Hz,Elevation angle,SD\n{rows}", "book.csv"))
