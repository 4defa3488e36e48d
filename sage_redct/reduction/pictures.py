"""The picture of poles moving during a reduction."""

from typing import Any

from sage_redct.arithmetic.places import Divisor


def plot_poles(stages: list[tuple[str, Divisor]], **options: Any) -> Any:
    """One line for each stage and one column for each place, marked with the pole order."""
    from sage.plot.line import line
    from sage.plot.point import point
    from sage.plot.text import text

    places = sorted(
        {place for _, poles in stages for place in poles}, key=lambda p: (p.orbit, -p.position)
    )
    width = max(len(places), 1)
    labels = [repr(place) for place in places]
    is_crowded = width * max(map(len, labels), default=0) > 40
    style = {"color": "black", "rotation": 60 * is_crowded, "vertical_alignment": "bottom"}
    picture: Any = sum(text(label, (x, 0.5), **style) for x, label in enumerate(labels))
    for depth, (name, poles) in enumerate(stages):
        color = "darkorange" if name.startswith("strong") else "steelblue"
        picture += line([(-0.5, -depth), (width - 0.5, -depth)], color="lightgray", zorder=1)
        picture += text(name, (width - 0.3, -depth), color="black", horizontal_alignment="left")
        for place, order in poles.items():
            position = places.index(place), -depth
            picture += point(position, size=260, color=color, zorder=2)
            picture += text(str(order), position, color="white", zorder=3)
    picture.axes(False)
    picture.set_axes_range(-0.6, 1.7 * width, 0.5 - len(stages), 1)
    picture._set_extra_kwds({"figsize": (8, 0.6 + 0.45 * len(stages))} | options)
    return picture
