import os
import shutil
import subprocess
import sys
from pathlib import Path

from seitphr_tui.kernels import compiling

ROOT = Path(__file__).parents[2]


def python(code, folder=ROOT, **environment):
    return subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


def test_refuses_the_import_that_would_poison_the_cache():
    assert "seitphr_tui.kernels" in python("import kernels").stderr


def test_an_edit_to_any_kernel_file_changes_the_cache_folder(tmp_path, monkeypatch):
    copy = shutil.copytree(ROOT / "kernels", tmp_path / "kernels")
    monkeypatch.setattr(compiling, "__file__", str(copy / "compiling.py"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before = compiling._cache_folder()
    with (copy / "equations.py").open("a") as source:
        source.write("\n")
    assert compiling._cache_folder() != before


def test_imports_with_no_writable_cache(tmp_path):
    (tmp_path / "file").touch()
    done = python(
        "import seitphr_tui.kernels.integration, seitphr_tui.kernels.compiling as c;"
        "print(c.CACHE_FOLDER)",
        NUMBA_CACHE_DIR=str(tmp_path / "file" / "cache"),
    )
    assert done.stdout.strip() == "None"


def test_kernels_release_the_gil():
    from seitphr_tui.kernels.differences import differentiate
    from seitphr_tui.kernels.integration import integrate

    assert integrate.targetoptions["nogil"]
    assert differentiate.targetoptions["nogil"]
