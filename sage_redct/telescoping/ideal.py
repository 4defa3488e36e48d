"""Left ideals of operators as Sage parents."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import product
from typing import Any

from sage.categories.commutative_additive_groups import CommutativeAdditiveGroups
from sage.rings.infinity import Infinity
from sage.rings.integer import Integer
from sage.structure.element import ModuleElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE

from sage_redct.arithmetic.conversion import join
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.closure import present
from sage_redct.dfinite.module import Presentation, quotient_by
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import Tree, generator_tree
from sage_redct.operators import ore
from sage_redct.operators.algebra import Algebra, Monomial, normalized
from sage_redct.operators.generators import Generator, split_names, variable_name
from sage_redct.operators.groebner import Divisors, groebner_basis
from sage_redct.operators.interface import (
    generators_in,
    read_generators,
    read_operators,
    sage_algebra,
    to_sage,
)
from sage_redct.telescoping import closures, storage
from sage_redct.telescoping.display import generator_text, operator_text, plot_staircase
from sage_redct.telescoping.problem import module_assumptions
from sage_redct.telescoping.search import search


def trimmed(algebra: Algebra, operators: list[Vector]) -> Divisors:
    """The operators over their variables, in order, and only those constants that they contain."""
    field = algebra.field
    used = field.names_in(p for operator in operators for p in operator.polynomials())
    constants = [name for name in field.meanings if name in used]
    variables = [generator.variable for generator in algebra.generators] + sorted(field.variables)
    radicals = [name for name in constants if name in field.moduli]
    smaller = field.with_names([*radicals, *variables, *constants])
    operators = [normalized(operator.over(smaller)) for operator in operators]
    return Divisors(Algebra(smaller, algebra.generators), operators)


def basis_of(value: Any, generators: tuple[Generator, ...] = ()) -> Divisors:
    """The Gröbner basis of one of our ideals, of an ore_algebra ideal or of a list of operators."""
    if isinstance(value, DFiniteIdeal):
        return value._basis
    if ore.is_ideal(value):
        value = [value.ring().zero(), *value.gens()]
    if not isinstance(value, list | tuple):
        raise TypeError(f"expected an ideal or a list of operators, not {value!r}")
    generators = read_generators([g.name for g in dict.fromkeys(generators_in(value) + generators)])
    return groebner_basis(*read_operators(value, Algebra(Field(()), generators)))


class IdealElement(ModuleElement):
    """
    An operator in a :class:`DFiniteIdeal`. Operators multiply it from the left.

    EXAMPLES::

        sage: n = var("n")
        sage: I = annihilator(2^n, "Sn")
        sage: Sn = I.algebra().gen()
        sage: Sn * I(Sn - 2) + 2 * I(Sn - 2)
        Sn^2 - 4
    """

    def __init__(self, ideal: DFiniteIdeal, vector: Vector) -> None:
        super().__init__(ideal)
        self._vector = vector

    def _add_(self, other: IdealElement) -> IdealElement:
        return type(self)(self.parent(), self._vector + other._vector)

    def _neg_(self) -> IdealElement:
        return type(self)(self.parent(), -self._vector)

    def _acted_upon_(self, other: Any, self_on_left: bool) -> Any:
        ideal = self.parent()
        if self_on_left or isinstance(other, IdealElement):
            return None
        return type(self)(ideal, ideal._algebra.product(ideal._own(other), self._vector))

    def _richcmp_(self, other: IdealElement, comparison: int) -> Any:
        if comparison not in (op_EQ, op_NE):
            return NotImplemented
        return (self._vector == other._vector) == (comparison == op_EQ)

    def __bool__(self) -> bool:
        return bool(self._vector)

    def __hash__(self) -> int:
        return len(self._vector.entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_element, (self.parent(), storage.write_vector(self._vector))

    def _repr_(self) -> str:
        return operator_text(self._vector, self.parent()._algebra)

    def _latex_(self) -> str:
        return operator_text(self._vector, self.parent()._algebra, latex=True)

    def operator(self) -> Any:
        """
        This element in the ambient algebra.

        EXAMPLES::

            sage: annihilator(factorial(var("n")), "Sn").an_element().operator()
            Sn - n - 1
        """
        return to_sage(self._vector, self.parent()._algebra)


def _restore_element(ideal: DFiniteIdeal, data: Any) -> Any:
    return ideal.element_class(ideal, storage.read_vector(data, ideal._algebra.field))


class DFiniteIdeal(Parent):
    """
    A left ideal of operators: the type that :func:`annihilator` returns.

    Methods that take an operator also take its text.

    EXAMPLES::

        sage: n, x = var("n x")
        sage: I = annihilator(legendre_P(n, x), "Sn Dx"); I
        Ideal of rank 2 in Sn, Dx, generated by
          (n + 1)*Sn - (x + 1)*(x - 1)*Dx - x*(n + 1)
          (x + 1)*(x - 1)*Dx^2 + 2*x*Dx - n*(n + 1)
        sage: "(n + 2)*Sn^2 - (2*n + 3)*x*Sn + n + 1" in I
        True
        sage: loads(dumps(I)) == I
        True
    """

    Element = IdealElement
    _title = "Ideal"

    def __init__(self, given: Divisors | None, source: Presentation | None = None) -> None:
        """From generators, or from the function that it annihilates, or from both."""
        self._known, self._source = given, source
        super().__init__(category=CommutativeAdditiveGroups())

    @cached_property
    def _generators(self) -> Divisors:
        if self._known is not None:
            return self._known
        algebra = self._presentation.module.algebra
        return trimmed(algebra, search(algebra, self._images()[1]).operators)

    @property
    def _basis(self) -> Divisors:
        """A Gröbner basis."""
        return self._generators

    @property
    def _algebra(self) -> Algebra:
        return self._generators.algebra

    @cached_property
    def _presentation(self) -> Presentation:
        return self._source or quotient_by(self._basis)

    def _images(self) -> tuple[Algebra, Callable[[Monomial], Vector]]:
        """Vectors for the monomials, among which the relations are this ideal."""
        module = self._presentation.module
        return module.algebra, module.orbit(self._presentation.vector).__getitem__

    def _read(self, value: Any) -> tuple[Divisors, Vector]:
        """An operator, and the basis over a field that holds its coefficients."""
        if isinstance(value, IdealElement):
            value = value.operator()
        algebra, (operator,) = read_operators([value], self._algebra)
        if algebra.field.names == self._algebra.field.names:
            return self._basis, operator
        return Divisors(
            algebra, (algebra.adopt(g, self._algebra) for g in self._basis.operators)
        ), operator

    def _own(self, value: Any) -> Vector:
        basis, operator = self._read(value)
        used = basis.algebra.field.names_in(operator.polynomials())
        if foreign := used - set(self._algebra.field.names):
            raise ValueError(f"{min(foreign)} is not a variable of the ideal's algebra")
        return operator.over(self._algebra.field)

    def _element_constructor_(self, value: Any) -> Any:
        operator = self._own(value)
        if self._basis.reduce(operator):
            raise ValueError(f"{operator_text(operator, self._algebra)} is not in the ideal")
        return self.element_class(self, operator)

    def _coerce_map_from_(self, other: Any) -> bool:
        return isinstance(other, DFiniteIdeal) and other == self

    def _an_element_(self) -> Any:
        operators = self._generators.operators
        return self.element_class(self, operators[0]) if operators else self.zero()

    def __contains__(self, value: Any) -> bool:
        try:
            basis, operator = self._read(value)
        except (TypeError, ValueError):
            if isinstance(value, str):
                raise
            return False
        return not basis.reduce(operator)

    def __le__(self, other: object) -> bool:
        if not isinstance(other, DFiniteIdeal):
            return NotImplemented
        if set(self._algebra.generators) != set(other._algebra.generators):
            return False
        algebra = Algebra(
            join(other._algebra.field, self._algebra.field), other._algebra.generators
        )
        basis = Divisors(
            algebra, (algebra.adopt(g, other._algebra) for g in other._basis.operators)
        )
        return not any(
            basis.reduce(algebra.adopt(g, self._algebra)) for g in self._generators.operators
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, DFiniteIdeal) and self <= other <= self)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        algebra = self._algebra if self._source is None else self._source.module.algebra
        return hash(frozenset(algebra.generators))

    def _saved(self) -> dict[str, Any]:
        return {
            "version": storage.VERSION,
            "basis": storage.write_operators(self._algebra, self._generators.operators),
            "source": None if self._source is None else storage.write_presentation(self._source),
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_ideal, (self._saved(),)

    def _heading(self) -> str:
        return f"{self._title} of rank {self.rank()}"

    def _repr_(self) -> str:
        names = ", ".join(map(generator_text, self._algebra.generators)) or "no operator"
        lines = [operator_text(each, self._algebra) for each in self._generators.operators]
        text = f"{self._heading()} in {names}, generated by" + "".join(
            f"\n  {x}" for x in lines or "0"
        )
        return text + "".join(f"\nassuming that {each}" for each in self.assumptions())

    def _latex_(self) -> str:
        lines = [operator_text(each, self._algebra, True) for each in self._generators.operators]
        body = r", \\ ".join(lines or "0")
        notes = "".join(rf" \\ \text{{assuming that {each}}}" for each in self.assumptions())
        return rf"\left\langle \begin{{array}}{{l}} {body}{notes} \end{{array}} \right\rangle"

    def algebra(self) -> Any:
        """
        The ambient algebra of operators.

        EXAMPLES::

            sage: annihilator(exp(var("a")*x), "Dx").algebra() is operator_algebra("Dx", "a")
            True
        """
        return sage_algebra(self._algebra)

    @cached_property
    def _gens(self) -> tuple[Any, ...]:
        algebra = self.algebra()
        return tuple(to_sage(each, self._algebra, algebra) for each in self._generators.operators)

    def gens(self) -> tuple[Any, ...]:
        """
        The reduced Gröbner basis for degrevlex, by increasing leading monomial.

        Coefficients are coprime integer polynomials, and the leading one is positive.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: annihilator(2^n * factorial(k), "Sn Sk").gens()
            (Sk - k - 1, Sn - 2)
        """
        return self._gens

    def gen(self, index: int = 0) -> Any:
        """
        One of :meth:`gens`.

        EXAMPLES::

            sage: annihilator(sin(x), "Dx").gen()
            Dx^2 + 1
        """
        return self._gens[index]

    def rank(self) -> Any:
        """
        The dimension of the quotient of the algebra by this ideal.

        EXAMPLES::

            sage: annihilator(gamma(var("k")/2), "Sk").rank()
            2
        """
        basis = self._basis
        return Infinity if basis.unbounded_generators() else Integer(len(basis.staircase()))

    def constants(self) -> dict[str, Any]:
        """
        What the names of the coefficient ring that are not variables stand for.

        EXAMPLES::

            sage: k, t = var("k t")
            sage: I = annihilator(sin(k*t), "Sk")
            sage: I.gen(), I.constants()
            (Sk^2 - 2*cos_t*Sk + 1, {'cos_t': cos(t)})
        """
        field = self._algebra.field
        return {name: to_symbolic(generator_tree(field, name)) for name in field.meanings}

    def assumptions(self) -> list[str]:
        """
        What was taken for granted about the constants; empty if nothing.

        EXAMPLES::

            sage: k = var("k")
            sage: annihilator((pi + e)^k, "Sk").assumptions()
            ['pi, e satisfy no algebraic equation over the parameters']
        """
        return [] if self._source is None else module_assumptions(self._source)

    def reduce(self, operator: Any) -> Any:
        """
        The normal form of an operator modulo this ideal.

        EXAMPLES::

            sage: annihilator(sin(x), "Dx").reduce("Dx^3 + x")
            -Dx + x
        """
        basis, vector = self._read(operator)
        return to_sage(basis.reduce(vector), basis.algebra)

    def _named(self, names: Any) -> list[Generator]:
        generators = list(read_generators(names))
        for generator in generators:
            if generator not in self._algebra.generators:
                raise ValueError(f"{generator.name} is not an operator of this ideal")
        return generators

    def _restricted_to(self, generators: list[Generator]) -> Divisors:
        """The part of this ideal in fewer generators."""
        whole, images = self._images()
        algebra = Algebra(whole.field, tuple(generators))

        def image(monomial: Monomial) -> Vector:
            powers = dict(zip(generators, monomial, strict=True))
            return images(tuple(powers.get(generator, 0) for generator in whole.generators))

        return trimmed(algebra, search(algebra, image).operators)

    def telescoper(self, operator: Any = None) -> Any:
        """
        The operator of least order in one generator alone, in the algebra of that generator.

        EXAMPLES::

            sage: n = var("n")
            sage: annihilator(hermite(n, x), "Sn Dx").telescoper("Sn")
            Sn^2 - 2*x*Sn + 2*n + 2
        """
        generators = list(self._algebra.generators) if operator is None else self._named(operator)
        if len(generators) != 1:
            raise ValueError('name one operator, such as "Sn"')
        alone = len(self._algebra.generators) == 1 and self._generators.operators
        part = self._generators if alone else self._restricted_to(generators)
        return to_sage(part.operators[0], part.algebra)

    def eliminate(self, operators: Any) -> DFiniteIdeal:
        """
        The ideal of the elements that are free of some generators.

        EXAMPLES::

            sage: n = var("n")
            sage: annihilator(hermite(n, x), "Sn Dx").eliminate("Sn").gens()
            (Dx^2 - 2*x*Dx + 2*n,)
        """
        dropped = self._named(operators)
        return DFiniteIdeal(
            self._restricted_to([g for g in self._algebra.generators if g not in dropped])
        )

    def _combined(self, other: Any, operation: Callable[[Tree, Tree], Tree]) -> DFiniteIdeal:
        first, second = self._basis, basis_of(other)
        generators = first.algebra.generators
        if set(generators) != set(second.algebra.generators):
            raise ValueError("both ideals must have the same operators")
        solutions = closures.generic_solution("f", first), closures.generic_solution("g", second)
        return DFiniteIdeal(None, present(operation(*solutions), generators)[0])

    def annihilator_of_sum(self, other: Any) -> DFiniteIdeal:
        """
        The ideal of all sums of a solution of this ideal and one of ``other``.

        EXAMPLES::

            sage: annihilator(exp(x), "Dx").annihilator_of_sum(["Dx + 1"]).gens()
            (Dx^2 - 1,)
        """
        return self._combined(other, Tree.__add__)

    def annihilator_of_product(self, other: Any) -> DFiniteIdeal:
        """
        The ideal of all products of a solution of this ideal and one of ``other``.

        EXAMPLES::

            sage: I = annihilator(sin(x), "Dx")
            sage: I.annihilator_of_product(I).gens()
            (Dx^3 + 4*Dx,)
        """
        return self._combined(other, Tree.__mul__)

    def annihilator_of_associate(self, operator: Any) -> DFiniteIdeal:
        """
        The ideal of the images of all solutions under an operator.

        EXAMPLES::

            sage: annihilator(log(x), "Dx").annihilator_of_associate("Dx").gens()
            (x*Dx + 1,)
        """
        basis, vector = self._read(operator)
        module = self._presentation.module
        source = self._presentation.over(join(module.field, basis.algebra.field))
        image = source.module.orbit(source.vector).apply(
            source.module.algebra.adopt(vector, basis.algebra)
        )
        if source.functions is None:
            return DFiniteIdeal(DFiniteIdeal(None, Presentation(source.module, image))._generators)
        return DFiniteIdeal(None, Presentation(source.module, image, source.functions))

    def annihilator_of_composition(self, operators: Any = None, **values: Any) -> DFiniteIdeal:
        """
        The ideal of all solutions at new arguments.

        Shifted variables take rational-linear values, and derived ones algebraic functions.
        By default, each symbol in a value gets the kind of operator that the old variable had.

        EXAMPLES::

            sage: n, t = var("n t")
            sage: annihilator(sin(x), "Dx").annihilator_of_composition(x=sqrt(t)).gens()
            (4*t*Dt^2 + 2*Dt + 1,)
            sage: annihilator(3^n, "Sn").annihilator_of_composition(n=2*n + 1).gens()
            (Sn - 9,)
        """
        trees = {name: to_tree(value) for name, value in values.items()}
        generators = None if operators is None else read_generators(operators)
        return DFiniteIdeal(None, closures.composition(self._basis, trees, generators))

    def find_relation(self, support: Any, free_of: Any = None) -> list[Any]:
        """
        A basis of the elements with a given support whose coefficients avoid some variables.

        INPUT:

        - ``support`` -- a list of monomials, or a dictionary of the largest power of each operator
        - ``free_of`` -- the variables that the coefficients must not contain

        EXAMPLES:

        Sister Celine's method finds Pascal's rule::

            sage: n, k = var("n k")
            sage: I = annihilator(binomial(n, k), "Sn Sk")
            sage: I.find_relation({"Sn": 1, "Sk": 1}, free_of=k)
            [Sn*Sk - Sk - 1]
        """
        eliminated = [variable_name(name) for name in split_names(free_of)]
        if unknown := set(eliminated) - set(self._algebra.field.variables):
            raise ValueError(f"{min(unknown)} is not a variable of this ideal")
        if isinstance(support, Mapping):
            tops = dict(zip(self._named(list(support)), support.values(), strict=True))
            monomials = list(
                product(*(range(tops.get(g, 0) + 1) for g in self._algebra.generators))
            )
        else:
            monomials = [monomial for each in support for monomial in self._own(each).entries]
        found = closures.relations_with_support(self._presentation, monomials, eliminated)
        result = trimmed(self._presentation.module.algebra, found)
        return [to_sage(relation, result.algebra) for relation in result.operators]

    def ore_ideal(self) -> Any:
        """
        This ideal as one of ore_algebra, which must be installed.

        EXAMPLES::

            sage: annihilator(exp(x), "Dx").ore_ideal()  # optional - ore_algebra
            Left Ideal (Dx - 1) of Univariate Ore algebra in Dx over ...
        """
        algebra = self.algebra()
        if not ore.is_algebra(algebra):
            raise ImportError("ore_ideal() needs a working ore_algebra and at least one operator")
        return algebra.ideal(list(self.gens()) or [algebra.zero()])

    def plot(self, **options: Any) -> Any:
        """
        The staircase: leading monomials in orange, the basis of the quotient in blue.

        With more than two generators there is one picture for each pair.

        EXAMPLES::

            sage: annihilator(hermite(var("n"), x), "Sn Dx").plot()
            Graphics object consisting of ... graphics primitives
        """
        return plot_staircase(self._algebra, self._basis.leading, **options)


def _restore_ideal(data: dict[str, Any]) -> DFiniteIdeal:
    """Saved files name this function: it must stay here."""
    storage.check_version(data)
    loader = storage.Loader()
    source = None if data["source"] is None else loader.presentation(data["source"])
    return DFiniteIdeal(Divisors(*loader.operators(data["basis"])), source)
