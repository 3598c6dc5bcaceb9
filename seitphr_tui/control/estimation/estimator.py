"""The controller's memory: it turns the feedback so far into one estimate."""

from collections.abc import Sequence

from seitphr_tui.control.briefing import Briefing, PastWeek, ReportFeedback, StateFeedback
from seitphr_tui.control.estimation.estimate import Estimate
from seitphr_tui.control.estimation.kalman_filter import filter_week, first_estimate, report_noise
from seitphr_tui.control.estimation.state_learner import learn_from_week
from seitphr_tui.structure import DAYS_PER_WEEK


class Estimator:
    """Its answers depend on its arguments alone; it only remembers the work already done.

    So a new one, after an undo or on resuming, gives the same numbers as the one it replaces.
    """

    def __init__(self) -> None:
        self._weeks_done = 0
        self._settled: Estimate | None = None

    def estimate(
        self, briefing: Briefing, past: Sequence[PastWeek], feedback: StateFeedback | ReportFeedback
    ) -> Estimate:
        if isinstance(feedback, StateFeedback):
            return self._from_states(briefing, past, feedback)
        return self._from_reports(briefing, past, feedback)

    def _from_states(
        self, briefing: Briefing, past: Sequence[PastWeek], feedback: StateFeedback
    ) -> Estimate:
        if not briefing.control.learning:
            return Estimate(feedback.state_after(briefing.week - 1))
        estimate = self._settled or Estimate(feedback.state_after(0))
        for week in range(self._weeks_done, len(past)):
            end = feedback.state_after(week + 1)
            estimate = learn_from_week(briefing.model, estimate, past[week], end)
            self._settled, self._weeks_done = estimate, week + 1
        return estimate

    def _from_reports(
        self, briefing: Briefing, past: Sequence[PastWeek], feedback: ReportFeedback
    ) -> Estimate:
        estimate = self._settled or first_estimate(briefing.initial_state)
        for week in range(self._weeks_done, len(past)):
            known = feedback.reports[: DAYS_PER_WEEK * (week + 1)]
            reports = known[DAYS_PER_WEEK * week :]
            estimate = filter_week(
                briefing.model,
                estimate,
                past[week],
                reports,
                report_noise(known),
                briefing.control.learning,
            )
            if len(reports) == DAYS_PER_WEEK:
                self._settled, self._weeks_done = estimate, week + 1
        return estimate
