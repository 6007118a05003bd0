import pytest
from support import eeg_files
from support.report_page import Page
from support.taught_bag import write_taught_bag

from teachbmi_ros.analysis.report import study_tests
from teachbmi_ros.analysis.report.build import study_chapter
from teachbmi_ros.analysis.report.cells import Study
from teachbmi_ros.analysis.report.design import find_sources, read_design
from teachbmi_ros.analysis.report.document import render, section
from teachbmi_ros.analysis.report.reading import FileSettings, read_entry
from teachbmi_ros.common.errors import InputError

pytestmark = pytest.mark.slow

LATENCIES_S = {"_early": 0.0, "<b>same": 0.0, "late": 0.08}
PEOPLE = 4


@pytest.fixture(scope="module")
def entries(tmp_path_factory):
    folder, lines = tmp_path_factory.mktemp("study"), ["Person;Condition;Recording"]
    for person in range(PEOPLE):
        for index, (condition, latency_s) in enumerate(LATENCIES_S.items()):
            config = {"robot": "cursor", "task": "line", "actions": 30, "seed": 10 * person + index}
            config["policy"] = {"name": "q-learning"}
            config["subject"] = {"errp_uv": 30, "latency_s": latency_s, "blinks_per_minute": 0}
            write_taught_bag(folder / f"{person}-{index}", config, calibration=50, interval_s=1.2)
            lines.append(f"P{person};{condition};{person}-{index}")
    (folder / "design.csv").write_text("\r\n".join(lines), encoding="utf-8-sig")
    return [read_entry(source, FileSettings()) for source in read_design(folder / "design.csv")]


@pytest.fixture(scope="module")
def page(entries, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "study.html"
    path.write_bytes(render("study", [study_chapter(entries)]))
    return Page(path)


def p_of(cell):
    return float(cell.removeprefix("< "))


def test_the_anova_and_the_pairwise_tests_find_the_planted_delay_alone(page):
    rows = [row for row in page.rows["Conditions compared"] if row[0] == "P3 latency (ms)"]
    _, anova, *pairs = rows
    assert (anova[1], anova[3]) == ("4", "2, 6")
    assert p_of(anova[-1]) < 0.05
    found = {row[1]: (float(row[2]), p_of(row[-1]) < 0.05) for row in pairs}
    assert found["_early minus late"] == (pytest.approx(-80, abs=20), True)
    assert found["_early minus <b>same"] == (pytest.approx(0, abs=20), False)
    assert "b" not in page.tags


def test_the_assessment_has_an_effect_that_dwarfs_that_of_the_direction(page):
    rows = [row for row in page.rows["Assessment and direction"] if row[1] == "N4"]
    effects = {(row[0], row[2]): (float(row[4]), p_of(row[-1])) for row in rows}
    assert effects["late", "assessment"][1] < 0.05
    assert effects["late", "assessment"][0] > 5 * effects["late", "direction"][0]


def test_a_study_shows_averages_learning_and_divergences(page):
    assert page.pictures.keys() == {"Grand averages", "Learning across people"}
    assert "Optimal actions exceed chance first after" in page.text["Learning across people"]
    assert ["P0", "_early", "late"] in [row[:3] for row in page.rows["Change of features"]]


def test_a_person_who_lacks_a_condition_is_left_out_of_the_anova(entries):
    anova = section("", study_tests.between_conditions, Study(entries[1:])).blocks[1]
    assert {row[0]: row[1] for row in anova.rows}["P3 latency (ms)"] == PEOPLE - 1
    too_few = section("", study_tests.between_conditions, Study(entries[1:9])).blocks[-1]
    assert "needs 3 people with every condition" in too_few.text


def test_files_in_a_folder_are_one_session_and_names_tell_sources_apart(tmp_path):
    for name in ("a/day/1.csv", "a/day/2.csv", "b/day/1.csv", "b/day/2.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("time,Cz")
    sources = find_sources([tmp_path / "a/day", tmp_path / "b/day"])
    assert [(source.name, len(source.paths)) for source in sources] == [("a/day", 2), ("b/day", 2)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "is no table of recordings"),
        ("file,who\na.csv,P1", "is no table of recordings"),
        ("recording,person,condition\n\na.csv,P1", "Line 3 .* has no condition"),
        ("recording,person\nabsent.csv,P1", "Line 2 .* Cannot read the recording"),
        ("recording,person\na.csv,P1\na.csv,P2", "named twice"),
        ("recording,person\na.csv,Ruiz, Ana", "Line 2 .* more cells than the header"),
        ("recording,person\na.csv,P1\nb.csv,p1", 'Line 3 .* "p1", and an earlier one "P1"'),
    ],
)
def test_a_faulty_design_is_refused_with_its_line(tmp_path, table, message):
    (tmp_path / "a.csv").write_text(eeg_files.csv_text())
    (tmp_path / "design.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        read_design(tmp_path / "design.csv")


def test_a_design_is_read_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "a.csv").write_text(eeg_files.csv_text())
    table = 'Pilot, May\r\n\r\nPerson;Recording;\r\n"Ruiz; Ana"; a.csv;\r\n ; ;\r\n'
    (tmp_path / "design.csv").write_bytes(table.encode("utf-16"))
    (source,) = read_design(tmp_path / "design.csv")
    assert (source.paths, source.person) == ((tmp_path / "a.csv",), "Ruiz; Ana")


def test_an_accent_is_one_letter_however_it_is_encoded(tmp_path, caplog):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(eeg_files.csv_text())
    design = tmp_path / "design.csv"
    design.write_bytes("recording,person\na.csv,Jos\xe9\nb.csv,Jose\u0301".encode())
    assert {source.person for source in read_design(design)} == {"José"}
    design.write_bytes("recording,person\na.csv,José".encode("cp1252"))
    assert read_design(design)[0].person == "José"
    assert "read as Windows-1252" in caplog.text
