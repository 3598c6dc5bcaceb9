"""Saving beside Excel, and a checkout without symbolic links: Windows, as far as it is emulated."""

import errno
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import seitphr_tui as st
from seitphr_tui.cli import interrupts
from seitphr_tui.studies.folder import Journal, load_study
from tests.studies.helpers import ROOT, SAMPLES

RUN = ROOT / "tests" / "samples" / "run-format-1"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def open_in_excel(monkeypatch, name, error=None):
    """The file can be read, but not renamed, replaced or removed."""

    def guarded(usual, *paths, **options):
        if any(Path(path).name == name for path in paths):
            raise error or PermissionError(errno.EACCES, "Access is denied")
        return usual(*paths, **options)

    for function in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, function, partial(guarded, getattr(os, function)))


@pytest.mark.parametrize(
    ("sample", "name"),
    [(RUN, "weeks.csv"), (RUN, "days.csv"), (RUN, "run.json"), (SAMPLES / "sweep-1", "runs.csv")],
)
def test_a_run_that_meets_an_open_file_changes_nothing(cli, monkeypatch, sample, name):
    shutil.copytree(sample, "here")
    open_in_excel(monkeypatch, name)
    done = cli("--batch", "--weeks", 1, "--out", "here", "--force")
    assert (done.status, done.out) == (2, "")
    assert f"{name} is open in another program" in done.err
    assert contents("here") == contents(sample)


@pytest.mark.parametrize(
    ("sample", "name"), [(RUN, "weeks.csv"), (SAMPLES / "ensemble-1", "bands.csv")]
)
def test_so_does_a_study(tmp_path, monkeypatch, sample, name):
    folder, study = shutil.copytree(sample, tmp_path / "here"), load_study(SAMPLES / "sweep-1")
    entry = study.ordered[0]
    open_in_excel(monkeypatch, name)
    journal = Journal(study, folder, force=True)
    with pytest.raises(st.InputError, match="Close the file"):
        journal.add(entry)
    journal.close()
    assert contents(folder) == contents(sample)


def test_a_file_opened_during_a_run_stops_it_where_it_can_go_on(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(interrupts, "check", lambda: open_in_excel(patch, "days.csv"))
        stopped = cli("--batch", "--weeks", 3, "--out", "here")
    assert stopped.err.endswith("Go on with: seitphr-tui --batch --resume here\n")
    assert (
        len(Path("here/weeks.csv").read_text().splitlines())
        == 1 + st.load_run("here").summary.weeks
    )
    assert cli("--batch", "--resume", "here", "--json").json["weeks"] == 3


def test_ctrl_c_in_the_middle_of_a_save_changes_nothing(tmp_path, monkeypatch, germany):
    folder = shutil.copytree(RUN, tmp_path / "here")
    open_in_excel(monkeypatch, "run.json", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        st.Run(germany).save(folder, force=True)
    assert contents(folder) == contents(RUN)


def test_a_checkout_whose_links_are_plain_files(tmp_path):
    for name in ("seitphr_tui", "kernels", "presets"):
        shutil.copytree(ROOT / name, tmp_path / name, symlinks=True)
    for link in filter(Path.is_symlink, list((tmp_path / "seitphr_tui").iterdir())):
        target = os.readlink(link)
        link.unlink()
        link.write_text(target)
    code = (
        "import seitphr_tui as st, seitphr_tui.kernels as k;"
        "print(st.load_scenario('italy').name, k.__file__, sep='\\n')"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    name, kernels = printed.splitlines()
    assert name == st.load_scenario("italy").name
    assert Path(kernels).parent == tmp_path / "kernels"
