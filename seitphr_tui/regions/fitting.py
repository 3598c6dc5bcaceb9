"""Today's state from ICU occupancy: smooth weekly contact factors, fitted to its logarithm.

A window of weeks slides along the series, each starting from the state that the last one left. So
the work grows with the series' length, and an early error cannot pile up for years.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from seitphr_tui.control.estimation.regression import Posterior, fit_logs
from seitphr_tui.errors import InputError
from seitphr_tui.model.parameters import Array, Indices, Model
from seitphr_tui.model.simulation import simulate_weeks
from seitphr_tui.regions.icu_series import IcuSeries
from seitphr_tui.regions.past_vaccination import blended, share_reached
from seitphr_tui.runs.threads import one_blas_thread
from seitphr_tui.scenario.reproduction import PARAMETERS
from seitphr_tui.structure import COMPARTMENTS, DAYS_PER_WEEK, E, H, S, positions, tagged

LEAST_VALUES, LEAST_DAYS = 4, 10
RECENT_DAYS = 70  # over which the fit's error is stated
MAX_CONTACT_LEVEL = 10.0

_INFECTED, _IN_CARE, _REMOVED = tagged("infected"), tagged("in care"), tagged("removed")
_WINDOW_WEEKS, _STRIDE_WEEKS = 26, 14
_FLOOR_BEDS = 1.0  # added before taking logarithms, so that zeros count
_LEAST_BEDS = 0.05  # the epidemic is never taken to have died out, since cases are imported
_SCALES = 3  # the first parameters: factors on the infected, the isolated, and those in ICU
_MOST_LOG_SCALE = 12.0
_OUTLIER = 3.0  # deviations
_LEAST_NOISE = 0.01
_CHANCE = 0.03  # the variance of a day's count around its smooth course, per bed
# Weekly deviations of the log contact level, lasting and passing. The series decides between them.
_USUAL, _STEPWISE = (0.1, 0.25), (0.2, 0.02)


@dataclass(frozen=True, eq=False)
class Fit:
    series: IcuSeries
    state: Array  # (G, 11) on the last day, in shares of the population
    icu: Array  # fitted beds on the series' dates
    contact_level: float  # the lasting part of the last week's, as a factor on β
    contact_range: tuple[float, float]  # 90%, if the model is right

    @property
    def date(self) -> date:
        return self.series.dates[-1]

    @property
    def immune_share(self) -> float:
        """Those who have recovered or been removed."""
        return float(self.state[:, _REMOVED].sum())

    def error(self, days: int | None = RECENT_DAYS) -> float:
        """The mean relative error over the last `days`, or over all. Zero beds count as one."""
        observed = np.array(self.series.icu)
        errors = np.abs(self.icu - observed) / np.maximum(observed, 1)
        ago = np.array([(self.date - day).days for day in self.series.dates])
        return float(errors.mean() if days is None else errors[ago < days].mean())


def fit_series(model: Model, series: IcuSeries) -> Fit:
    _check(model, series)
    ago = np.array([(series.dates[-1] - day).days for day in series.dates])
    weeks = -(-int(ago[0]) // DAYS_PER_WEEK)
    days, observed = DAYS_PER_WEEK * weeks - ago, np.array(series.icu)
    fitted = np.empty(len(observed))
    models = _weekly_models(model, series.dates[-1], weeks)
    state, first = _first_state(models[0], observed[0]), 0
    with one_blas_thread():
        while True:
            last = min(first + _WINDOW_WEEKS, weeks)
            inside = (days >= DAYS_PER_WEEK * first) & (days <= DAYS_PER_WEEK * last)
            window = _Window(models[first:last], state, days[inside] - DAYS_PER_WEEK * first)
            posterior = window.fit(observed[inside], is_first=first == 0, is_last=last == weeks)
            states = window.states(posterior.mean)
            fitted[inside] = model.icu(states[window.days])
            if last == weeks:
                break
            stride = min(_STRIDE_WEEKS, weeks - last)
            first += stride
            state = _kept_alive(models[first], states[DAYS_PER_WEEK * stride])
    level, spread = posterior.mean[-1], 1.645 * np.linalg.norm(posterior.root[-1])
    low, middle, high = _contact_levels(level + np.array([-spread, 0, spread])).tolist()
    return Fit(series, np.maximum(states[-1], 0), fitted, middle, (low, high))


def forecast(model: Model, fit: Fit, weeks: int) -> Array:
    """ICU occupancy on each day from the fit's last, if the contact level stays as it is."""
    levels = np.full(weeks, fit.contact_level)
    return model.icu(_simulate([blended(model)] * weeks, fit.state, levels))


