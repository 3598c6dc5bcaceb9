"""Commands that we print, quoted so that they paste into the user's shell."""

import os
import re
import shlex
import sys
from pathlib import PurePath

PROGRAM = "seitphr-tui"


def quote(word: object) -> str:
    """One argument for a POSIX shell or, on Windows, for both cmd and PowerShell."""
    text = str(word)
    if isinstance(word, PurePath) and text.startswith(("-", "~")):
        text = f"./{text}"  # or it would be read as an option, or as a home folder
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # which Git Bash sets
        return shlex.quote(text)
    if re.fullmatch(r"[\w+=:./\\-]+", text):
        return text
    if re.search("[$`]", text) and "PROMPT" not in os.environ:  # which only cmd sets
        return "'" + text.replace("'", "''") + "'"  # PowerShell expands these in double quotes
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", text) + '"'


def command(*words: object) -> str:
    """Our own command with these arguments, on one line: each shell continues a line its way."""
    return " ".join([PROGRAM, *map(quote, words)])
