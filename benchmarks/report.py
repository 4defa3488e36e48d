"""Tables and the plot, from the measurements."""

from math import exp, log
from statistics import median

from benchmarks import identities, large, problems

PEERS = ("ore_algebra", "maxima", "alkahest")


def cell(result):
    if result is None:
        return ""
    if "capped" in result:
        return f">{result['capped']}"
    if "error" in result:
        return "fails"
    seconds = result["seconds"]
    text = (
        f"{seconds:.3f}"
        if seconds < 0.1
        else f"{seconds:.2f}"
        if seconds < 10
        else f"{seconds:.0f}"
    )
    return text + ("" if result.get("correct", True) else " wrong")


def _seconds(result):
    return result.get("seconds", result.get("capped"))


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def main_table(results):
    columns = [
        name for name in ("ours", "from-ideal", "verify", "cyclic", *PEERS) if name in results
    ]
    rows = []
    for problem in problems.load():
        name, published = problem["id"], problem.get("published_seconds", {})
        found = [cell(results[column].get(name)) for column in columns]
        memory = results.get("ours", {}).get(name, {}).get("megabytes", "")
        figures = " / ".join(
            str(published[key]) for key in ("reduction", "chyzak", "koutschan") if published
        )
        rows += [[name, memory, *found, figures]] * any(found)
    return _table(["problem", "MB", *columns, "published"], rows)


def summary(results):
    def total(column, *groups, prefix=""):
        found = (
            results[column].get(p["id"], {})
            for p in problems.load(*groups)
            if p["id"].startswith(prefix)
        )
        return sum(_seconds(result) or 0 for result in found)

    rows = []
    for column in ("ours", "from-ideal", "verify"):
        if column in results:
            rows += [
                [f"{column}: {group}", f"{total(column, group):.2f} s"]
                for group in ("sums", "integrals", "frontier")
                if total(column, group)
            ]
    if "cyclic" in results:
        rows.append(["cyclic: the 21 easy sums", f"{total('cyclic', prefix='easy'):.2f} s"])
    for peer in PEERS:
        pairs = [
            (_seconds(r), _seconds(results.get("ours", {}).get(name, {})))
            for name, r in results.get(peer, {}).items()
        ]
        pairs = [(theirs, ours) for theirs, ours in pairs if theirs and ours]
        if pairs:
            rows.append(
                [
                    f"{peer}: problems on which it is faster",
                    f"{sum(t < o for t, o in pairs)} of {len(pairs)}",
                ]
            )
        if slow := [log(theirs / ours) for theirs, ours in pairs if theirs > 5]:
            label = f"{peer}: geometric mean of the ratio, on the {len(slow)} that take it over 5 s"
            rows.append([label, f"{exp(sum(slow) / len(slow)):.0f}"])
    if "import" in results:
        rows.append(["`import sage_redct`, after Sage", f"{cell(results['import']['import'])} s"])
    return _table(["measure", "value"], rows)


def identities_table(results):
    rows = []
    for part in sorted({each["part"] for each in identities.load()}, reverse=True):
        found = {
            e["id"]: results[e["id"]]
            for e in identities.load()
            if e["part"] == part and e["id"] in results
        }
        times = {name: _seconds(result) or 0 for name, result in found.items()}
        left = [name for name, result in found.items() if not result.get("proved")]
        if found:
            slowest = max(times, key=times.get)
            rows.append(
                [
                    part,
                    f"{len(found) - len(left)} of {len(found)}",
                    f"{median(times.values()):.2f}",
                    f"{cell(found[slowest])} ({slowest})",
                    ", ".join(left),
                ]
            )
    return _table(["part", "proved", "median, s", "longest, s", "left"], rows)


def large_table(results):
    parts = list(large.PARTS)
    rows = [
        [
            name,
            cell(r),
            *(f"{r[p]:.1f}" if p in r else "" for p in parts),
            r.get("all_megabytes", ""),
        ]
        for name, r in results.items()
    ]
    return _table(["problem", "seconds", *parts, "MB"], rows)


def three_way_table(results):
    rows = {}
    for key, result in results.items():
        name, _ = key.split(", ")
        rows.setdefault(name, [name]).append(cell(result) + "*" * (not result.get("whole", True)))
    return _table(["problem", "reduction", "Chyzak", "Koutschan"], rows.values())


def sections(results):
    """Markdown tables by name."""
    tables = {}
    if results.keys() - {
        "identities",
        "large",
        "multiple",
        "q-sums",
        "determinants",
        "three-way",
        "growth",
        "examples",
        "closures",
        "ore-closures",
    }:
        tables = {"summary": summary(results), "problems": main_table(results)}
    if "growth" in results:
        rows = [
            [name, cell(r), r.get("characters", ""), r.get("megabytes", "")]
            for name, r in results["growth"].items()
        ]
        tables["growth"] = _table(["problem", "seconds", "characters in the answer", "MB"], rows)
    if "large" in results:
        tables["large"] = large_table(results["large"])
    if "q-sums" in results:
        found = results["q-sums"]
        rows = [
            (name, each.get("order", ""), cell(each), cell(found.get(f"{name}, proof")))
            for name, each in found.items()
            if not name.endswith(", proof")
        ]
        tables["q-sums"] = _table(["sum", "order", "recurrence", "proof"], rows)
    if "determinants" in results:
        rows = [[name, r.get("status", ""), cell(r)] for name, r in results["determinants"].items()]
        tables["determinants"] = _table(["determinant", "verdict", "seconds"], rows)
    if "three-way" in results:
        tables["three-way"] = three_way_table(results["three-way"])
    if "multiple" in results:
        found = results["multiple"]
        rows = [
            [name, r.get("order", ""), cell(r), cell(found.get(f"{name}, shuffled"))]
            for name, r in found.items()
            if "shuffled" not in name
        ]
        tables["multiple"] = _table(["problem", "order", "seconds", "variables shuffled"], rows)
    if "identities" in results:
        tables["identities"] = identities_table(results["identities"])
    if "examples" in results:
        tables["examples"] = _table(
            ["example", "seconds"], [[name, cell(r)] for name, r in results["examples"].items()]
        )
    if "closures" in results:
        theirs = results.get("ore-closures", {})
        rows = [[name, cell(r), cell(theirs.get(name))] for name, r in results["closures"].items()]
        tables["closures"] = _table(["closure", "ours", "ore_algebra"], rows)
    return tables


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.5, 4.5), layout="constrained")
    axes = figure.subplots()
    for peer, marker in zip(PEERS, "os^", strict=True):
        found = {name: r for name, r in results.get(peer, {}).items() if _seconds(r)}
        if found:
            ours = [results["ours"][name]["seconds"] for name in found]
            axes.scatter(
                ours,
                list(map(_seconds, found.values())),
                s=22,
                marker=marker,
                alpha=0.7,
                label=peer,
            )
    for factor, style in ((1, "-"), (100, ":")):
        axes.plot(
            [1e-3, 10],
            [1e-3 * factor, 10 * factor],
            style,
            color="gray",
            label=f"{factor} times as long",
        )
    axes.set(xscale="log", yscale="log", xlim=(3e-3, 10), ylim=(1e-3, 100))
    axes.set(xlabel="sage_redct, seconds", ylabel="peer, seconds (capped at 60)")
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)