def _weekly_models(model: Model, last_day: date, weeks: int) -> list[Model]:
    """Weeks with the same vaccine coverage share one model."""
    if not (model.vaccine and model.vaccine.coverage):
        return [blended(model)] * weeks
    ends = (last_day - timedelta(weeks=ago) for ago in reversed(range(weeks)))
    reached = [share_reached(day, last_day) for day in ends]
    models = {share: blended(model, share) for share in set(reached)}
    return [models[share] for share in reached]


class _Window:
    """Some weeks of the series.

    Its parameters are logarithms: three scales, each week's contact level, and the part of the
    last week's that lasts.
    """

    def __init__(self, models: Sequence[Model], start: Array, days: Indices) -> None:
        self.models, self.start, self.days = models, start, days
        self.model, self.weeks = models[0], len(models)

    def states(self, parameters: Array) -> Array:
        scales = np.exp(np.clip(parameters[:_SCALES], -_MOST_LOG_SCALE, _MOST_LOG_SCALE))
        start = _scaled(self.model, self.start, scales)
        return _simulate(self.models, start, _contact_levels(parameters[_SCALES:-1]))

    def predict(self, parameters: Array) -> Array:
        return np.maximum(self.model.icu(self.states(parameters)[self.days]), 0)

    def fit(self, observed: Array, is_first: bool, is_last: bool) -> Posterior:
        model = self.model
        lifted = float(model.r_ngm(self.start, model.beta, np.zeros(model.groups)))
        mean = np.append(np.zeros(_SCALES), np.full(self.weeks + 1, -np.log(max(lifted, 0.1))))

        def solve(noise: Array, changes: tuple[float, float], near: Posterior | None) -> Posterior:
            root = self._prior_root(*changes, is_first)
            w = None if near is None else np.linalg.solve(root, near.mean - mean).astype(float)
            return fit_logs(self.predict, observed, noise, mean, root, _FLOOR_BEDS, w, 40)

        noise = _noise(self.days, observed)
        usual = solve(np.maximum(noise, 0.3), _USUAL, None)  # loosely first, to come near safely
        usual = solve(noise * self._distrust(usual, observed, noise), _USUAL, usual)
        noise = noise * self._distrust(usual, observed, noise)
        usual = solve(noise, _USUAL, usual)
        if not is_last:
            return usual
        stepwise = solve(noise, _STEPWISE, usual)
        return stepwise if stepwise.log_evidence > usual.log_evidence else usual

    def _prior_root(self, lasting: float, passing: float, is_first: bool) -> Array:
        """A random walk that lasts, plus a disturbance that passes within its week."""
        weeks = np.append(np.arange(self.weeks), self.weeks - 1)
        covariance = 1 + lasting**2 * np.minimum.outer(weeks, weeks)
        covariance += np.diag([passing**2] * self.weeks + [0])
        root = np.diag(np.full(_SCALES + len(weeks), 2.0 if is_first else 0.3))
        root[_SCALES:, _SCALES:] = np.linalg.cholesky(covariance)
        return root

    def _distrust(self, posterior: Posterior, observed: Array, noise: Array) -> Array:
        """Above 1 for a report that is far from the fit, and also from the reports around it."""
        if _spacing(self.days) > DAYS_PER_WEEK:
            return np.ones(len(observed))  # too far apart to vouch for each other
        errors = np.log((observed + _FLOOR_BEDS) / (self.predict(posterior.mean) + _FLOOR_BEDS))
        around = np.lib.stride_tricks.sliding_window_view(np.pad(errors, 2, "reflect"), 5)
        surprise = np.abs(errors - np.median(around, axis=1)) / noise
        return np.asarray(np.maximum(surprise / _OUTLIER, 1) ** 2)


def _noise(days: Indices, observed: Array) -> Array:
    """Each report's relative error: the series' own roughness, and more where counts are small."""
    logs, roughness = np.log(observed + _FLOOR_BEDS), _LEAST_NOISE
    if len(logs) >= 2 * DAYS_PER_WEEK:
        # Third differences remove the smooth course and multiply white noise by √20.
        roughness = float(np.median(np.abs(np.diff(logs, n=3)))) / np.sqrt(20) / 0.6745
    chance = _CHANCE / (observed + _FLOOR_BEDS)
    # A weekly value stands for its week, so it weighs as much as the days that it replaces.
    return np.asarray(
        np.sqrt((max(roughness, _LEAST_NOISE) ** 2 + chance) / min(_spacing(days), 4))
    )


