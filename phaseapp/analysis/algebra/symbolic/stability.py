"""The inequalities under which an equilibrium exists and is stable."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import sympy

from ....model.expr import ZERO
from ....model.typeset import name_latex
from ..results import Condition, Linearized
from .converting import NoFormulaError, Sym, Symbols, shortest, tidy


def _sides(expr: Sym) -> tuple[Sym, Sym]:
    """An expression split into its terms with a plus, and those with a minus."""
    losses = -sympy.Add(*(t for t in sympy.Add.make_args(expr) if t.could_extract_minus_sign()))
    return expr + losses, losses


class Inequalities:
    """Derives the conditions under which one equilibrium exists and is stable.

    What its existence needs is taken as known in later conditions.
    """

    def __init__(self, symbols: Symbols) -> None:
        self._symbols, self._known = symbols, list[Sym]()

    def _deciding(self, expr: Sym) -> Sym:
        """An expression with the same sign as this one, as short as what is known allows."""
        products = [known for known in self._known if known.is_Mul][:3]
        sets = (some for k in range(len(products) + 1) for some in combinations(products, k))
        return shortest(*(self._unknown_factors(sympy.Mul(expr, *some)) for some in sets))

    def _unknown_factors(self, expr: Sym) -> Sym:
        kept = sympy.S.One
        for factor in sympy.Mul.make_args(sympy.factor(expr)):
            base, power = factor.as_base_exp()
            if factor.is_positive or (power.is_even and not base.is_Symbol) or base in self._known:
                continue
            if factor.is_negative or (-base in self._known and power.is_odd):
                kept = -kept
            else:
                kept *= self._without_root(base) if power.is_odd else factor
        return kept

    def _without_root(self, terms: Sym) -> Sym:
        """A sum with the same sign as this one, without its real square root if that can be.

        Two positive sides compare as their squares do.
        """
        roots = {
            p: sympy.Dummy(positive=True)
            for p in terms.atoms(sympy.Pow)
            if p.exp == sympy.S.Half and p.base in self._known
        }
        gains, losses = _sides(terms)
        if not (
            roots
            and terms.is_Add
            and all(side.subs(roots).is_nonnegative for side in (gains, losses))
        ):
            return terms
        if gains == 0 or losses == 0:
            return sympy.S.One if losses == 0 else -sympy.S.One
        squares = sympy.expand(gains**2 - losses**2)
        return terms if squares.has(*roots) else self._unknown_factors(squares)

    def positive(self, reason: str, expr: Sym) -> Condition:
        """The condition that an expression is positive, with gains and losses on opposite sides."""
        deciding, ours = self._deciding(expr), self._symbols.short
        if deciding.is_number:
            return Condition(reason, ours(sympy.sign(deciding)), ZERO)
        gains, losses = _sides(deciding)
        return Condition(reason, ours(tidy(gains)), ours(tidy(losses)))

    def existence(self, state: Sequence[Sym]) -> tuple[Condition, ...]:
        """The conditions for a state to exist: its roots are real, and its populations positive."""
        task, found = self._symbols.task, {}
        roots = {
            p.base for x in state for p in x.atoms(sympy.Pow) if p.exp.as_numer_denom()[1] == 2
        }
        wanted = [(r"\text{real}", radicand) for radicand in sorted(roots, key=str)]
        pairs = sorted(
            zip(task.variables, state, strict=True),
            key=lambda p: (p[0] not in task.infected, sympy.count_ops(p[1])),
        )
        wanted += [
            (rf"{{{name_latex(name)}}}^* \gt 0", x)
            for name, x in pairs
            if name in task.positive and x != 0
        ]
        for reason, expr in wanted:
            if (deciding := self._deciding(expr)) != 1:
                found[reason, deciding] = self.positive(reason, expr)
                self._known += [deciding]
        return tuple(found.values())

    def linearized(self, matrix: Sym) -> Linearized:
        """A Jacobian with its trace, its determinant and the conditions of stability.

        For a map, the matrix is that of the map itself.
        """
        short, is_small = self._symbols.short, matrix.rows == 2
        rows = self._symbols.matrix(matrix)
        try:
            conditions = tuple(
                dict.fromkeys(self.positive(*pair) for pair in self._stable_if(matrix))
            )
        except NoFormulaError:
            conditions = None
        trace, determinant = (
            (short(tidy(x)) for x in (matrix.trace(), matrix.det("berkowitz")))
            if is_small
            else (None, None)
        )
        return Linearized(rows, trace, determinant, conditions)

    def _stable_if(self, whole: Sym) -> Iterator[tuple[str, Sym]]:
        """The expressions that must be positive for stability, each after its reason.

        They are those of Routh and Hurwitz, or for a map of Jury, for each block on the diagonal.
        """
        is_map, parts = self._symbols.task.kind == "map", whole.strongly_connected_components()
        for part in sorted(parts):
            block, index = whole.extract(part, part), "".join(str(k + 1) for k in sorted(part))
            own = "" if len(parts) == 1 else f"_{{{index}}}"
            trace, determinant = block.trace(), block.det("berkowitz") if len(part) < 4 else 0
            tr, det, value = (
                rf"\mathrm{{tr}}\, J{own}",
                rf"\mathrm{{det}}\, J{own}",
                rf"\lambda{own}",
            )
            if len(part) == 1 and is_map:
                yield from ((rf"{value} \lt 1", 1 - trace), (rf"{value} \gt -1", 1 + trace))
            elif len(part) == 1:
                yield rf"{value} \lt 0", -trace
            elif len(part) == 2 and is_map:
                yield rf"{det} \lt 1", 1 - determinant
                yield rf"{tr} \lt 1 + {det}", 1 + determinant - trace
                yield rf"-{tr} \lt 1 + {det}", 1 + determinant + trace
            elif len(part) == 2:
                yield from ((rf"{tr} \lt 0", -trace), (rf"{det} \gt 0", determinant))
            elif len(part) == 3 and not is_map:
                minors = (trace**2 - (block * block).trace()) / 2
                yield from ((rf"{tr} \lt 0", -trace), (rf"{det} \lt 0", -determinant))
                yield r"a_1 a_2 \gt a_3", determinant - trace * minors
            else:
                raise NoFormulaError
