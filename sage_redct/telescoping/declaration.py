"""Functions and sequences that users define by their equations."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.symbolic import declarations, function_for, is_reserved, to_tree
from sage_redct.dfinite.trees import Tree
from sage_redct.operators import ore
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator, Shift, split_names, variable_name
from sage_redct.operators.interface import generators_in, is_operator, read_operators
from sage_redct.telescoping import storage
from sage_redct.telescoping.entry import annihilator, as_ideal, is_ideal
from sage_redct.telescoping.ideal import DFiniteIdeal


def _by_index(values: Any, names: Sequence[str]) -> dict[tuple[int, ...], Tree]:
    if isinstance(values, list | tuple) and len(names) == 1:
        values = dict(enumerate(values))
    if not isinstance(values, Mapping):
        raise TypeError(f"initial_values must be a dictionary by index, not {values!r}")
    if not values:
        raise ValueError(f"an initial value is missing at the index {', '.join('0' * len(names))}")
    found = {}
    for key, value in values.items():
        index, tree = key if isinstance(key, tuple) else (key,), to_tree(value)
        if len(index) != len(names) or not all(isinstance(each, Integral) for each in index):
            raise ValueError(f"the index {key!r} must have one integer for each variable")
        for name in tree.symbols.intersection(names):
            raise ValueError(f"the initial value at the index {key} must be free of {name}")
        found[tuple(map(int, index))] = tree
    return found


def _as_given(equations: Any, generators: tuple[Generator, ...]) -> dict[str, Any]:
    """With the common factors of their coefficients, whose zeros leave values open."""
    if isinstance(equations, DFiniteIdeal):
        equations._proved_basis  # noqa: B018
        source, vectors = equations._algebra, equations._generators.operators
    else:
        given = equations.gens() if ore.is_ideal(equations) else equations
        given = [given] if is_operator(given) else given
        source, vectors = read_operators(given, Algebra(Field(()), generators))
    algebra = Algebra(source.field, generators)
    own = (algebra.adopt(each, source) for each in vectors if each)
    return storage.write_operators(algebra, [Vector(each.field, each.entries) for each in own])


def declare_function(name: str, variables: Any, equations: Any, initial_values: Any = None) -> Any:
    """
    A new symbolic function, defined by operators that annihilate it.

    INPUT:

    - ``name`` -- its name; a later declaration of the same name replaces one without values
    - ``variables`` -- its arguments, in order; each needs an operator
    - ``equations`` -- a D-finite ideal, or a list of operators; other symbols are parameters
    - ``initial_values`` -- for shifts only: a dictionary by index, or a list for one index

    Without initial values, the function is any solution. With them it is one sequence, which
    begins at the least given index of each variable. Its equations, without their denominators,
    must hold at every index from there on.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: pell = declare_function("pell", "n", ["Sn^2 - 2*Sn - 1"])
        sage: telescoping_ideal(binomial(n, k)*pell(k), sum_over=k, operators="Sn").gens()
        (Sn^2 - 4*Sn + 2,)
        sage: P = declare_function("P", "n", ["Sn^2 - 2*Sn - 1"], initial_values={0: 0, 1: 1})
        sage: P(10), prove_identity(sum(P(k)^2, k, 0, n, hold=True) == P(n)*P(n + 1)/2).status
        (2378, 'proved')
        sage: declare_function("u", "n", ["(n - 3)*Sn - n + 3"], initial_values={0: 1})
        Traceback (most recent call last):
        ...
        ValueError: an initial value is missing: the equations do not determine u(4)
    """
    name, names = variable_name(name), [variable_name(each) for each in split_names(variables)]
    if is_reserved(name):
        raise ValueError(f"{name} is already the name of a function")
    if not is_ideal(equations):
        raise TypeError(f"expected an ideal or a list of operators, not {equations!r}")
    expected = [Shift(each) for each in names]
    found = generators_in(equations, expected) if isinstance(equations, list | tuple) else ()
    available = {g.variable: g for g in as_ideal(equations, found)._algebra.generators}
    if sorted(names) != sorted(available):
        raise ValueError(f"the variables must be those with an operator: {', '.join(available)}")
    generators = tuple(available[each] for each in names)
    if initial_values is None:
        basis = annihilator(equations, [each.full_name for each in generators])._basis
        data = storage.write_operators(basis.algebra, basis.operators)
    else:
        for each in (each for each in generators if not each.is_index):
            raise NotImplementedError(f"initial values need shifts only, and {each.name} is none")
        values = sorted(_by_index(initial_values, names).items())
        written = [(index, storage.write_tree(value)) for index, value in values]
        data = _as_given(equations, generators) | {"values": written}
    declarations[name] = storage.declared(name, data)
    return function_for(declarations[name])
