"""Names from other languages, made safe for ours."""

from .functions import FUNCTION_NAMES
from .names import canonical

_TAKEN = {*FUNCTION_NAMES, "and", "or", "not", "then", "else", "t", "pi"}


class Spellings(dict[str, str]):
    """Our name for each name of another language, chosen so that no two clash."""

    def __init__(self) -> None:
        super().__init__()
        self._taken = set(_TAKEN)

    def add(self, key: str, written: str) -> str:
        """Our name for `key`. A new one is made as like `written` as it can be."""
        if key not in self:
            name = canonical(written)
            name = name if name[:1].isalpha() else canonical(f"v{name}")
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self[key] = name
        return self[key]
