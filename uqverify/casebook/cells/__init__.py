"""The code behind each printed table. A table's `compute` is a key of `CELLS`."""

from collections.abc import Callable
from functools import partial

from uqverify.casebook.cells import attar_vedula, eldred, isukapalli, lee_chen, lee_chen_claims
from uqverify.casebook.tables import Computed, PrintedTable

CELLS: dict[str, Callable[[PrintedTable, str, str], Computed]] = {
    "analytic coefficient": lee_chen.analytic_coefficient,
    "numeric coefficient": lee_chen.numeric_coefficient,
    "interaction runs": lee_chen.interaction_runs,
    "interaction std": partial(lee_chen.interaction, "std"),
    "interaction skewness": partial(lee_chen.interaction, "skewness"),
    "piston": lee_chen.piston,
    "clutch 1": partial(lee_chen.clutch, "clutch-1"),
    "clutch 2": partial(lee_chen.clutch, "clutch-2"),
    "clutch parameter": lee_chen.clutch_parameter,
    "error bound": lee_chen.error_bound,
    "lee-chen claim": lambda table, row, _: lee_chen_claims.CLAIMS[row](table.printed[row, ""]),
    "scaling count": eldred.scaling_count,
    "text count": eldred.text_count,
    "eldred claim": lambda _, row, __: eldred.CLAIMS[row](),
    "node count": attar_vedula.node_count,
    "plate": attar_vedula.plate,
    "attar-vedula claim": lambda _, row, __: attar_vedula.CLAIMS[row](),
    "isukapalli claim": lambda table, row, _: isukapalli.term_count(row, table.printed[row, ""]),
}
