"""The commands for the time cursor and the time span."""

from functools import partial

from ..panels.view_area import ViewArea
from ..state.clock import Clock
from .commands import Command, Menu


def time_commands(clock: Clock, views: ViewArea) -> Menu:
    stretch = views.timeline.stretch
    return [
        Command(
            "time.play",
            "&Play or pause\tSpace",
            clock.toggle_play,
            words="animate run stop movie",
        ),
        Command(
            "time.rewind",
            "Back to time &0",
            clock.rewind,
            "Home",
            words="rewind restart beginning",
        ),
        Command(
            "time.step_on",
            "Step on in time",
            partial(clock.nudge, 1),
            ".",
            keys_presenting="",
            words="forward advance",
        ),
        Command(
            "time.step_back",
            "Step back in time",
            partial(clock.nudge, -1),
            ",",
            words="backward",
        ),
        Command(
            "time.faster",
            "Play &faster",
            lambda: clock.set_speed(2 * clock.speed),
            "]",
            words="speed animation",
        ),
        Command(
            "time.slower",
            "Play &slower",
            lambda: clock.set_speed(clock.speed / 2),
            "[",
            words="speed animation",
        ),
        None,
        Command(
            "time.longer",
            "&Longer time span",
            partial(stretch, 2),
            ">",
            words="duration end time more days years",
        ),
        Command(
            "time.shorter",
            "S&horter time span",
            partial(stretch, 0.5),
            "<",
            words="duration end time fewer days years",
        ),
    ]
