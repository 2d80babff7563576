"""The `report` command, its page, and how output fits a terminal."""

import base64
import csv
import io
import json
import warnings
from html.parser import HTMLParser
from itertools import product
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console

import knapnumba as kn
from knapnumba.cli.fitting import fitted
from knapnumba.display.canvas import new_figure
from knapnumba.display.items import draw_items
from knapnumba.display.terminal import plain
from knapnumba.display.text import Table
from knapnumba.reports import panels
from knapnumba.reports.page import report_page
from knapnumba.reports.spreadsheet import as_csv, run_row
from tests.reports.support import runs

SCALARS = {int, float, bool, str, type(None)}
SWEEP = "sweep --solver hardknap,expknap --mutation-rate 0.1,1/3 --runs 3 --evaluations 200"


def parsed(page):
    """Its tags, its texts, and the texts in each of its figures."""
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(page)
    sources = [attributes["src"] for tag, attributes in tags if tag == "img"]
    images = [base64.b64decode(src.removeprefix("data:image/svg+xml;base64,")) for src in sources]
    figures = [{text.strip() for text in ElementTree.fromstring(svg).itertext()} for svg in images]
    return {tag for tag, _ in tags}, texts, figures


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.slow
def test_report_leads_with_the_answer_and_writes_its_files(cli, tmp_path):
    cli(SWEEP)
    shown = cli("report runs.db --csv runs.csv --html runs.html").stdout
    assert shown.startswith("hardknap on subset: mutation_rate=")
    rows = rows_of(tmp_path / "runs.csv")
    assert len(rows) == 12
    assert list(rows[0])[:5] == ["solver", "type", "optimizer", "seed", "fitness"]
    _, texts, figures = parsed((tmp_path / "runs.html").read_text())
    assert f"Made by knapnumba {kn.__version__}." in texts
    assert not any("0.333" in text or "False" in text for text in texts)
    assert len(figures) == 4  # for each solver, the curves and the runs
    assert {"mutation_rate=0.1", "mutation_rate=1/3", "evaluations", "operations"} <= figures[0]
    assert "two purposes" in cli("report runs.db --csv runs.db", code=2).stderr
    assert "two purposes" in cli("report runs.db --output runs.db", code=2).stderr
    assert "need --output" in cli("report runs.db --keep 2", code=2).stderr


@pytest.mark.slow
def test_report_saves_each_cells_hardest_instances(cli, tmp_path):
    cli(SWEEP)
    cli("report runs.db --output hard/ --keep 2 --layout 'c n / {w p /}'")
    index = rows_of(tmp_path / "hard" / "index-01-08.csv")
    stored = kn.read_store(tmp_path / "runs.db")
    cells = [
        sorted((run.fitness for run in stored[at : at + 3]), reverse=True) for at in (0, 3, 6, 9)
    ]
    assert [int(row["fitness"]) for row in index] == [count for cell in cells for count in cell[:2]]
    for row in index:
        test = tmp_path / "hard" / row["file"]
        (one,) = kn.read_instances(test, layout="c n / {w p /}")
        solution = kn.solve(one.weights, one.profits, one.capacity, row["solver"])
        assert solution.operations == int(row["fitness"])
        assert solution.profit == int(test.with_suffix(".ans").read_text())
    cli("report runs.db --output hard.json")
    names = [one.name for one in kn.read_instances(tmp_path / "hard.json")]
    assert len(names) == 4
    assert names[0] == f"hardknap mutation_rate=0.1 seed={index[0]['seed']}"


def test_a_saved_test_has_its_recipe_beside_it(cli, tmp_path):
    cli("sweep --optimizer recipe --items 8 --evaluations 100 --runs 1")
    cli("report runs.db --output hard/")
    (run,) = kn.read_store(tmp_path / "runs.db")
    assert json.loads((tmp_path / "hard" / "01.recipe.json").read_text()) == run.recipe
    cli("generate --recipe hard/01.recipe.json")


@pytest.mark.slow
def test_a_large_grids_report_is_short_unless_all_is_asked_for(cli):
    grid = "--population 2,3,4 --tournament-size 2,4,8 --mutation-rate 0.1,0.2,0.3"
    swept = cli(f"sweep --items 4 {grid} --runs 2 --evaluations 9").stdout
    cut, whole = (cli(f"report {option}").stdout for option in ("", "--all"))
    assert cut.startswith(swept)
    assert "And 15 more" in cut
    assert len(cut.splitlines()) <= 24
    assert "And 15 more" not in whole
    assert "changing only population: a difference (>) in 0 of 27 pairs" in whole


