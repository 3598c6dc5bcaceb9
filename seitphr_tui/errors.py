"""The one family of errors that a user can mend."""

import errno
from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches


class InputError(ValueError):
    """Bad input. The message is plain text that names the cause and the mend."""


class InputWarning(UserWarning):
    """Input that was used, but that the user should look at."""


def unwritable(path: object, error: OSError) -> InputError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    mend = "Free some space" if full else "Check the path and its permissions"
    return InputError(f"{path} cannot be written ({error.strerror}). {mend}, or choose another.")


def nearest(word: str, choices: Iterable[str]) -> str:
    """The choice that `word` most resembles."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    return by_lower_case[get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0)[0]]


def resembles(word: str, other: str) -> bool:
    """Whether one could be a slip for the other, and so is worth suggesting."""
    return SequenceMatcher(None, word.lower(), other.lower()).ratio() >= 0.6


def quoted(value: object, width: int = 60) -> str:
    """A user's value, shortened and with control characters escaped, for use in a message."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"


def printable(text: str, stand_in: str) -> str:
    return "".join(character if character.isprintable() else stand_in for character in text)
