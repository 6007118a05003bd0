import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.yamlfiles import parse_yaml, read_yaml

TEXT = '# Café\neeg:\n  stream: "my amp"\n  offset: -0.5\n  montage:\n  - Fz\nseed: 3\n'
VALUES = {"eeg": {"stream": "my amp", "offset": -0.5, "montage": ["Fz"]}, "seed": 3}
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
AS_SAVED = {
    **{encoding: TEXT.replace("\n", "\r\n").encode(encoding) for encoding in ENCODINGS},
    "tabs": TEXT.replace("  ", "\t").replace(": ", ":\t").replace("\n", "\t\n"),
    "no-break spaces": TEXT.replace("  ", "\xa0\xa0").replace(": ", ":\xa0"),
    "curly quotes": TEXT.replace('"my amp"', "\u201cmy amp\u201d"),
    "dashes": TEXT.replace("-0", "\u22120").replace("- ", "\u2013 "),
    "zero-width space": TEXT.replace("seed", "\u200bseed"),
    "code fence": f"```yaml\n{TEXT}```\n",
    "document marks": f"---\n{TEXT}---\n",
}


def parse(content):
    return parse_yaml(content if isinstance(content, bytes) else content.encode(), "rig.yaml")


@pytest.mark.parametrize("form", AS_SAVED)
def test_yaml_reads_the_same_as_people_save_it(form):
    assert parse(AS_SAVED[form]) == VALUES


def test_text_between_straight_quotes_is_left_alone():
    text = "a\tb \u2013 \u201cc\u201d\xa0"
    assert parse(f"one: '{text}'\ntwo: \"{text}\"") == {"one": text, "two": text}


def test_typography_inside_a_plain_value_is_left_alone():
    path = "runs/Anna \u2013 \u201cday 2\u201d at 9\u202fAM"
    assert parse(f"out: {path}") == {"out": path}


def test_values_that_yaml_would_twist_stay_text():
    values = parse("a: 010\nb: 1:30\nc: 2024-05-17\non: 0\n7: 0.5")
    assert values == {"a": "010", "b": "1:30", "c": "2024-05-17", "on": 0, "7": 0.5}


def test_aliases_and_merges_work_and_an_empty_file_has_no_keys():
    assert parse("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": 1, "y": 3}
    assert parse("# Nothing yet\n") == parse("") == {}


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT + "Seed: 4", "line 8: seed is given twice, first on line 7"),
        (TEXT + "eeg.offset: 1", r"line 8: eeg\.offset is given twice, first on line 4"),
        (TEXT.replace("  offset", "\toffset"), "line 4: a tab"),
        ("a: 1\nb: Café".encode("cp1252"), "line 2: not Unicode"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ('a: 1\nout: "C:\\data"', "line 2: .*single quotes"),
        ("a: 1\nb: \x07", "line 2: .*control character"),
        ("a: !!python/name:os.getcwd", "line 1: .*Remove the tag"),
        ("a: !!bool perhaps", "Fix the YAML"),
        ("seed:3", "space after the colon"),
        ("[1, 2]: 3", "a key must be a name"),
        (BOMB, "expands to more than"),
        ("a: &a [*a]", "expands to more than"),
        ("a: " + "[" * 100_000, "nested too deeply"),
        ("#" * (2**20 + 1), "larger than 1 MiB"),
    ],
    ids=range(15),
)
def test_doubtful_yaml_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=f"^rig.yaml.*{message}"):
        parse(content)


def test_a_missing_file_is_named_with_its_role(tmp_path):
    with pytest.raises(InputError, match=r"config file .*gone\.yaml"):
        read_yaml(tmp_path / "gone.yaml", "config file")
