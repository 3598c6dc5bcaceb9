import base64
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest

import seitphr_tui as st
from seitphr_tui.report.wording.words import rough_count
from seitphr_tui.scenario.keys import flatten
from seitphr_tui.studies.folder import load_study
from tests.cases import EARLY_VACCINE, SETTINGS, germany_with
from tests.studies.helpers import SAMPLES
from tests.tui.helpers import groups

HOSTILE = '</title><script>alert(1)</script> {{ 7*7 }} &amp; "'
GROUPS = ["$x^{$", "<img src>", "_東京"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.pieces, self.rows = [], [], []
        self.source = Path(path).read_text("utf-8")
        self.feed(self.source)
        self.text = re.sub(r"\s+", " ", "".join(self.pieces))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.pieces.append(data)
        if self.lasttag == "td" and data.strip():
            self.rows[-1].append(data)

    @property
    def charts(self):
        """Each chart's title, and the texts in its image."""
        return {
            image["alt"].removeprefix("Chart: ").partition(". ")[0]: set(
                ElementTree.fromstring(base64.b64decode(image["src"].partition(",")[2])).itertext()
            )
            for tag, image in self.tags
            if tag == "img"
        }


@pytest.fixture(scope="module")
def argued_run():
    keys = {"name": HOSTILE, "population.groups": GROUPS, "start_date": "2020-03-02"}
    observed = {"observed.dates": ["2020-02-20"], "observed.icu": [3]}
    loop = st.ClosedLoop(st.load_scenario("germany", keys | observed))
    loop.step()
    loop.override(factors=[[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 0.5]])
    loop.edit({"capacity.icu_beds": 12})
    loop.step()
    return loop.run


@pytest.mark.filterwarnings("error")
def test_one_run_is_told_whole_and_names_stay_text(cli, argued_run, tmp_path, monkeypatch):
    monkeypatch.setitem(matplotlib.rcParams, "text.usetex", True)  # a user's own setting
    argued_run.save(tmp_path / "mine")
    assert cli("report", tmp_path / "mine", "--out", "page.html").status == 0
    page = Page("page.html")
    for text in (
        HOSTILE,
        "The ICU cap broke in week 3 (2020-03-16)",
        "stops after 3 of its 104 weeks",
        "1 week were set by hand",
        "capacity.icu_beds = 12",
        "The model's limits",
        f"seitphr-tui {st.__version__}",
        *(key for key, value in flatten(argued_run.scenario.as_tables()).items() if value != []),
    ):
        assert text in page.text
    assert str(tmp_path) not in page.source

    weeks = [row for row in page.rows if len(row) == 10]
    assert [row[3] for row in weeks] == [f"{week.delta:.3f}" for week in argued_run.decisions]
    assert [row[-1] for row in weeks] == ["optimal", "manual", "infeasible"]
    assert ["▲" in row[4] for row in weeks] == [False, False, True]

    assert set(GROUPS) < page.charts["Who is restricted"]
    assert "2020-03-02" in page.charts["Intensive care"]
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}
    targets = [a[name] for _, a in page.tags for name in ("src", "href") if name in a]
    anchors = {f"#{a['id']}" for _, a in page.tags if "id" in a}
    assert all(target.startswith("data:") or target in anchors for target in targets)
    assert not re.search(r"url\(|@import|https?://", page.source)


def test_runs_an_ensemble_and_a_sweep_on_one_page(cli, argued_run, germany):
    argued_run.save("argued")
    st.simulate(st.load_scenario("germany", {"control.weeks": 1})).save("free")
    studies = (SAMPLES / "ensemble-1", SAMPLES / "sweep-1")
    result = cli("report", "free", "argued", *studies, "--out", "page.html", "--json")
    assert [study["kind"] for study in result.json["studies"]] == ["ensemble", "sweep"]
    page = Page("page.html")
    for text in (
        "No measures were taken",
        "B: argued",
        "differ in length (1, 3 weeks)",
        "Where the runs differ",
        "held in 4 of 4 runs",
        "drawn evenly from 0.9 to 1.1",
        "2 runs failed",
    ):
        assert text in page.text
    assert "Peak ICU, in beds" in page.charts["Intensive care"]  # the ensemble's, being the last
    assert "Cost against capacity.icu_beds" in page.charts


