"""The commands for the global arguments: a region, the user's own formulas, the scaled model."""

from functools import partial

from ...analysis.algebra.arguments.proving import why_no_arguments
from ...jobs.background import ScaledSceneJob
from ...scene.state.algebra import check_own
from ...scene.text.proofs import question_of
from ..panels.forms import Form, text_field
from ..panels.view_area import ViewArea
from ..state.session import Session
from .commands import Command, Menu

OF_A_REGION = ("region.draw", "region.ring", "region.type", "region.remove")
_WORDS = "trapping invariant Poincare Bendixson"


def argument_commands(session: Session, views: ViewArea) -> Menu:
    def ask(key: str, step: str, title: str, name: str, example: str) -> None:
        model, form = session.scene.model, Form(views, title)
        given = getattr(session.scene.algebra, key)
        if key == "region" and not given:
            given = " and ".join(model.document.get("feasible", ()))
        example = example.format(model.variables[0], model.variables[-1])
        box = text_field(name, given if isinstance(given, str) else "", example)
        box.setMinimumWidth(box.fontMetrics().horizontalAdvance("x") * 48)
        form.add(name, box)

        def apply() -> None:
            check_own(session.scene.model, key, text := box.text().strip())
            scene = session.scene.with_algebra(**{key: text})
            session.change(scene.with_algebra(picture=step) if key != "region" else scene)

        form.ask(apply)

    def has_region() -> bool:
        return not why_no_arguments(session.scene.model)

    def can_draw() -> bool:
        return has_region() and len(session.scene.model.variables) == 2

    def has(step: str) -> bool:
        return question_of(session.scene, step) is not None

    def open_scaled() -> None:
        session.jobs.submit(ScaledSceneJob, ScaledSceneJob(session.scene), session.show_model)

    draw, region = views.plane.region.begin, ("Trapping region", "Inequalities")
    return [
        Command(
            "region.draw",
            "Draw a region",
            partial(draw, 1),
            applies=can_draw,
            words=f"{_WORDS} polygon",
        ),
        Command(
            "region.ring",
            "Draw a ring",
            partial(draw, 2),
            applies=can_draw,
            words=f"{_WORDS} annulus",
        ),
        Command(
            "region.type",
            "Type a region…",
            partial(ask, "region", "region", *region, "{0} >= 0 and {1} <= 10"),
            applies=has_region,
            words=f"{_WORDS} inequalities feasible",
        ),
        Command(
            "region.remove",
            "Remove the region",
            session.changing(lambda scene: scene.with_algebra(region="")),
            applies=lambda: bool(session.scene.algebra.region),
        ),
        Command(
            "dulac.own",
            "Try a Dulac multiplier…",
            partial(ask, "multiplier", "dulac", "Dulac's criterion", "Multiplier", "1/({0} {1})"),
            applies=partial(has, "dulac"),
            words="Bendixson divergence no cycle",
        ),
        Command(
            "lyapunov.own",
            "Try a Lyapunov function…",
            partial(ask, "lyapunov", "lyapunov", "Lyapunov function", "Function", "{0}^2 + {1}^2"),
            applies=has_region,
            words="Liapunov LaSalle global stability energy",
        ),
        Command(
            "scaling.open",
            "Open the dimensionless model",
            open_scaled,
            applies=lambda: not session.scene.model.resets,
            words="scaling scaled nondimensionalize groups",
        ),
    ]