@pytest.mark.slow
def test_where_chooses_runs_for_every_output(cli, tmp_path):
    cli(SWEEP)

    def chosen(where):
        cli(f"report {where} --csv runs.csv")
        rows = rows_of(tmp_path / "runs.csv")
        return len(rows), {row["solver"] for row in rows}

    assert chosen("--where solver=expknap --where mutation-rate=1/3") == (3, {"expknap"})
    assert chosen("--where mutation_rate=0.1,1/3 --where type=subset")[0] == 12
    assert chosen("--where solver=expknap --where solver=hardknap --where check=no")[0] == 12
    assert chosen("--where max_weight=10,000 --where evaluations=2e2")[0] == 12
    for where, cause in [
        ("solver=combo", "no run has solver=combo; the runs have hardknap and expknap"),
        ("itemz=20", "did you mean items"),
        ("items", "takes SETTING=VALUE"),
        ("items=1/0", "no run has items=1/0"),
    ]:
        assert cause in cli(f"report --where {where}", code=2).stderr


@pytest.mark.slow
def test_json_is_the_python_report_and_a_figure_has_any_format(cli, tmp_path):
    cli(SWEEP)
    document = json.loads(cli("report --json --plot figure.svg").stdout)
    assert document == kn.report(tmp_path / "runs.db").as_dict()
    assert "hardknap on subset" in (tmp_path / "figure.svg").read_text()
    cli("report --plot figure.pdf")
    assert b"/Type3" not in (tmp_path / "figure.pdf").read_bytes()
    assert "for a figure, use --plot" in cli("report --html a.pdf", code=2).stderr
    assert not (tmp_path / "a.pdf").exists()


def test_runs_and_cells_make_data_frames():
    pandas = pytest.importorskip("pandas")
    stored = runs([1, 3]) + runs([5, 9], mutation_rate=0.5) + runs([99], optimizer="random")
    found = kn.report(stored)
    for rows, column in [(found.runs, "fitness"), (found.cells, "median")]:
        assert {type(value) for row in rows for value in row.values()} <= SCALARS
        means = pandas.DataFrame(rows).groupby("mutation_rate")[column].mean()
        assert means.to_dict() == {0.1: 2, 0.5: 7}


def test_the_figure_numbers_its_heat_map_and_shows_growth_on_a_log_scale():
    stored = [
        run
        for items, population, rate in product([5, 6], [10, 20], [0.1, 0.5])
        for run in runs(
            [1000 * items + population], items=items, population=population, mutation_rate=rate
        )
    ]
    growth, *_, heat_map = kn.report(stored).plot().axes
    assert growth.get_yscale() == "log"
    assert sorted(text.get_text() for text in heat_map.texts) == ["6,010"] * 2 + ["6,020"] * 2


def test_no_label_covers_an_item():
    figure = new_figure(5, 4)
    weights = [100] * 9 + [112, 120, 128] + [200] * 2
    draw_items(axes := figure.subplots(), weights, [50] * 12 + [90] * 2)
    figure.draw_without_rendering()
    points = axes.transData.transform(axes.collections[0].get_offsets())
    assert [text.get_text() for text in axes.texts] == ["9 copies", "2 copies"]
    assert not any(text.get_window_extent().count_contains(points) for text in axes.texts)


def test_a_large_grid_is_drawn_through_its_best_cell():
    stored = [
        run
        for population, size in product(range(2, 14), (2, 4, 8))
        for run in runs(
            [100 - abs(population - 5) + size], population=population, tournament_size=size
        )
    ]
    (title, by_population), (_, by_size) = panels.overlays(*kn.report(stored).rankings)
    assert [cell.values(["population", "tournament_size"]) for cell in by_size] == [
        (5, 2),
        (5, 4),
        (5, 8),
    ]
    assert title == "expknap on subset: population (8 of 12 values), at tournament_size=8"
    assert by_size[-1] in by_population
    assert {"population", "108"} <= parsed(report_page("", kn.report(stored)))[2][-1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ['=<script>alert(1)</script> "$\\bad{$', "_求解器\x1b\udcff"])