def test_an_unfinished_ensemble_says_so_and_gives_the_same_bytes_twice(cli):
    journal = shutil.copytree(SAMPLES / "ensemble-1", Path("worlds")) / "journal.jsonl"
    journal.write_bytes(journal.read_bytes().splitlines()[0])
    cli("report", "worlds", "--out", "first.html")
    cli("report", "worlds", "--out", "second.html")
    assert "Only 1 of its 4 runs" in Page("first.html").text
    assert Path("first.html").read_bytes() == Path("second.html").read_bytes()
    journal.write_bytes(b"")
    assert "no finished run" in cli("report", "worlds", "--out", "third.html").err


def test_bad_input_writes_nothing(cli, argued_run):
    argued_run.save("mine")
    Path("kept.html").write_text("earlier")
    for words, message in [
        (["mine"], "--out"),
        (["mine", "--out", "kept.html"], "--force"),
        (["mine", "--out", "page.pdf"], "End its name in .html"),
        (["mine", "nowhere", "--out", "kept.html", "--force"], "nowhere"),
    ]:
        result = cli("report", *words)
        assert result.status == 2
        assert message in result.err
    assert Path("kept.html").read_text() == "earlier"


@pytest.mark.filterwarnings("error::UserWarning")
def test_one_group_leaves_room_for_its_charts(cli):
    keys = {key.replace("__", "."): value for key, value in groups(1).items()}
    st.run_mpc(st.load_scenario("germany", keys | {"control.weeks": 12})).save("one")
    assert cli("report", "one", "--out", "one.html").status == 0
    assert "Who is tested" in Path("one.html").read_text("utf-8")


@pytest.mark.filterwarnings("error")
def test_tiers_doses_and_deaths_are_shown_and_tier_names_stay_text(cli):
    names = ["=$x^{$", "[red]<img src>"]
    tiers = [{"name": names[1], "contacts": {"school": 0, "work": 0.4}}, {"name": names[0]}]
    keys = {"tiers": tiers, "capacity.mass_tests_per_week": 7e5}
    scenario = germany_with(EARLY_VACCINE, SETTINGS, keys, weeks=6, strategy="tiers")
    run = st.simulate(scenario, tier=[names[0]] * 2 + [names[1]] * 4)
    run.save("tiers")
    assert cli("report", "tiers", "--out", "page.html").status == 0
    page = Page("page.html")
    assert ["week 3", "4 weeks", f"{run.icu.max():,.0f}", "school 100%, work 60%"] in page.rows
    assert f"1 {names[0]}; 2 {names[1]}" in page.text  # by strictness, and not as listed
    assert set(names) < page.charts["Tiers"]
    assert {"home", "school", "work"} < page.charts["Which settings are cut"]
    assert {"Who gets the doses", "Vaccine coverage", "Deaths"} < page.charts.keys()
    assert f"no measures: {rough_count(st.simulate(scenario).summary.deaths)} deaths" in page.text
    assert "Peak mass tests" in page.text
    assert all(image["src"].startswith("data:") for tag, image in page.tags if tag == "img")

    assert names[1] in cli("--batch", "--resume", "tiers").out
    assert f"'{names[0]}" in Path("tiers/weeks.csv").read_text("utf-8")
    axes = {one.get_title("left"): one for one in run.plot().axes}
    assert axes["Deaths"].lines[0].get_ydata()[-1] == pytest.approx(run.summary.deaths)
    assert axes["Tests"].lines[0].get_ydata().max() == 0 < run.tests.max()


def test_only_runs_of_the_same_epidemic_are_marked_on_a_frontier(cli):
    scenario = load_study(SAMPLES / "frontier-2").scenario
    st.simulate(scenario, delta=0.7).save("same")
    st.simulate(germany_with(weeks=1)).save("shorter")
    assert cli("report", "same", "shorter", SAMPLES / "frontier-2", "--out", "p.html").status == 0
    page = Page("p.html")
    chart = page.charts["Deaths against the cost of measures"]
    assert ("A: same" in chart, "B: shorter" in chart, "30" in chart) == (True, False, True)
    assert ["0", "0.0", "16,600", "2,141", "no", "averts 3,120 deaths for 0.08 days"] in page.rows
