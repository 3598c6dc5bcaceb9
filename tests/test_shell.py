import subprocess
import sys
from pathlib import Path

import pytest

from seitphr_tui import shell


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
def test_a_real_shell_reads_each_word_back():
    words = ["my runs", "it's", 'a "b"', "$HOME", "a;b", "Köln*", "", "a\\"]
    line = " ".join(map(shell.quote, words))
    echoed = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {line}"], encoding="utf-8")
    assert echoed.splitlines() == words


def test_a_folder_is_not_taken_for_an_option():
    assert shell.command("--resume", Path("-a b")) == "seitphr-tui --resume './-a b'"


@pytest.mark.parametrize(
    ("setting", "word", "expected"),
    [
        (None, r"C:\runs\köln", r"C:\runs\köln"),
        (None, r"C:\My runs\a", r'"C:\My runs\a"'),
        (None, "C:\\My runs\\", '"C:\\My runs\\\\"'),
        (None, "a,b", '"a,b"'),
        (None, "R&D", '"R&D"'),
        (None, 'a "b"', '"a ""b"""'),
        (None, "it's $5", "'it''s $5'"),
        ("PROMPT", "it's $5", '"it\'s $5"'),
        ("MSYSTEM", r"runs\a", r"'runs\a'"),
    ],
)
def test_windows(monkeypatch, setting, word, expected):
    monkeypatch.setattr(sys, "platform", "win32")
    for name in ("PROMPT", "MSYSTEM"):
        monkeypatch.delenv(name, raising=False)
    if setting:
        monkeypatch.setenv(setting, "set")
    assert shell.quote(word) == expected
