"""Dakota's parameters file, in its standard, aprepro and JSON formats."""

import json
from collections.abc import Mapping, Sequence

FORMATS = ("standard", "aprepro", "json")


def parameters_text(
    point: Mapping[str, float],
    descriptors: Sequence[str],
    number: int,
    form: str = "standard",
    metadata: Sequence[str] = (),
    batch: bool = False,
) -> str:
    """It asks for every function's value, and for no derivative. A `batch` has this one evaluation."""
    continuous = [(i, name) for i, (name, x) in enumerate(point.items(), 1) if not isinstance(x, int)]
    eval_id = f"{number}:{number}" if batch else str(number)
    if form == "json":
        evaluation = {
            "analysis_components": [],
            "derivative_variables": [i for i, _ in continuous],
            "eval_id": eval_id,
            "metadata": list(metadata),
            "responses": [{"active_set": 1, "label": label} for label in descriptors],
            "variables": [{"label": name, "value": x} for name, x in point.items()],
        }
        return json.dumps([evaluation] if batch else evaluation, indent=4, ensure_ascii=False)
    aprepro = form == "aprepro"

    def heading(value: object, standard: str, tagged: str) -> tuple[str, str]:
        return str(value), f"DAKOTA_{tagged}" if aprepro else standard

    rows = [
        heading(len(point), "variables", "VARS"),
        *((_decimal(x), name) for name, x in point.items()),
        heading(len(descriptors), "functions", "FNS"),
        *(("1", f"ASV_{i}:{label}") for i, label in enumerate(descriptors, 1)),
        heading(len(continuous), "derivative_variables", "DER_VARS"),
        *((str(i), f"DVV_{k}:{name}") for k, (i, name) in enumerate(continuous, 1)),
        heading(0, "analysis_components", "AN_COMPS"),
        heading(eval_id, "eval_id", "EVAL_ID"),
        heading(len(metadata), "metadata", "METADATA"),
    ]
    for i, label in enumerate(metadata, 1):
        # Dakota pads the opening quote to the field's width, not the whole label.
        quoted = f'{"":21}"{label}"'
        rows.append((quoted if aprepro else label, f"MD_{i}"))
    if aprepro:
        return "".join(f"{'':20}{{ {label:15} = {value:>22} }}\n" for value, label in rows)
    return "".join(f"{'':21}{value:>22} {label}\n" for value, label in rows)


def _decimal(x: float) -> str:
    """Dakota's 16 digits, or 17 where those would move the point."""
    if isinstance(x, int):
        return str(x)
    return f"{x:.15e}" if float(f"{x:.15e}") == x else f"{x:.16e}"
