"""Standard output and error that survive a full disk, a closed pipe and a narrow encoding."""

import codecs
import errno
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from seitphr_tui.errors import InputError

_SPELL_OUT = "seitphr-tui.spell-out"
_SIGNS = dict(zip("−–—·×‘’“”│┤░▒━╍─", "---.x''\"\"|+:#*--", strict=True))
_SIGNS |= {"…": "...", "→": "->", "≤": "<=", "≥": ">=", "±": "+/-", "≈": "~", "§": "Sec."}
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def _spelt_out(character: str) -> str:
    """`-` for a minus sign, `delta` for δ, `0` for ₀; else an escape that loses nothing."""
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[3].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SIGNS.get(character) or plain or ascii(character)[1:-1]


def _on_unencodable(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt_out, error.object[error.start : error.end])), error.end


codecs.register_error(_SPELL_OUT, _on_unencodable)


def as_printed(text: str) -> str:
    """The text as standard output will spell it, for those who must know its width."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL_OUT).decode(encoding)


class _GuardedStream:
    """Notes the first failure and drops all later text, so the command still saves its work."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream  # None if the command was started with it closed
        self.error: OSError | None = None
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_SPELL_OUT)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return bool(self._stream and self._stream.isatty())

    def write(self, text: str) -> int:
        if self._stream is None and text:
            self.error = OSError(errno.EBADF, "it is closed")
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def _attempt(self, method: str, *arguments: str) -> None:
        try:
            if self._stream is not None and self.error is None:
                getattr(self._stream, method)(*arguments)
        except OSError as error:
            self.error = error
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())  # for Python's own flush at exit


@contextmanager
def guarded_errors() -> Iterator[None]:
    """Progress and messages that cannot be shown are no reason to stop."""
    stream: Any = _GuardedStream(sys.stderr)
    with redirect_stderr(stream):
        yield


@contextmanager
def guarded_output() -> Iterator[None]:
    """Raises at the end if results were lost; not if their reader, `head` perhaps, had enough."""
    stream: Any = _GuardedStream(sys.stdout)
    on_screen = stream.isatty()  # which fails only when its window has been closed
    try:
        with redirect_stdout(stream):
            yield
    finally:
        stream.flush()
    if stream.error and stream.error.errno not in _READER_LEFT and not on_screen:
        raise InputError(
            f"Standard output cannot be written ({stream.error.strerror}), so what was printed is "
            "incomplete. Free some space, or send it elsewhere."
        )
