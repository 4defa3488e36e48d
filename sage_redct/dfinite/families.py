"""The families of special functions that occur in a formula, and how operators act on them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import floor

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.formulas import Formula, FormulaRing
from sage_redct.dfinite.module import Matrix
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.trees import Tree, call, generator_tree, tree_of
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit

Arguments = Sequence[RationalFunction]


class Families:
    """Finds the family of a function call. ``read`` gives the formula of a tree."""

    def __init__(
        self,
        ring: FormulaRing,
        read: Callable[[Tree], Formula],
        scalar: Callable[[Tree], RationalFunction],
    ) -> None:
        self.ring, self.read, self.scalar = ring, read, scalar

    def basis(self, definition: Definition, arguments: Arguments) -> list[Formula]:
        """The basis of a defined function at these arguments."""
        pairs = list(zip(definition.generators, arguments, strict=True))
        offsets = [generator.position(argument) for generator, argument in pairs]
        residues = tuple(g.stepped(each, -n) for (g, each), n in zip(pairs, offsets, strict=True))
        known = self.ring.classes.setdefault((definition, residues), [])
        for start, family in known:
            try:
                return family.moved([new - old for new, old in zip(offsets, start, strict=True)])
            except ArithmeticError:
                # The relations degenerate on the way, so they say nothing about this one.
                if len(known) > 8 and not all(map(self.ring.is_constant, arguments)):
                    raise NotImplementedError(
                        f"the recurrences of {definition.name} degenerate at these arguments"
                    ) from None
        known.append((offsets, _Defined(self, definition, arguments)))
        members: list[Formula] = known[-1][1].members
        return members

    def combination(self, vector: Vector, formulas: Sequence[Formula]) -> Formula:
        return self.ring.sum(formulas[index].scaled(value) for index, value in vector.items())

    def images(self, definition: Definition, arguments: Arguments) -> list[RationalFunction]:
        """The values of the generators of a definition's field."""
        field = definition.module.field
        given = {g.variable: each for g, each in zip(definition.generators, arguments, strict=True)}
        trees = {name: generator_tree(field, name) for name in field.names if name not in given}
        for name, (base, variable, _) in field.powers.items():
            self.ring.q.use(base)
            if variable in given:
                trees[name] = trees[name].at({variable: tree_of(given[variable])})
        return [given[name] if name in given else self.scalar(trees[name]) for name in field.names]

    def cos_sin(self, angle: RationalFunction) -> list[Formula]:
        ring = self.ring
        varying, fixed = ring.split(angle)
        if not varying:
            return [ring.scalar(value) for value in ring.constants.cos_sin(fixed)]
        if varying.numerator.leading_coefficient() < 0:
            cosine, sine = self.cos_sin(-angle)
            return [cosine, -sine]
        if ("angle", varying) not in ring.classes:
            ring.classes["angle", varying] = _Angle(self, angle)
        family = ring.classes["angle", varying]
        along, up = ring.constants.cos_sin(angle - family.angle)
        cosine, sine = family.members
        return [cosine.scaled(along) - sine.scaled(up), sine.scaled(along) + cosine.scaled(up)]

    def primitive(self, name: str, orders: Sequence[int], argument: RationalFunction) -> Formula:
        key = (name, *orders, argument)
        if key not in self.ring.classes:
            self.ring.classes[key] = _Primitive(self, name, orders, argument)
        member: Formula = self.ring.classes[key].member
        return member

    def antidifference(self, name: str, arguments: Arguments) -> Formula:
        position, difference = record_of(name).index, record_of(name).difference
        assert difference is not None
        offset = floor(arguments[position].constant_term())

        def at(value: int) -> list[RationalFunction]:
            moved = arguments[position] + (value - offset)
            return [*arguments[:position], moved, *arguments[position + 1 :]]

        key = (name, *at(0))
        if key not in self.ring.classes:
            self.ring.classes[key] = offset, _Antidifference(self, name, arguments)
        start, family = self.ring.classes[key]
        check_limit("pole_distance", abs(offset - start), f"the distance between two {name} calls")
        steps = [at(value) for value in range(min(start, offset), max(start, offset))]
        total = self.ring.sum(self.read(difference(*map(tree_of, step))) for step in steps)
        self.ring.guards += (value.denominator for value in total.terms.values())
        result: Formula = family.member + (total if offset >= start else -total)
        return result


def _stepped(
    generator: Generator, source: Field, images: list[RationalFunction], amount: int
) -> list[RationalFunction]:
    """The images of the generators of ``source``, after some steps."""
    result, field = list(images), images[0].field
    result[source.index[generator.variable]] = generator.stepped(
        images[source.index[generator.variable]], amount
    )
    for name, step in generator.dilations(source).items():
        index = source.index[name]
        result[index] = images[index] * field.power(step.base, {"": step.exponent * amount})
    return result


