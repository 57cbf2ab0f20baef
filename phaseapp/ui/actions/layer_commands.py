"""The commands that show and hide layers, and reveal them and the algebra step by step."""

from functools import partial
from itertools import starmap, zip_longest

from ...model.document import LAYERS
from ...scene.frames.building import usual_layers
from ...scene.state.algebra import ALGEBRA_STEPS
from ...scene.state.plane import layers_of
from ...scene.text.steps import steps_of
from ..jobs.frames import FramePipeline
from ..panels.view_area import ViewArea
from ..state.session import Session
from .argument_commands import argument_commands
from .commands import Command, Menu
from .keyboard import DIGITS

LAYER_NAMES = {
    "field": ("Field", "The direction of motion at each point"),
    "nullclines": ("Nullclines", "Where a variable does not change"),
    "signs": ("Signs", "Which way each variable moves, between the nullclines"),
    "equilibria": ("Equilibria", "Where nothing changes"),
    "separatrices": ("Separatrices", "The orbits into and out of each saddle"),
    "cycles": ("Cycles", "Limit cycles and periodic orbits"),
    "basins": ("Basins", "Where each start ends up"),
    "levels": ("Levels", "Level curves of the conserved quantity"),
    "thresholds": ("Thresholds", "Threshold lines, and the feasible region"),
    "trajectories": ("Trajectories", "Your starts, and their trajectories"),
    "strobe": ("Strobe", "The state once in each period of the forcing"),
}
_LAYER_WORDS = {
    "field": "vector direction slope arrows flow",
    "nullclines": "isoclines zero growth curves",
    "equilibria": "equilibrium fixed points steady states",
    "separatrices": "separatrix stable unstable manifolds",
    "cycles": "oscillations",
    "basins": "attraction bistability",
    "levels": "contours energy",
    "trajectories": "solutions orbits runs",
    "strobe": "stroboscopic Poincaré section yearly map seasons forcing cobweb",
}


def layer_commands(session: Session) -> Menu:
    def switch(layer: str, key: str) -> Command:
        return Command(
            f"layer.{layer}",
            LAYER_NAMES[layer][0],
            session.changing(lambda s: s.with_plane(layers=s.plane.layers ^ {layer})),
            key,
            is_on=lambda: layer in session.scene.plane.layers,
            applies=lambda: layer in layers_of(session.scene.model),
            about=LAYER_NAMES[layer][1],
            words=f"show hide layer {_LAYER_WORDS.get(layer, '')}",
        )

    return [
        *starmap(switch, zip_longest(LAYERS, DIGITS, fillvalue="")),
        None,
        Command(
            "layers.hide_all",
            "&Hide all layers",
            session.changing(lambda s: s.with_plane(layers=frozenset())),
            "H",
            words="blank empty clear picture",
        ),
        Command(
            "layers.reveal",
            "&Reveal the next layer",
            partial(_reveal, session),
            "R",
            words="show build up",
        ),
    ]


def algebra_commands(session: Session, frames: FramePipeline, views: ViewArea) -> Menu:
    return [
        Command(
            "algebra.reveal",
            "Reveal the next step of the algebra",
            partial(_reveal_step, session, frames),
            "Shift+R",
            words="show derivation working proof",
        ),
        Command(
            "algebra.hide",
            "Take the algebra out of the presentation",
            session.changing(lambda s: s.with_algebra(steps=(), picture="")),
            "Shift+H",
            applies=lambda: bool(session.scene.algebra.steps),
            words="remove derivation working steps",
        ),
        *argument_commands(session, views),
    ]


def _reveal(session: Session) -> None:
    scene = session.scene
    usual = usual_layers(scene.model, scene.preset)
    hidden = [layer for layer in layers_of(scene.model) if layer not in scene.plane.layers]
    revealed = sorted(hidden, key=lambda layer: layer not in usual)[:1]
    session.change(scene.with_plane(layers=scene.plane.layers.union(revealed)))


def _reveal_step(session: Session, frames: FramePipeline) -> None:
    scene, frame = session.scene, frames.frame
    steps = steps_of(frame) if frame and frame.scene.model is scene.model else None
    keys = ALGEBRA_STEPS if steps is None else [step.key for step in steps if not step.is_blank]
    last = max(map(ALGEBRA_STEPS.index, scene.algebra.steps), default=-1)
    for key in [key for key in keys if ALGEBRA_STEPS.index(key) > last][:1]:
        session.change(scene.toggling_step(key))
