"""A figure for each of the paper's experiments."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seitphr_tui.paper.experiments import Finding
from seitphr_tui.paper.statement import CONSTANT_WEEKS, Runs
from seitphr_tui.paper.statements_mpc import axes_of
from seitphr_tui.report.figures import panels
from seitphr_tui.report.figures.style import (
    INK,
    LIMIT,
    LineStyle,
    from_zero,
    nth_style,
    plain_x,
    render,
)
from seitphr_tui.report.weekly_series import group_factors, mean_theta, weekly
from seitphr_tui.runs.run import Run
from seitphr_tui.structure import S, positions

_WIDTH, _ROW_HEIGHT, _TITLE_HEIGHT = 9.6, 2.8, 0.4
_GAPS = {"wspace": 0.05, "hspace": 0.07}
_USUAL_HORIZON = 12


def paper_figure(finding: Finding) -> bytes:
    """The experiment's figure as a PNG."""
    experiment = finding.experiment
    draw, titles = _FIGURES[experiment.name]

    def whole(figure: Figure) -> None:
        figure.suptitle(f"{experiment.title} (section {experiment.section})", fontweight="bold")
        all_axes = figure.subplots(len(titles) // 2, 2, gridspec_kw=_GAPS).ravel().tolist()
        for axes, title in zip(all_axes, titles, strict=True):
            axes.set_title(title)
            panels.week_axis(axes)
        draw(finding.runs, *all_axes)

    return render(whole, (_WIDTH, _TITLE_HEIGHT + _ROW_HEIGHT * (len(titles) // 2)), "png")


def _styled(runs: dict[str, Run]) -> list[tuple[Run, LineStyle]]:
    return [(run, nth_style(at, label)) for at, (label, run) in enumerate(runs.items())]


def _no_measures(runs: Runs, infectious: Axes, icu: Axes) -> None:
    drawn = _styled({"three age groups": runs["groups"], "one group": runs["merged"]})
    for run, line in drawn:
        panels.by_day(
            infectious, run.people[:, :, positions("IS", "IM", "IA")].sum(axis=(1, 2)), line
        )
    from_zero(infectious, "People")
    infectious.legend()
    panels.icu(icu, drawn)


def _group_styles(run: Run) -> list[LineStyle]:
    return [nth_style(at, f"aged {name}") for at, name in enumerate(run.scenario.population.groups)]


def _theta(axes: Axes, run: Run) -> None:
    for theta, line in zip(weekly(run, "theta").T, _group_styles(run), strict=True):
        panels.by_week(axes, theta, line)
    from_zero(axes, "θ, tests per person and day")
    axes.legend(loc="upper right")


def _icu_and_r(run: Run, icu: Axes, reproduction: Axes) -> None:
    panels.icu(icu, [(run, nth_style(0))])
    panels.reproduction(reproduction, [(run, nth_style(1, "under the measures"))], "r_ngm")
    panels.reproduction(reproduction, [(run, nth_style(0, "with measures lifted"))])
    reproduction.legend()


def _testing(runs: Runs, theta: Axes, tests: Axes, icu: Axes, reproduction: Axes) -> None:
    run = runs["testing"]
    panels.by_week(theta, mean_theta(run), LineStyle(INK, label="mean"), linewidth=1)
    _theta(theta, run)
    panels.tests(tests, [(run, nth_style(0))])
    _icu_and_r(run, icu, reproduction)


def _constant(runs: Runs, infected: Axes, first: Axes, immune: Axes, second: Axes) -> None:
    deltas = sorted(key for key in runs if key != "largest")
    drawn = [(runs[delta], nth_style(at, f"δ = {delta:g}")) for at, delta in enumerate(deltas)]
    largest = runs["largest"]
    kept = [*drawn, (largest, LineStyle(INK, label=f"δ = {largest.summary.min_delta:.4f}"))]
    for axes, shown in ((infected, kept), (immune, drawn)):
        for run, line in shown:
            share = 1 - run.people[:, :, S].sum(axis=1) / run.scenario.population.size
            panels.by_day(axes, 100 * share, line)
        from_zero(axes, "% of the population")
    panels.icu(first, kept)
    panels.icu(second, drawn)
    before = max(weekly(run, "icu_peak")[:CONSTANT_WEEKS].max() for run, _ in drawn)
    from_zero(first, first.get_ylabel(), top=before)
    first.legend()
    for axes in (infected, first):
        axes.set_xlim(0, CONSTANT_WEEKS)
    for axes in (immune, second):
        axes.axvline(CONSTANT_WEEKS, color=INK, linewidth=0.6)


def _uniform(runs: Runs, delta: Axes, theta: Axes, icu: Axes, reproduction: Axes) -> None:
    run = runs["uniform"]
    panels.contacts(delta, [(run, nth_style(0))])
    _theta(theta, run)
    _icu_and_r(run, icu, reproduction)


def _age(runs: Runs, groups: Axes, mean: Axes, theta: Axes, icu: Axes) -> None:
    run = runs["age"]
    for kept, line in zip(group_factors(run).T, _group_styles(run), strict=True):
        panels.by_week(groups, kept, line)
    from_zero(groups, "Share of usual contacts")
    groups.legend(loc="lower right")
    drawn = [(run, nth_style(0, "by age")), (runs["uniform"], nth_style(1, "uniform"))]
    panels.contacts(mean, drawn)
    mean.legend(loc="lower right")
    _theta(theta, run)
    panels.icu(icu, drawn)
    icu.legend(loc="lower center")


def _points(axes: Axes, x: Sequence[float], y: Sequence[float], line: LineStyle, name: str) -> None:
    axes.plot(x, y, marker="o", markersize=4, **line.line)
    axes.set(xlabel=name, xlim=(0, 1.04 * max(x)))
    axes.locator_params(axis="x", nbins=6)
    plain_x(axes)


def _horizons(runs: Runs, delta: Axes, icu: Axes, theta: Axes, cost: Axes) -> None:
    lengths = sorted(key for key in runs if key != "open")
    drawn = _styled({f"K = {k}": runs[k] for k in lengths if k in (3, _USUAL_HORIZON, 26)})
    drawn.append((runs["open"], LineStyle(INK, (1, 2), "open loop")))
    panels.contacts(delta, drawn)
    delta.legend(loc="lower right")
    panels.icu(icu, drawn)
    for run, line in drawn:
        panels.by_week(theta, mean_theta(run), line)
    from_zero(theta, "Mean θ, per person and day")
    _costs(cost, lengths, [runs[k] for k in lengths], nth_style(0, "MPC"), "Horizon K, weeks")
    cost.axhline(runs["open"].summary.cost, **drawn[-1][1].line)
    from_zero(cost, "Cost")
    cost.legend(loc="lower right")


def _costs(axes: Axes, x: Sequence[float], runs: Sequence[Run], line: LineStyle, name: str) -> None:
    _points(axes, x, [run.summary.cost for run in runs], line, name)
    broken = [(at, r.summary.cost) for at, r in zip(x, runs, strict=True) if not r.summary.cap_held]
    if broken:
        x, cost = np.transpose(broken).tolist()
        axes.plot(x, cost, "x", color=LIMIT, markersize=9, label="broke a cap")


def _tests(runs: Runs, cost: Axes, delta: Axes) -> None:
    lengths, factors = axes_of(runs)
    for at, length in enumerate(lengths):
        row = [runs[length, tests] for tests in factors]
        _costs(cost, factors, row, nth_style(at, f"K = {length}"), "Test capacity, as a multiple")
    from_zero(cost, "Cost")
    cost.legend(loc="lower right")
    panels.contacts(delta, _styled({f"{f:g} × tests": runs[_USUAL_HORIZON, f] for f in factors}))
    delta.legend(loc="lower right")


def _beds(runs: Runs, cost: Axes, used: Axes, delta: Axes, icu: Axes) -> None:
    test_factors, bed_factors = axes_of(runs)
    for at, tests in enumerate(test_factors):
        row, line = [runs[tests, beds] for beds in bed_factors], nth_style(at, f"{tests:g} × tests")
        beds = [run.scenario.capacity.icu_beds for run in row]
        _costs(cost, beds, row, line, "ICU beds")
        _points(used, beds, [run.summary.total_tests for run in row], line, "ICU beds")
        capacity = row[0].scenario.capacity.test_budget * len(row[0].decisions)
        used.axhline(capacity, color=line.colour, linewidth=0.6)
    for axes, label in ((cost, "Cost"), (used, "Tests in two years")):
        axes.axvline(runs[1, 1].scenario.capacity.icu_beds, color=INK, linewidth=0.6)
        from_zero(axes, label)
    cost.legend()
    shown = [runs[1, factor] for factor in bed_factors if factor in (0.5, 1, 2, 4)]
    drawn = _styled({f"{run.scenario.capacity.icu_beds:,.0f} beds": run for run in shown})
    panels.contacts(delta, drawn)
    panels.icu(icu, drawn)
    icu.legend(loc="upper right", frameon=True, framealpha=1, edgecolor="white")


_ICU, _R, _THETA = "Intensive care, and its cap", "Reproduction number", "Testing rate"
_FIGURES: dict[str, tuple[Callable[..., None], tuple[str, ...]]] = {
    "no-measures": (_no_measures, ("Infectious", _ICU)),
    "testing": (_testing, (_THETA, "Tests", _ICU, _R)),
    "constant": (
        _constant,
        (
            "Ever infected, δ kept",
            "Intensive care, δ kept",
            "Ever infected, δ lifted after three years",
            "Intensive care, δ lifted after three years",
        ),
    ),
    "uniform": (_uniform, ("Contacts", _THETA, _ICU, _R)),
    "age": (_age, ("Contacts of each group", "Mean contacts", _THETA, _ICU)),
    "horizons": (_horizons, ("Mean contacts, strategy age", _ICU, _THETA, "Cost by horizon")),
    "tests": (_tests, ("Cost, strategy uniform", "Contacts at K = 12")),
    "beds": (
        _beds,
        ("Cost, strategy age at K = 12", "Tests used, and their capacity", "Mean contacts", _ICU),
    ),
}
