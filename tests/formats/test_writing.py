import json
import re
from pathlib import Path

import pytest

from knapnumba.formats import format_instances, write_instances
from knapnumba.formats.registry import FORMATS
from knapnumba.instances.instance import Instance

SMALL = Instance([4, 3, 5], [9, 5, 8], 8, "small", chosen=[0, 1])
PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", FORMATS)
def test_the_manual_shows_what_is_written(name):
    if layout := re.search(f"(?m)^\\| `([^`]+)` \\| the format `{name}`", PAGE):
        shown = format_instances([SMALL], layout=layout[1])
    else:
        shown = re.search(f"The format `{name}`.*?```text\n(.*?)```", PAGE, re.DOTALL)[1]
    parsed = json.loads if name == "json" else str.split
    assert parsed(format_instances([SMALL], name)) == parsed(shown)


def test_the_manuals_first_command_prints_what_it_shows(cli):
    pattern = r"printf '(.*?)' \| knapnumba (.*?)\n.*?```text\n(.*?)```"
    given, command, shown = re.search(pattern, PAGE, re.DOTALL).groups()
    _may_compile, result = (cli(command, stdin=given.replace("\\n", "\n")) for _ in range(2))
    assert result.stderr + result.stdout == shown


def test_kplib_keeps_its_blank_lines():
    assert format_instances([SMALL], "kplib") == "\n3\n8\n\n9 4\n5 3\n8 5\n"


def test_columns_put_the_weight_first():
    assert format_instances([SMALL], "plain", columns="weight,profit") == "3 8\n4 9\n3 5\n5 8\n"


def test_pisinger_claims_no_optimum_it_lacks_and_writes_no_formula():
    text = format_instances([Instance([1], [2], 3, "=A1, b")], "pisinger")
    assert text.splitlines()[:6] == ["_A1_b", "n 1", "c 3", "z -1", "time 0.00", "1,2,1,0"]


@pytest.mark.parametrize(("file", "name"), [("a.JSON", "json"), ("a.csv", "csv"), ("a", "plain")])
def test_the_suffix_chooses_the_format(tmp_path, file, name):
    write_instances(tmp_path / file, [SMALL])
    assert (tmp_path / file).read_text() == format_instances([SMALL], name)


@pytest.mark.parametrize(
    ("count", "options", "cause"),
    [
        (2, {}, "holds one instance, not 2: use json or pisinger"),
        (0, {}, "no instances"),
        (1, {"format": "xml"}, "unknown format 'xml'"),
        (1, {"columns": "id,weight,profit"}, "profit,weight or weight,profit"),
    ],
)
def test_a_refusal_leaves_the_file_alone(tmp_path, count, options, cause):
    path = tmp_path / "kept.txt"
    path.write_text("before")
    with pytest.raises(ValueError, match=cause):
        write_instances(path, [SMALL] * count, **options)
    assert path.read_text() == "before"


def test_a_missing_folder_is_a_value_error(tmp_path):
    with pytest.raises(ValueError, match="cannot write"):
        write_instances(tmp_path / "absent" / "a.txt", [SMALL])
