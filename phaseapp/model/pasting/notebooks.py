"""The code in a Jupyter notebook, or in an R Markdown file."""

import json
import re
from typing import Any, NamedTuple

from ..errors import ModelError
from .script_tokens import Language

_LANGUAGES: dict[str, Language] = {
    "python": "Python",
    "r": "R",
    "julia": "Julia",
    "matlab": "MATLAB",
    "octave": "MATLAB",
}
_TIMING = ("%%time", "%%capture", "%%timeit")  # the cell magics whose cells are still Python
_CHUNK = re.compile(r"\s*```+\s*\{(?:r|python|julia|octave)\b(.*)")


class Notebook(NamedTuple):
    cells: list[str]  # of code
    language: Language | None
    is_in_order: bool  # as its cells were last run

    @property
    def code(self) -> str:
        return "\n".join(self.cells)

    def placed(self, error: ModelError) -> ModelError:
        """The error with its line in the whole code replaced by a cell, and a line in that cell."""
        line = error.line or 0
        for k, cell in enumerate(self.cells, 1):
            if 0 < line <= cell.count("\n") + 1:
                return ModelError(error.cause, line, source=f"code cell {k} of the notebook")
            line -= cell.count("\n") + 1
        return error.within("the notebook")


def is_notebook(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"(?:cells|metadata|nbformat)"\s*:', text))


def read_notebook(text: str) -> Notebook:
    try:
        whole = json.loads(text)
        cells = [cell for cell in whole["cells"] if cell["cell_type"] == "code"]
        sources = ["".join(cell["source"]).replace("\r", "").rstrip("\n") for cell in cells]
        language = _language(whole.get("metadata", {}))
        counts = [int(count) for cell in cells if (count := cell.get("execution_count"))]
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise ModelError("this notebook is damaged, or older than Jupyter's format 4") from None
    if not any(map(str.strip, sources)):
        raise ModelError("this notebook has no code")
    if language in ("Python", None):
        sources = list(map(_without_magics, sources))
    return Notebook(sources, language, counts == sorted(counts))


def _language(metadata: dict[str, Any]) -> Language | None:
    name = metadata.get("kernelspec", {}).get("language") or metadata.get("language_info", {}).get(
        "name"
    )
    if name and name.lower() not in _LANGUAGES:
        raise ModelError(f"a notebook in {name[:30]} is not read")
    return _LANGUAGES[name.lower()] if name else None


def _without_magics(cell: str) -> str:
    if cell.startswith("%%") and not cell.startswith(_TIMING):
        return "\n" * cell.count("\n")
    cell = re.sub(r"^([ \t]*)%time +", r"\1", cell, flags=re.MULTILINE)
    cell = re.sub(r"^([ \t]*)%(?:run|store)\b.*", r"\1exec()", cell, flags=re.MULTILINE)
    return re.sub(r"^[ \t]*(?:%%?[a-z]|![^=]).*", "", cell, flags=re.MULTILINE)


def chunks_only(text: str) -> str:
    """R Markdown with all but the code that it runs blanked out. Other text stays as it is."""
    lines, is_code = text.split("\n"), False
    if not any(map(_CHUNK.match, lines)):
        return text
    for k, line in enumerate(lines):
        if line.lstrip().startswith("```"):
            chunk = _CHUNK.match(line)
            is_code = bool(chunk and not re.search(r"eval\s*=\s*F", chunk[1]))
            lines[k] = ""
        elif re.match(r"#\|\s*eval:\s*false", line):
            is_code = False
        lines[k] *= is_code
    return "\n".join(lines)
