"""Between the plant and the controller: it hands over what may be known, and nothing else."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from seitphr_tui.control.briefing import PastWeek
from seitphr_tui.control.controller import Controller, automatic_floor
from seitphr_tui.control.estimation.estimator import Estimator
from seitphr_tui.control.problem.strategy import Strategy
from seitphr_tui.runs.changes import scenario_in
from seitphr_tui.runs.plant import Plant
from seitphr_tui.runs.run import Run

Progress = Callable[[str], None]


def with_floor(run: Run, progress: Progress | None) -> Run:
    """The run with its "auto" contact floor worked out, if its strategy needs one by now."""
    if run.floor_in_force is not None:
        return run
    at_the_start = Plant(scenario_in(1, run.scenario, run.changes)).briefing(1)
    floor = automatic_floor(at_the_start, _ticker(progress, "Finding the contact floor"))
    return replace(run, contact_floor=floor)


class ControllerFactory:
    """Sets up each week's controller, while the assumptions stay and the run only grows."""

    def __init__(self, plant: Plant, progress: Progress | None) -> None:
        self._plant, self._progress = plant, progress
        self._estimator = Estimator()
        self._past: list[PastWeek] = []
        self._strategy: Strategy | None = None

    def controller(self, run: Run, task: str) -> Controller:
        """The controller for the week after `run`, which has been through `with_floor`."""
        plant, decisions = self._plant, run.decisions
        briefing = plant.briefing(len(decisions) + 1)
        if self._strategy is None:
            assert run.floor_in_force is not None
            self._strategy = Strategy(briefing.model, briefing.control, run.floor_in_force)
        self._past += map(plant.past_week, decisions[len(self._past) :])
        estimate = self._estimator.estimate(briefing, self._past, plant.feedback(decisions))
        return Controller(briefing, self._strategy, estimate, _ticker(self._progress, task))


def _ticker(progress: Progress | None, task: str) -> Callable[[], None]:
    iterations = count(1)
    return lambda: progress(f"{task}, iteration {next(iterations)}") if progress else None
