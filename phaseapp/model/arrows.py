"""Arrows such as `S -> I: beta S I/N`, which are a way to type a model."""

from collections.abc import Iterable
from typing import NamedTuple

from .assumptions import Answer
from .expr import ZERO, Expr, names_in, node
from .scope import Scope
from .tokens import Token


class Flow(NamedTuple):
    """What passes from one compartment to another in a unit of time. None is the outside."""

    source: str | None
    target: str | None
    rate: Expr


def arrow_ends(tokens: list[Token]) -> tuple[Token, tuple[str, str], list[Token]]:
    """An arrow's head, its source and target ("" for the outside), and the tokens of its rate."""
    kinds = [token.kind for token in tokens]
    colon = kinds.index(":") if ":" in kinds else len(tokens)
    head, sign = tokens[0]._replace(end=tokens[min(colon, len(tokens) - 1)].end), kinds.index("->")
    if kinds.count("->") > 1:
        raise head.error("write each arrow on a line of its own, with its rate")
    if colon >= len(tokens) - 1 or colon < sign:
        raise head.error("this arrow has no rate; write one after a colon, as in I -> R: gamma I")
    sides = tokens[:sign], tokens[sign + 1 : colon]
    if any(
        len(side) > 1 or (side and side[0].kind != "name" and side[0].text != "0") for side in sides
    ):
        raise head.error("an arrow has one name at each end, or none for the outside")
    source, target = (side[0].text if side and side[0].kind == "name" else "" for side in sides)
    if source == target:
        raise head.error(
            "an arrow must lead from one compartment to another, or to or from outside"
        )
    return head, (source, target), tokens[colon + 1 :]


def with_flows(rate: Expr | None, name: str, flows: Iterable[Flow]) -> Expr:
    """A variable's rate of change: its own equation if any, plus its gains, less its losses."""
    for flow in sorted(flows, key=lambda flow: flow.target != name):
        if flow.target == name:
            rate = flow.rate if rate is None else node("+", rate, flow.rate)
        elif flow.source == name:
            rate = node("neg", flow.rate) if rate is None else node("-", rate, flow.rate)
    return ZERO if rate is None else rate


def ask_if_per_head(flow: Flow, body: list[Token], scope: Scope) -> None:
    """Records that `I -> R: gamma` is read as the whole flow, though textbooks also mean γI."""
    if not flow.source or flow.source in names_in(flow.rate) or body[0].kind == "[":
        return
    whole = body[0]._replace(end=body[-1].end)
    text, place = scope.source(whole), (whole.start, whole.end)
    factor = f"({text})" if any(token.kind in "+-" for token in body) else text
    scope.assume(
        whole,
        f"{text} is read as the whole flow out of {flow.source}, and not as a rate for each member",
        Answer("The whole flow", f"[{text}]", place),
        Answer(f"For each of {flow.source}", f"{factor} {flow.source}", place),
    )
