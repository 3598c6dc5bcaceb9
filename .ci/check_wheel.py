"""Run in a folder outside the checkout, against the installed wheel."""

import asyncio
import json
import sys
from pathlib import Path

import seitphr_tui as st
from seitphr_tui.tui.app import PlannerApp
from seitphr_tui.tui.state import AppState


async def step_in_the_app(state: AppState) -> None:
    async with PlannerApp(state).run_test() as pilot:
        await pilot.press("space", "question_mark")
        while not state.session.run.decisions:
            await pilot.pause(0.1)


if __name__ == "__main__":
    assert Path(st.__file__).is_relative_to(sys.prefix)
    summary = json.loads(Path("summary.json").read_text())
    assert abs(summary["cost"] / 74.071 - 1) < 1e-3
    assert "data:image/svg+xml" in Path("report.html").read_text("utf-8")
    state = AppState(st.load_scenario("germany"))
    asyncio.run(asyncio.wait_for(step_in_the_app(state), 120))
    state.worker.close()
    assert state.session.run.decisions[0].delta == st.load_run("run").decisions[0].delta
    print("The wheel runs, headless and in the app.")
