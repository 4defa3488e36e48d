"""A sum or an integral with its relations, as text and as LaTeX."""

from collections.abc import Sequence

from sage_redct.definite.boundary.integration import CONTOUR
from sage_redct.definite.results import Line
from sage_redct.dfinite.symbolic import describe, to_symbolic
from sage_redct.dfinite.trees import Tree

# A right-hand side of more characters is left to relations().
LONGEST_SIDE = 500


def heading(held: Tree) -> str:
    body, index, lower, upper = map(describe, held.arguments)
    if held.arguments[2] == CONTOUR:
        return f"Integral of {body} in {index} along a closed contour"
    kind = "Sum" if held.head == "sum" else "Integral"
    return f"{kind} of {body} for {index} from {lower} to {upper}"


def as_text(held: Tree, lines: Sequence[Line], notes: Sequence[str]) -> str:
    rows = [heading(held) + (", which satisfies" if lines else "")]
    for line in lines:
        right, region = str(line.relation.right_hand_side), line.relation.region
        side = right if len(right) <= LONGEST_SIDE else "... (see relations())"
        where = f"  for {', '.join(map(str, region))}" if region else ""
        rows.append(f"  ({line.text(latex=False)}) S = {side}{where}")
    return "\n".join([*rows, *notes])


def as_latex(held: Tree, lines: Sequence[Line], notes: Sequence[str]) -> str:
    if held.arguments[2] == CONTOUR:
        body, index = (to_symbolic(each)._latex_() for each in held.arguments[:2])
        rows = [rf"S = \oint {body}\,d{index}"]
    else:
        rows = [f"S = {to_symbolic(held)._latex_()}"]
    for line in lines:
        right, region = line.relation.right_hand_side, line.relation.region
        side = right._latex_() if len(str(right)) <= LONGEST_SIDE else r"\cdots"
        where = rf" \qquad ({', '.join(each._latex_() for each in region)})" if region else ""
        rows.append(rf"\left({line.text(latex=True)}\right) S = {side}{where}")
    rows += [rf"\text{{{each}}}" for each in notes]
    joined = r" \\ \displaystyle ".join(rows)
    return rf"\begin{{array}}{{l}} \displaystyle {joined} \end{{array}}"
