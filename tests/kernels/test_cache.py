import errno
import os

import pytest

from seitphr_tui.kernels import compiling


def double(value):
    return 2 * value


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and says whether it came from the cache."""
    monkeypatch.setattr(compiling, "CACHE_FOLDER", tmp_path)

    def call():
        kernel = compiling.kernel(double)
        assert kernel(21) == 42
        return bool(kernel.stats.cache_hits)

    return call


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:200] + bytes(400) + data[600:],
    ],
)
def test_a_damaged_cache_is_made_again(start, tmp_path, pattern, damage):
    assert not start()
    [path] = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [False, True]


def test_a_full_cache_disk_only_costs_time(start, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert [start(), start()] == [False, False]
    assert [start(), start()] == [False, True]