def _spacing(days: Indices) -> float:
    return float(np.median(np.diff(days))) if len(days) > 1 else 1.0


def _contact_levels(logs: Array) -> Array:
    return np.asarray(np.exp(np.minimum(logs, np.log(MAX_CONTACT_LEVEL) - 1e-9)))


def _simulate(models: Sequence[Model], state: Array, levels: Array) -> Array:
    """The state on each day, with a model and a contact level for each week."""
    theta = np.zeros((len(levels), models[0].groups))
    inputs = models[0].inputs(levels[:, None, None] * models[0].beta, theta)
    parts = [state[None]]
    for model, alike in groupby(models):
        weeks = len(list(alike))
        parts.append(simulate_weeks(model, parts[-1][-1], inputs[:weeks], "rk4").states[1:])
        inputs = inputs[weeks:]
    return np.concatenate(parts)


def _steady_infected(model: Model, beds: float) -> Array:
    """The infected of an epidemic that holds `beds` level, spread as it spreads among groups."""
    disease = model.disease
    infectious_days = model.pi / [disease.eta_s, disease.eta_m, disease.eta_a]
    at_risk = model.shares * model.parameters[:, PARAMETERS["susceptibility"]]
    generation = at_risk[:, None] * model.beta * infectious_days.sum(axis=1)
    values, vectors = np.linalg.eig(generation)
    flow = np.abs(vectors[:, values.real.argmax()]) + 1e-9 * model.shares
    flow *= beds * disease.sigma / (model.size * flow @ model.pi[:, 0])
    state = np.zeros((model.groups, len(COMPARTMENTS)))
    state[:, E] = flow / disease.gamma
    state[:, positions("IS", "IM", "IA")] = flow[:, None] * infectious_days
    state[:, _IN_CARE] = np.outer(flow * model.pi[:, 0], [1 / disease.rho, 1 / disease.sigma])
    return state


def _first_state(model: Model, beds: float) -> Array:
    """Each patient on the first day stands for the milder cases who were infected with them."""
    state = _steady_infected(model, max(beds, _LEAST_BEDS))
    cases = state[:, H] / np.maximum(model.pi[:, 0], 1e-12)
    state[:, positions("RK", "RU")] = np.minimum(cases, model.shares / 2)[:, None] * model.pi[:, 1:]
    return _scaled(model, state, np.ones(_SCALES))


def _kept_alive(model: Model, state: Array) -> Array:
    return _scaled(model, np.maximum(state, _steady_infected(model, _LEAST_BEDS)), np.ones(_SCALES))


def _scaled(model: Model, state: Array, scales: Array) -> Array:
    """The state with more or fewer infected, the difference taken from the susceptible."""
    scaled = state.copy()
    scaled[:, _INFECTED] *= scales[0]
    scaled[:, _IN_CARE] *= scales[1:]
    room = np.maximum(model.shares - scaled[:, _REMOVED].sum(axis=1), 0)
    infected = scaled[:, _INFECTED + _IN_CARE].sum(axis=1)
    scaled[:, _INFECTED + _IN_CARE] *= np.minimum(room / np.maximum(infected, 1e-300), 1)[:, None]
    scaled[:, S] = np.maximum(room - infected, 0)
    return scaled


def _check(model: Model, series: IcuSeries) -> None:
    span = (series.dates[-1] - series.dates[0]).days + 1 if series.dates else 0
    if len(series.dates) < LEAST_VALUES or span < LEAST_DAYS:
        raise InputError(
            f"The series has {len(series.dates)} values over {span} days, and a fit needs at least "
            f"{LEAST_VALUES} over {LEAST_DAYS} days. Give a longer one, or a later --until."
        )
    if not any(series.icu):
        raise InputError(
            "The series is 0 on every day, so there is no epidemic to fit. Check --column."
        )
    days = [(day - series.dates[0]).days for day in series.dates]
    admissions = model.disease.sigma * np.trapezoid(series.icu, days) + series.icu[-1]
    times = 1 + span / (model.disease.immunity_days or np.inf)
    possible = times * model.size * model.shares @ model.pi[:, 0]
    often = "once" if times == 1 else "as often as waning allows"
    if admissions > possible:
        raise InputError(
            f"The series implies about {admissions:,.0f} ICU admissions, but this scenario gives "
            f"only {possible:,.0f} if all its {model.size:,.0f} people are infected {often}. "
            "That is too many patients for this population. Check --country, --preset or "
            "--scenario and --column, end it sooner with --until, or raise disease.pi_s."
        )
