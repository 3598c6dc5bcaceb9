import csv
import errno
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as some

import seitphr_tui as st
from seitphr_tui.files import csv_text
from seitphr_tui.runs.storage.document import encode

SAMPLE = Path(__file__).parents[1] / "samples" / "run-format-1"


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_saved_run_comes_back_whole(germany_run, tmp_path):
    germany_run.save(tmp_path)
    assert encode(st.load_run(tmp_path)) == encode(germany_run)
    assert sorted(os.listdir(tmp_path)) == ["days.csv", "run.json", "weeks.csv"]
    week, row = germany_run.decisions[23], rows(tmp_path / "weeks.csv")[23]
    assert (row["week"], row["status"]) == ("24", "optimal")
    assert float(row["beta_2_3"]) == week.delta * 0.29
    for column in ("delta", "icu_peak", "tests_peak", "r_ngm", "r_ngm_lifted"):
        assert float(row[column]) == getattr(week, column)
    days = rows(tmp_path / "days.csv")
    assert len(days) == 729
    assert sum(float(days[200][f"H_{group}"]) for group in (1, 2, 3)) == pytest.approx(
        float(days[200]["icu"])
    )


def test_never_writes_over_an_earlier_run_unasked(germany, germany_run, tmp_path):
    st.Run(germany).save(tmp_path)
    with pytest.raises(st.InputError, match="already holds results"):
        germany_run.save(tmp_path)
    assert st.load_run(tmp_path).summary.weeks == 0
    germany_run.save(tmp_path, force=True)
    assert st.load_run(tmp_path).summary.weeks == 104


def test_a_full_disk_leaves_the_last_save_as_it_was(germany_run, tmp_path, monkeypatch):
    folder = shutil.copytree(SAMPLE, tmp_path / "run")
    room = iter([None, None])

    def fsync(_):
        if next(room, "full"):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(st.InputError, match="Free some space"):
        germany_run.save(folder, force=True)
    assert {p.name: p.read_bytes() for p in folder.iterdir()} == {
        p.name: p.read_bytes() for p in SAMPLE.iterdir()
    }


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: text.replace('"format":1', '"format":99'), "Upgrade"),
        (lambda text: re.sub(r'"delta":[\d.]+', '"delta":9', text), "delta of week 1 is out of"),
        (lambda text: re.sub(r'"delta":[\d.]+', '"delta":0.123', text), "not the mean"),
        (lambda text: re.sub(r'"theta":\[[\d.e-]+', '"theta":[99', text), "theta of week 1"),
        (lambda text: text.replace('"week":2,"status"', '"week":5,"status"'), "week 2 is missing"),
        (lambda text: text.replace('"icu_beds":20.0', '"icu_beds":-1'), "icu_beds"),
    ],
)
def test_a_damaged_run_gets_a_message(tmp_path, damage, message):
    (tmp_path / "run.json").write_text(damage((SAMPLE / "run.json").read_text()))
    with pytest.raises(st.InputError, match=message):
        st.load_run(tmp_path)


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=some.data())
def test_any_one_changed_value_is_refused_or_harmless(tmp_path, data):
    document = json.loads((SAMPLE / "run.json").read_text())
    holder, key = document, data.draw(some.sampled_from(["decisions", "decisions", *document]))
    while isinstance(holder[key], dict | list) and holder[key] and data.draw(some.integers(0, 4)):
        holder = holder[key]
        key = data.draw(
            some.sampled_from(list(holder if isinstance(holder, dict) else range(len(holder))))
        )
    holder[key] = data.draw(some.sampled_from([None, -1, 0, "text", [], {}, [[1]]]))
    (tmp_path / "run.json").write_text(json.dumps(document))
    try:
        run = st.load_run(tmp_path)
    except st.InputError as error:
        assert "run.json" in str(error)  # noqa: PT017
    else:
        assert st.ClosedLoop(run).step().week == len(run.decisions) + 1


def test_text_in_a_csv_file_is_never_a_formula():
    assert csv_text(["=name"], [["@sum", -1.5, "a,b"]]) == "'=name\n'@sum,-1.5,\"a,b\"\n"