class _Defined:
    """The basis of a definition at some arguments."""

    def __init__(self, families: Families, definition: Definition, arguments: Arguments) -> None:
        self.families, self.definition, self.arguments = families, definition, arguments
        self.size = definition.module.rank
        own = self.size - definition.elementary
        self.members = families.ring.members(self, own)
        if definition.elementary:
            self.members += map(families.read, self._trees[own:])

    @cached_property
    def _trees(self) -> list[Tree]:
        return self.definition.basis([tree_of(argument) for argument in self.arguments])

    def trees(self) -> list[Tree]:
        return self._trees

    def _walk(
        self, field: Field, images: Arguments, offsets: Sequence[int]
    ) -> tuple[Matrix, list[Polynomial]]:
        """The matrix that moves the indices by ``offsets``, and the denominators on the way."""
        module, images, guards = self.definition.module, list(images), list[Polynomial]()
        rows = [Vector.unit(field, index) for index in range(self.size)]
        for generator, offset in zip(self.definition.generators, offsets, strict=True):
            check_limit("pole_distance", abs(offset), f"a shift of {self.definition.name}")
            for _ in range(abs(offset)):
                matrix = module.matrices[generator] if offset > 0 else module.inverse(generator)
                images = _stepped(generator, module.field, images, -int(offset < 0))
                guards += (field.evaluate(row.denominator, images).numerator for row in matrix)
                if guard := self.definition.guards.get(generator):
                    guards.append(field.evaluate(guard, images).inverse().denominator)
                rows = [row.substitute(field, images).times(rows) for row in matrix]
                images = _stepped(generator, module.field, images, int(offset > 0))
        return rows, guards

    def moved(self, offsets: Sequence[int]) -> list[Formula]:
        """The basis with indices moved by ``offsets``; an ``ArithmeticError`` if degenerate."""
        if not any(offsets):
            return self.members
        field, own = self.families.ring.field, self.definition.module.field
        images = self.families.images(self.definition, self.arguments)
        try:
            rows, guards = self._walk(field, images, offsets)
        except ZeroDivisionError:
            if not self.definition.analytic:
                raise
            # The singular factor may cancel while the indices are still independent.
            generic, _ = self._walk(own, [own.generator(name) for name in own.names], offsets)
            rows = [row.substitute(field, images) for row in generic]
            guards = [field.evaluate(row.denominator, images).numerator for row in generic]
        self.families.ring.guards += guards
        return [self.families.combination(row, self.members) for row in rows]

    def shifted(self, generator: Generator, amount: int) -> list[Formula]:
        moved = [generator.twisted(argument, amount) for argument in self.arguments]
        return self.families.basis(self.definition, moved)

    def derived(self, variable: str) -> list[Formula]:
        families, field = self.families, self.families.ring.field
        rows = [Vector(field, {})] * self.size
        for generator, argument in zip(self.definition.generators, self.arguments, strict=True):
            if slope := argument.derivative(variable):
                images = families.images(self.definition, self.arguments)
                matrix = self.definition.module.matrices[generator]
                families.ring.guards += (
                    field.evaluate(row.denominator, images).numerator for row in matrix
                )
                steps = (row.substitute(field, images).scaled(slope) for row in matrix)
                rows = [row + step for row, step in zip(rows, steps, strict=True)]
        return [families.combination(row, self.members) for row in rows]


class _Angle:
    """The cosine and the sine of an angle."""

    size = 2

    def __init__(self, families: Families, angle: RationalFunction) -> None:
        self.families, self.angle = families, angle
        self.members = families.ring.members(self, 2)

    def trees(self) -> list[Tree]:
        return [call(name, tree_of(self.angle)) for name in ("cos", "sin")]

    def shifted(self, generator: Generator, amount: int) -> list[Formula]:
        return self.families.cos_sin(generator.twisted(self.angle, amount))

    def derived(self, variable: str) -> list[Formula]:
        slope = self.angle.derivative(variable)
        return [self.members[1].scaled(-slope), self.members[0].scaled(slope)]


class _Primitive:
    """A function whose derivative is simpler, and may be another one of lower ``orders``."""

    size = 2

    def __init__(
        self, families: Families, name: str, orders: Sequence[int], argument: RationalFunction
    ) -> None:
        self.families, self.name, self.orders, self.argument = families, name, orders, argument
        (self.member,) = families.ring.members(self, 1)

    def trees(self) -> list[Tree]:
        return [call(self.name, *self.orders, tree_of(self.argument))]

    def shifted(self, generator: Generator, amount: int) -> list[Formula]:
        return [self.member]

    def derived(self, variable: str) -> list[Formula]:
        slope = self.argument.derivative(variable)
        rule = record_of(self.name).derivative
        if not slope or rule is None:
            return [self.families.ring.sum([])]
        return [self.families.read(rule(*self.trees()[0].arguments)).scaled(slope)]


class _Antidifference:
    """A function whose difference is simpler."""

    size = 2

    def __init__(self, families: Families, name: str, arguments: Arguments) -> None:
        self.families, self.name, self.arguments = families, name, arguments
        (self.member,) = families.ring.members(self, 1)

    def trees(self) -> list[Tree]:
        return [call(self.name, *map(tree_of, self.arguments))]

    def shifted(self, generator: Generator, amount: int) -> list[Formula]:
        moved = [generator.twisted(argument, amount) for argument in self.arguments]
        return [self.families.antidifference(self.name, moved)]

    def derived(self, variable: str) -> list[Formula]:
        return [self.families.ring.sum([])]