def test_a_solvers_name_stays_text_in_the_page_and_the_spreadsheet(name):
    stored = runs([1, 2], versus=name) + runs([3], solver=name) + runs([4], False, items=6)
    stored += runs([5], optimizer=name)
    row = list(csv.DictReader(io.StringIO(as_csv(list(map(run_row, stored))))))[2]
    assert row["solver"] == "'" * name.startswith("=") + name
    with warnings.catch_warnings(action="error", category=UserWarning):
        tags, texts, figures = parsed(report_page(name, kn.report(stored)).encode().decode())
    visible = name.replace("\x1b\udcff", "\\x1b\\udcff")
    assert visible in texts
    assert any(visible in text for figure in figures for text in figure)
    assert not {"script", "link"} & tags


def test_a_script_that_no_font_has_gets_one_plain_note(cli, tmp_path, recwarn):
    (tmp_path / "求\U0002f9f0\U00030ede.py").write_text("def cost(w, p, c): return 1")
    command = "evolve --solver 求\U0002f9f0\U00030ede.py:cost --evaluations 9 --plot"
    assert "No installed font has" in cli(f"{command} run.png").stderr
    assert "font" not in cli(f"{command} run.svg").stderr
    assert not [warning for warning in recwarn if warning.category is UserWarning]


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    ["evolve --evaluations 900 --items 50 --type strong --solver combo --seed 1", "report runs.db"],
)
def test_a_terminal_gets_no_line_that_it_would_break(cli, monkeypatch, command):
    cli(SWEEP)
    numbers = [word for word in cli(command).stdout.split() if word.isdigit()]
    for name, value in {
        "FORCE_COLOR": "1",
        "NO_COLOR": "1",
        "TERM": "dumb",
        "COLUMNS": "80",
    }.items():
        monkeypatch.setenv(name, value)
    shown = cli(command).stdout
    assert max(map(cell_len, shown.splitlines())) <= 80
    assert [word for word in shown.split() if word.isdigit()] == numbers


@given(
    st.lists(st.text("ab 求", min_size=1, max_size=70), max_size=7),
    st.lists(st.integers(10**3, 2**63).map("{:,}".format), min_size=1, max_size=8),
    st.integers(45, 120),
)
def test_any_table_fits_and_keeps_its_figures_whole(labels, figures, width):
    table = Table(
        "", ["some_setting"] * len(labels), ["a figure"] * len(figures), [labels + figures]
    )
    console = Console(file=io.StringIO(), width=width)
    for part in fitted(table, width, plain):
        console.print(part, crop=False)
    shown = console.file.getvalue()
    assert max(map(cell_len, shown.splitlines())) <= width
    assert [word for word in shown.split() if word[0].isdigit()] == figures


def test_settings_that_few_runs_have_follow_the_others_in_the_spreadsheet():
    stored = runs([1]) + runs([2], solver="mine.py:count", solver_hash="abc")
    header = as_csv(list(map(run_row, stored))).splitlines()[0]
    assert header.endswith(",max_work,max_memory,check,solver_hash,unchecked,target,version")


def test_the_genetic_settings_are_drawn_though_another_optimizer_is_best():
    stored = runs([99], optimizer="adaptive")
    for population in range(2, 12):
        stored += runs([population], population=population)
    (_, by_optimizer), (title, _) = panels.overlays(*kn.report(stored).rankings)
    assert [cell.fitness for cell in by_optimizer] == [[99], [11]]
    assert title.endswith("population (7 of 10 values), at genetic")
    convergence = parsed(report_page("", kn.report(stored, target="100%")))[2][1:5:2]
    assert ["target" in texts for texts in convergence] == [True, False]  # 99 is far above 11


@pytest.mark.slow
def test_growth_as_a_power_is_drawn_and_exported_as_one():
    report = kn.report([run for n in (10, 40, 160) for run in runs([7 * n**2], items=n)])
    assert report.as_dict()["growth"][0]["power"] == pytest.approx(2)
    (fitted,) = (one for one in report.plot().axes[0].lines if "items^2.0" in one.get_label())
    assert fitted.get_ydata() == pytest.approx([700, 11_200, 179_200])
