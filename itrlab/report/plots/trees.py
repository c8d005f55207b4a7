"""A tree rule as a flow chart."""

from matplotlib.figure import Figure

from itrlab.report.plots.fonts import any_script
from itrlab.report.plots.style import (
    ARM_COLOURS,
    BLACK,
    ORANGE,
    PURPLE,
    SKY,
    figure,
    literal,
    mark_rejected,
)
from itrlab.rules import Split, TreeRule
from itrlab.rules.splits import merged, paths


@any_script
def flow_chart(rule: TreeRule) -> Figure:
    """Draw a tree's questions, and the decision that each path ends in."""
    root = merged(rule.root)
    depth = max(len(path) for path, _ in paths(root))
    fig, ax = figure(height=1 + 1.1 * depth)

    def draw(node: Split | int, x: float, level: int) -> None:
        if isinstance(node, Split):
            text, face, ink = literal(f"{rule.condition(node, False)}?", 24), "white", BLACK
            for child, answer, step in ((node.left, "no", -1), (node.right, "yes", 1)):
                to = x + step / 2 ** (level + 2)
                ax.plot([x, to], [level, level + 1], color=BLACK, lw=1)
                backing = {"fc": "white", "ec": "none", "pad": 2}
                ax.text((x + to) / 2, level + 0.5, answer, ha="center", va="center", bbox=backing)
                draw(child, to, level + 1)
        else:
            text = literal(rule.action(node)[0].upper() + rule.action(node)[1:], 14)
            face = ARM_COLOURS[node] if node else "0.88"
            ink = BLACK if face in ("0.88", ORANGE, PURPLE, SKY) else "white"
        box = {"boxstyle": "round,pad=0.5", "fc": face, "ec": BLACK}
        ax.text(x, level, text, ha="center", va="center", color=ink, bbox=box, size=11)

    draw(root, 0.5, 0)
    mark_rejected(ax, rule)
    ax.set(xlim=(0, 1), ylim=(depth + 0.3, -0.3))
    ax.axis("off")
    return fig
