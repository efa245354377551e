"""A Matplotlib figure as inline SVG.

A figure with sliders is drawn once, with the marks of every setting on the same scales. Each mark is tagged
with the settings at which it shows, and the page's script only shows and hides them.
"""

import hashlib
import io
import json
import re
import warnings
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

import matplotlib.figure
import matplotlib.style
from markupsafe import Markup

from uqverify.report.document import Plot, Slider, When
from uqverify.report.figures import style
from uqverify.report.layout import printable

_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "uqverify", "font.family": "DejaVu Sans"}
_REFERENCE = re.compile(r"(?:^#|(?<=url\()#)([\w-]+)")


def shows(when: When, sliders: Iterable[Slider]) -> bool:
    """Whether a mark is visible where the sliders start."""
    return all(when[s.name][0] <= s.start <= when[s.name][1] for s in sliders if s.name in when)


def svg(plot: Plot) -> Markup:
    # The user's own Matplotlib settings must not change a report.
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # The browser sets the text, with its own fonts.
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        figure = matplotlib.figure.Figure((style.WIDTH, plot.height or style.HEIGHT), layout="constrained")
        buffer = io.BytesIO()
        plot.draw(style.canvas(figure.add_subplot()))
        figure.savefig(buffer, format="svg", transparent=True, metadata={"Date": None})
    root = ElementTree.fromstring(buffer.getvalue())
    # Figures share a document, so each needs ids of its own.
    prefix = hashlib.sha256(buffer.getvalue() + plot.about.encode(errors="replace")).hexdigest()[:5]
    _tidy(root, prefix, plot.sliders)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": printable(plot.about)}
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _tidy(root: ElementTree.Element, prefix: str, sliders: Sequence[Slider]) -> None:
    """HTML needs no namespaces, and a figure no more than a hundredth of a point."""
    used = {
        name for node in root.iter() for value in node.attrib.values() for name in _REFERENCE.findall(value)
    }
    for node in list(root.iter()):
        node.tag, node.tail = _local(node.tag), None
        node.text = node.text if node.tag in ("text", "tspan") else None
        node[:] = [child for child in node if _local(child.tag) not in ("metadata", "style")]
        name = node.attrib.pop("id", "")
        node.attrib = {_local(key): _short(key, value, prefix) for key, value in node.attrib.items()}
        if name in used:
            node.set("id", f"f{prefix}{name}")
        elif name.startswith("{"):
            when: When = json.loads(name)
            node.attrib |= {f"data-{slider}": f"{low} {high}" for slider, (low, high) in when.items()}
            if not shows(when, sliders):
                node.set("class", "off")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _short(key: str, value: str, prefix: str) -> str:
    if key in ("d", "x", "y", "width", "height"):
        return " ".join(re.sub(r"(\.\d\d)\d+", r"\1", value).split())
    return _REFERENCE.sub(rf"#f{prefix}\1", value)
