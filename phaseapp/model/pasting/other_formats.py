"""The model formats that are not read, which are refused by their names."""

import re

from ..errors import ModelError

_SUFFIXES = {
    **dict.fromkeys([".sbml", ".omex"], "SBML"),
    **dict.fromkeys([".stmx", ".stm", ".itmx", ".itm", ".xmile"], "Stella"),
    **dict.fromkeys([".vmf", ".vmfx", ".vpm", ".vpmx"], "Vensim"),
}
_SIGNS = {
    "SBML": r"<(?:\w+:)?sbml\b|<listOf(?:Species|Reactions)>",
    "Vensim": r"\A\s*\{UTF-8\}|=\s*INTEG\s*\(|\\\\\\---/// Sketch|<vendor>Ventana",
    "Stella": r"<xmile\b|\(t\) *= *\w+\(t *- *dt\) *\+[^\n]*\* *dt\s+INIT\b",
}
HEAD = 20_000  # characters, within which each format gives itself away


def refuse_other_formats(text: str, suffix: str = "") -> None:
    found = (name for name, sign in _SIGNS.items() if re.search(sign, text[:HEAD]))
    if name := _SUFFIXES.get(suffix) or next(found, None):
        raise ModelError(
            f"this is {'an' if name == 'SBML' else 'a'} {name} model, and that format is not read; "
            "type its equations as dx/dt = …"
        )
