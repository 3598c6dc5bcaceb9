import errno
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import filelock
import pytest

import seitphr_tui as st
from seitphr_tui import locks
from tests.studies.helpers import ROOT, start, wait_until

SAMPLE = ROOT / "tests" / "samples" / "run-format-1"
HOLDER = """
import pathlib, sys
from seitphr_tui.locks import locked
with locked(pathlib.Path(sys.argv[1])), locked(pathlib.Path(sys.argv[2]), is_file=True):
    print(flush=True)
    sys.stdin.read()
"""


@contextmanager
def held_elsewhere(folder, file):
    with start("-c", HOLDER, folder, file, stdin=subprocess.PIPE, cwd=ROOT) as process:
        assert process.stdout.readline()
        yield process


def test_every_writer_is_refused_even_with_force(cli, tmp_path, germany):
    shutil.copytree(SAMPLE, "busy")
    Path("alias").symlink_to("busy")
    with held_elsewhere(tmp_path / "busy", tmp_path / "file"):
        for words in (
            "--batch --out busy",
            "--batch --out alias",
            "--batch --open-loop --out busy",
            "--batch --resume busy --weeks 9",
            "--out busy",
            "simulate --out busy",
            "sweep --vary control.horizon=3 --out busy",
            "ensemble --spread world.severity=1:2 --out busy",
            "reproduce --out busy",
            "report busy --out file",
            "compare busy busy --out file",
        ):
            done = cli(*words.split(), "--force")
            assert (done.status, done.out, "is in use" in done.err) == (2, "", True), words
        with pytest.raises(st.InputError, match="is in use"):
            st.Run(germany).save("busy", force=True)
        assert cli("compare", "busy", "busy").status == 0
    assert Path("busy/run.json").read_bytes() == (SAMPLE / "run.json").read_bytes()
    assert sorted(os.listdir()) == ["alias", "busy"]
    assert sorted(os.listdir("busy")) == sorted(os.listdir(SAMPLE))


def test_a_batch_run_holds_its_folder_between_saves_and_not_past_kill(tmp_path, germany):
    words = ("--batch", "--weeks", 1040, "--set", "control.feedback=reports", "--out", tmp_path)
    with start("-m", "seitphr_tui", *words, cwd=ROOT) as process:
        try:
            wait_until((tmp_path / "run.json").exists)
            for _ in range(20):
                with pytest.raises(locks.InUseError):
                    st.Run(germany).save(tmp_path, force=True)
        finally:
            process.kill()
    st.Run(germany).save(tmp_path, force=True)
    assert sorted(os.listdir(tmp_path)) == ["days.csv", "run.json", "weeks.csv"]


def test_what_a_thread_of_the_app_saves_stays_locked_until_the_command_ends(tmp_path, germany):
    def is_free():
        with (tmp_path / locks.FOLDER_LOCK).open("a") as file:
            return filelock.lock_descriptor(file.fileno(), blocking=False)

    with locks.kept_to_the_end(), ThreadPoolExecutor(1) as thread:
        thread.submit(st.Run(germany).save, tmp_path).result()
        assert not is_free()
        st.Run(germany).save(tmp_path, force=True)
    assert is_free()


def test_threads_never_hold_one_folder_together(tmp_path):
    inside, most = [], []

    def enter(_):
        with locks.locked(tmp_path, wait=True):
            inside.append(None)
            os.listdir(tmp_path)
            most.append(len(inside))
            inside.pop()

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(enter, range(100)))
    assert most == [1] * 100
    assert os.listdir(tmp_path) == []


def test_a_command_that_fails_leaves_no_folder(cli):
    assert cli("--batch", "--open-loop", "--weeks", 500, "--out", "a/b").status == 2
    assert os.listdir() == []


def test_a_file_system_without_locks_is_still_written(tmp_path, germany, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock, "lock_descriptor", refuse)
    st.Run(germany).save(tmp_path)
    assert len(os.listdir(tmp_path)) == 3


def test_an_unwritable_folder_is_refused_at_the_first_try(cli, monkeypatch):
    """On Windows `tempfile` would take each refusal for a clash of names, and try again."""
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        patch.delattr(tempfile, "TemporaryFile")
        done = cli("--batch", "--out", "run")
    assert (done.status, "permissions" in done.err, len(tries)) == (2, True, 1)
