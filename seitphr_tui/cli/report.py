"""Write saved runs, ensembles or sweeps as one HTML page that works offline and prints well."""

from seitphr_tui import files
from seitphr_tui.cli import output
from seitphr_tui.cli.parsing import Arguments, Parser, add_output_options, typed_path
from seitphr_tui.cli.status import DONE
from seitphr_tui.errors import InputError
from seitphr_tui.report.saved_folders import MOST_FOLDERS, load_saved

EXAMPLES = """\
examples:
  seitphr-tui report runs/germany --out germany.html
  seitphr-tui report runs/paper runs/far worlds --out meeting.html
"""


def configure(parser: Parser) -> None:
    parser.usage = "%(prog)s DIR ... --out FILE.html [options]"
    parser.add_argument(
        "folders",
        metavar="DIR",
        nargs="+",
        type=typed_path,
        help=f"up to {MOST_FOLDERS} folders written by --out, or saved from the app",
    )
    add_output_options(parser, "FILE.html", "the page to write", required=True)


def run(args: Arguments) -> int:
    files.claim_file(args.out, args.force)
    if args.out.suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(
            f"{args.out} would hold HTML. End its name in .html; a browser prints that to PDF."
        )
    runs, studies = load_saved(args.folders)
    from seitphr_tui.report.html.page import render_page

    files.write_atomically(args.out, render_page(runs, studies))
    if args.json:
        output.print_json(
            {
                "report": args.out,
                "runs": [{"folder": one.folder, **output.run_json(one.content)} for one in runs],
                "studies": [{"folder": one.folder, "kind": one.content.kind} for one in studies],
            }
        )
    else:
        output.console().print(f"Wrote {args.out}. Open it in a browser.", soft_wrap=True)
    return DONE
