"""Driving the app through Pilot, and reading its screen."""

import asyncio
import pickle
import time
from contextlib import asynccontextmanager
from queue import SimpleQueue

import numpy as np

import seitphr_tui as st
from seitphr_tui.tui.app import PlannerApp
from seitphr_tui.tui.backend import protocol
from seitphr_tui.tui.backend.server import Server
from seitphr_tui.tui.state import AppState

PATIENCE = 240  # seconds; a first run compiles the kernels
SMALL, LARGE = (80, 24), (140, 40)
NOISY = {
    "control__feedback": "reports",
    "world__transmission": 1.05,
    "world__report_noise": 0.05,
    "world__report_delay": 3,
}
VACCINE = {
    "vaccine__start_week": 2,
    "vaccine__doses_per_week": 1_400_000,
    "vaccine__efficacy_infection": 0.7,
    "vaccine__efficacy_severe": 0.8,
    "vaccine__priority": ["60+"],
}


def settings(*names):
    """Keys that split `germany`'s contacts evenly among these settings."""
    part = np.array(scenario().transmission.beta) / len(names)
    return {"transmission__settings": {name: part.tolist() for name in names}}


def groups(count):
    return {
        "population__groups": [f"{5 * group}-{5 * group + 4}" for group in range(count)],
        "population__shares": [1 / count] * count,
        "transmission__beta": (0.3 + np.eye(count)).tolist(),
        "disease__pi_s": np.linspace(0.001, 0.03, count).tolist(),
        "disease__pi_m": [0.2] * count,
        "disease__pi_a": (0.8 - np.linspace(0.001, 0.03, count)).tolist(),
    }


def scenario(**keys):
    """`germany` with `table__key=value`."""
    return st.load_scenario("germany", {key.replace("__", "."): v for key, v in keys.items()})


def run_of(weeks, **keys):
    """The first weeks of a run that is not finished."""
    loop = st.ClosedLoop(scenario(**keys))
    for _ in range(weeks):
        loop.step()
    return loop.run


def assert_same_numbers(run, expected):
    assert [week.status for week in run.decisions] == [week.status for week in expected.decisions]
    for week, other in zip(run.decisions, expected.decisions, strict=True):
        for name in ("factors", "theta", "states", "reports"):
            np.testing.assert_array_equal(getattr(week, name), getattr(other, name))


class InlineWorker:
    """The worker's server in this process. While `held`, it is as if in a long solve."""

    held_up = protocol.Command

    def __init__(self, held=False):
        self.wake, self.held, self.starts, self.heard = lambda: None, held, 0, []
        self.start()

    def start(self):
        self.starts, self.started = self.starts + 1, time.monotonic()
        self.replies, self._open, self._server = SimpleQueue(), None, Server(self.reply)
        self.reply(protocol.Ready())

    def close(self):
        pass

    def reply(self, reply):
        self.replies.put(pickle.loads(pickle.dumps(reply)))
        self.wake()

    def send(self, message):
        self.heard.append(message)
        if isinstance(message, protocol.Request):
            assert self._open is None, "two requests at once"
            self._open = pickle.loads(pickle.dumps(message))
            if not (self.held and isinstance(message.command, self.held_up)):
                self.answer()

    def answer(self):
        request, self._open = self._open, None
        if request is not None:
            self._server.answer(request)

    def release(self):
        self.held = False
        self.answer()


class SilentWorker(InlineWorker):
    """It answers nothing, not even with a first plan, until it is released."""

    held_up = object

    def __init__(self):
        super().__init__(held=True)


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot, self.main_screen = app, pilot, app.main_screen
        self.state, self.session = app.main_screen.state, app.main_screen.session

    @property
    def run(self):
        return self.session.run

    @property
    def lines(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def screen(self):
        """The text on screen, with runs of white space and upright borders as one space."""
        return " ".join(" ".join(self.lines).replace("│", " ").split())

    @property
    def told(self):
        return " ".join(note.message for note in self.app._notifications)

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "\n".join(self.lines)
            await asyncio.sleep(0.02)

    async def sees(self, *texts):
        deadline = time.monotonic() + 20
        while not all(text in self.screen for text in texts):
            assert time.monotonic() < deadline, "\n".join([repr(texts), *self.lines])
            await asyncio.sleep(0.02)

    async def settle(self):
        await self.until(lambda: not (self.session.pending or self.session.playing))
        await self.pilot.pause(0)

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def do(self, *keys):
        await self.press(*keys)
        await self.settle()

    async def fill(self, name, text):
        if sheet := self.app.screen.sheet:
            await sheet.go_to(name)
        field = self.app.screen.query_one(f"#{name}")
        field.focus()
        field.value = text
        await self.pilot.pause(0)

    async def click_on(self, text):
        await self.pilot.pause()
        await self.until(lambda: any(text in line for line in self.lines))
        y, line = next((y, line) for y, line in enumerate(self.lines) if text in line)
        await self.pilot.click(offset=(line.index(text), y))

    async def leaves_the_dialog(self):
        await self.until(lambda: self.app.screen is self.main_screen)
        await self.pilot.pause(0)
        await self.settle()


@asynccontextmanager
async def using(start, size=LARGE, worker=InlineWorker, **options):
    """With `worker=None`, a real process."""
    state = AppState(start, **options)
    if worker is not None:
        state.worker = worker()
    app = PlannerApp(state)
    try:
        async with app.run_test(size=size) as pilot:
            yield User(app, pilot)
    finally:
        state.worker.close()
