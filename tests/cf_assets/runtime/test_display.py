import io
import sys

import pytest

from cf_assets.runtime.display import Display
from cf_assets.runtime.progress import listening, note, say, sweep_progress


def tell(display):
    with listening(display):
        display.show("Building the index", 1, 42)
        display.show("Building the index", 2, 41)
        note("Built splits in 0.1 s")
        say("A notice.")
        with sweep_progress("market baseline") as advance:
            advance(500, 2000)
        display.show("Fitting the models", 50, 200)
    display.close()


@pytest.mark.parametrize("verbose", [False, True])
def test_away_from_a_terminal_each_stage_is_a_plain_line(capsys, verbose):
    display = Display()
    display.verbose = verbose

    tell(display)

    assert capsys.readouterr().err.splitlines() == [
        "Building the index: about 40 s left",
        *["Built splits in 0.1 s"] * verbose,
        "A notice.",
        "Fitting the models: about 3 min left" + " (market baseline: 500 of 2,000)" * verbose,
    ]
    assert display.saw_long_work.is_set()


def test_on_a_terminal_one_line_is_redrawn_and_only_notices_stay(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)

    tell(Display())

    shown = terminal.getvalue()
    assert "| Fitting the models: about 3 min left" in shown
    assert [line.rstrip("\r").split("\r")[-1].strip() for line in shown.split("\n")] == ["A notice.", ""]
