import csv
import io
import math
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knapnumba.experiments.page import report_page
from knapnumba.experiments.reproduction import verdicts
from knapnumba.experiments.statistics import rank_sum, samples_of
from knapnumba.experiments.store import StoredRun
from knapnumba.experiments.tables import report_tables, runs_as_csv
from knapnumba.search.settings import DEFAULTS


def runs(values, exact=True, **settings):
    fixed = ("operations", 9, 0, 0.1, None, 3, [1, 5], [1, 5])
    return [
        StoredRun(DEFAULTS | settings, 0, number, number, value, exact, *fixed, [[1, value]], None)
        for number, value in enumerate(values)
    ]


def wilcoxon_as_in_r(first, second, two_sided):
    both, pairs = first + second, len(first) * len(second)
    wins = sum((a > b) + (a == b) / 2 for a in first for b in second) - pairs / 2
    ties = sum(both.count(value) ** 3 - both.count(value) for value in set(both))
    spread = math.sqrt(pairs / 12 * (len(both) + 1 - ties / (len(both) * (len(both) - 1))))
    score = (max(abs(wins) - 0.5, 0) if two_sided else wins - 0.5) / spread
    return (1 + two_sided) * math.erfc(score / math.sqrt(2)) / 2


values = st.lists(st.integers(2**62, 2**62 + 6), min_size=1, max_size=15)


@given(values, values, st.booleans())
def test_the_rank_sum_test_has_rs_corrections(first, second, two_sided):
    expected = wilcoxon_as_in_r(first, second, two_sided) if len({*first, *second}) > 1 else 1
    assert rank_sum(first, second, two_sided=two_sided) == pytest.approx(expected)


def test_tables_show_only_what_varies_and_mark_lower_bounds():
    samples = samples_of(runs([1, 2, 9]) + runs([1000], exact=False, optimizer="random"))
    summary, comparison = report_tables(samples)
    assert summary.labels == ["optimizer"]
    assert summary.rows == [
        ["genetic", "3", "1", "9", "2", "4", "4.4"],
        ["random", "1", "≥1,000", "≥1,000", "≥1,000", "≥1,000", "-"],
    ]
    assert comparison.rows[0][::2] == ["genetic > random", "too few runs"]


@pytest.mark.parametrize(
    ("solver", "genetic", "random", "verdict"),
    [
        ("expknap", range(10, 20), range(10), "held"),
        ("expknap", range(10), range(10, 20), "failed"),
        ("expknap", range(10), range(10), "too few runs to tell"),
        ("expknap", range(100), range(100), "failed"),
        ("hardknap-part", [5] * 10, [5] * 10, "held"),
        ("hardknap-part", [5] * 3, [5] * 3, "too few runs to tell"),
        ("hardknap-part", range(10, 20), range(10), "failed"),
    ],
)
def test_a_verdict_on_a_finding(solver, genetic, random, verdict):
    samples = samples_of(
        runs(genetic, solver=solver) + runs(random, solver=solver, optimizer="random")
    )
    assert verdicts(samples).rows[0][2] == verdict


def test_a_solvers_name_stays_text_in_the_page_and_the_spreadsheet():
    name = "=<script>alert(1)</script> $\\bad{$"
    stored = runs([1, 2], solver=name) + runs([3], items=5) + runs([4], exact=False, items=6)
    assert next(csv.DictReader(io.StringIO(runs_as_csv(stored))))["solver"] == f"'{name}"

    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(report_page(name, samples_of(stored)))
    assert name in texts
    assert not {"script", "link"} & {tag for tag, _ in tags}
    assert [attributes["src"][:5] for tag, attributes in tags if tag == "img"] == ["data:"] * 3


def test_reproduce_runs_all_cells_and_report_reads_them(cli, tmp_path):
    result = cli("reproduce --runs 2 --evaluations 100 --plot table.png")
    assert "Estimated time" in result.stderr
    assert "1,048,613" in result.stdout
    assert result.stdout.count("p = ") == 15 + 15 + 12
    assert (tmp_path / "table.png").read_bytes().startswith(b"\x89PNG")
    assert "70 already" in cli("reproduce --runs 3 --evaluations 100").stderr
    assert "hardknap ≠ hardknap-part" in cli("report reproduce.db --csv runs.csv").stdout
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert len(rows) == 105
    assert list(rows[0])[:5] == ["solver", "type", "optimizer", "seed", "fitness"]
    assert "two purposes" in cli("report reproduce.db --csv reproduce.db", code=2).stderr
