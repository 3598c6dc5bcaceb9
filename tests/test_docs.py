"""The docs' examples run, and their links lead somewhere.

In each page, `sh` blocks run their `seitphr-tui` lines and `python` blocks run whole. A `toml` or
`csv` block that starts with `# NAME` is that file. `console` blocks are only checked for flags.
"""

import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import seitphr_tui as st
from seitphr_tui.cli.commands import COMMANDS
from seitphr_tui.cli.parsing import Parser
from seitphr_tui.scenario.keys import EVENT_KEYS, KEYS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands_in(text, prompt=""):
    """The words of each command, and the file that its output goes to."""
    for line in text.replace("\\\n", " ").splitlines():
        if line.strip().startswith(f"{prompt}seitphr-tui"):
            words = shlex.split(line.strip().removeprefix(prompt), comments=True)[1:]
            yield (words[:-2], words[-1]) if ">" in words else (words, None)


def parse(words):
    name = words[0] if words and words[0] in COMMANDS else None
    parser = Parser("seitphr-tui", "", "")
    import_module(f"seitphr_tui.cli.{name or 'plan'}").configure(parser)
    return parser.parse_args(words[bool(name) :])


@each_page
def test_examples_run(page, cli):
    variables = {}
    for language, body in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M):
        if named := re.match(rf"# (\S+\.{language})\n", body):
            Path(named[1]).write_text(body[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(body, variables)
        elif language == "console":
            assert all(parse(words) for words, _ in commands_in(body, "$ "))
        elif language == "sh":
            for words, target in commands_in(body):
                done = cli(*words)
                assert done.status in (0, 3), (words, done.err)
                if target:
                    Path(target).write_text(done.out, encoding="utf-8")


@pytest.mark.parametrize("command", ["plan", *COMMANDS])
def test_the_examples_in_help_use_real_flags(command):
    examples = list(commands_in(import_module(f"seitphr_tui.cli.{command}").EXAMPLES))
    assert examples
    assert all(parse(words) for words, _ in examples)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_page_key_and_public_name_is_documented():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    keys = (ROOT / "docs" / "scenarios.md").read_text("utf-8")
    names = [key.rpartition(".")[2] for key in (*KEYS, *EVENT_KEYS)]
    assert [name for name in names if not re.search(rf"[`.]{name}`", keys)] == []
    python = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in st.__all__ if not getattr(st, name) or f"`{name}" not in python] == []
