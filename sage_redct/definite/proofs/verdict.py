"""The answer of ``prove_identity``."""

from dataclasses import dataclass, field, fields
from typing import Any

from sage_redct.definite.premises import footnotes
from sage_redct.saving import saved_as
from sage_redct.telescoping.saved_values import read_value, write_value


@dataclass(repr=False, eq=False)
class Verdict:
    """
    The answer of :func:`prove_identity`. Only a proof is true in a condition.

    - ``status`` -- ``"proved"``, ``"disproved"`` or ``"undecided"``
    - ``steps`` -- the proof, the refutation, or the reason and what to try, as sentences
    - ``operator`` -- of a proof: it annihilates the difference of the two sides
    - ``point`` -- of a refutation: values at which the sides, or their series, differ
    - ``integers`` -- the symbols that were taken as integers
    - ``valid_from`` -- of a recurrence that ``satisfies`` proved: the least index that is proved

    EXAMPLES::

        sage: n = var("n")
        sage: verdict = prove_identity(2^n, n + 1, "Sn")
        sage: bool(verdict), verdict.status, verdict.point
        (False, 'disproved', {n: 2})
    """

    status: str
    steps: list[str]
    operator: Any = None
    point: dict[Any, Any] | None = None
    # By its text, each condition as a relation.
    _conditions: dict[str, Any] = field(default_factory=dict)
    _gaps: list[str] = field(default_factory=list)
    integers: list[Any] = field(default_factory=list)
    valid_from: Any = None
    # That each base of a q-term is no root of unity.
    _bases: list[str] = field(default_factory=list)

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as(
            "verdict", write_value({f.name: getattr(self, f.name) for f in fields(self)})
        )

    def __eq__(self, other: object) -> bool:
        # Sage would try to prove that two conditions are equal.
        return isinstance(other, Verdict) and self._key() == other._key()

    def _key(self) -> tuple[Any, ...]:
        return self.status, self.steps, self.assumptions(), str(self.point), self.operator

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Format 1 has assumptions as text, which nothing has checked.
        gaps = state.pop("_assumptions", [])
        self.__dict__.update(
            {"_conditions": {}, "_gaps": gaps, "integers": [], "_bases": []} | state
        )

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        heading = self.status.capitalize()
        if self._gaps:
            heading += f", but for the {'gap' if len(self._gaps) == 1 else 'gaps'} below"
        steps = (f"  {step}" for step in self.steps)
        return "\n".join(
            [f"{heading}.", *steps, *footnotes([*self._conditions, *self._bases], self._gaps)]
        )

    def conditions(self) -> list[Any]:
        """
        The relations under which the verdict holds. They all hold at some point.

        Those with ``<`` or ``>`` say that their sides are real, too.

        EXAMPLES::

            sage: k = var("k")
            sage: prove_identity(sum(x^k, k, 0, oo, hold=True), 1/(1 - x), "Dx").conditions()
            [abs(x) < 1]
        """
        return list(self._conditions.values())

    def gaps(self) -> list[str]:
        """
        The steps of a proof that are not proved. A refutation has none.

        EXAMPLES::

            sage: t = var("t")
            sage: prove_identity(integrate(exp(t*x), x, 0, 1, hold=True), (e^t - 1)/t, "Dt").gaps()
            []
        """
        return list(self._gaps)

    def assumptions(self) -> list[str]:
        """
        The :meth:`conditions` and the :meth:`gaps` as text, and that a base is no root of unity.

        EXAMPLES::

            sage: k = var("k")
            sage: prove_identity(sum(x^k, k, 0, oo, hold=True), 1/(1 - x), "Dx").assumptions()
            ['abs(x) < 1']
        """
        return [*self._conditions, *self._bases, *self._gaps]


def read_verdict(data: Any) -> Verdict:
    return Verdict(**read_value(data))
