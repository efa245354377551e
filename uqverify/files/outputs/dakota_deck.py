"""The input deck that Dakota echoes at the top of its log: its keywords, and its variables' laws."""

import math
import re
from dataclasses import dataclass, field

_TOKEN = re.compile(r"""#.*|'[^'\n]*'|"[^"\n]*"|[^\s=,'"#\\]+""")
_NUMBER = re.compile(r"(?:(\d{1,5})\*)?([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?))", re.I)
_BLOCKS = ("environment", "method", "model", "variables", "interface", "responses")
_GROUP = re.compile(r"\w+_uncertain(_\w+)?|\w+_design(_\w+)?|\w+_state(_\w+)?")
_CORRELATIONS = "uncertain_correlation_matrix"

# In the order in which Dakota lists variables: the default label's prefix, and our spellings of the law.
_KINDS = {
    "normal": ("nuv", ["Normal({means}, {std_deviations})"]),
    "lognormal": (
        "lnuv",
        ["Lognormal(mu={lambdas}, sigma={zetas})", "Lognormal(mean={means}, std={std_deviations})"],
    ),
    "uniform": ("uuv", ["Uniform({lower_bounds}, {upper_bounds})"]),
    "loguniform": ("luuv", ["LogUniform({lower_bounds}, {upper_bounds})"]),
    "triangular": ("tuv", ["Triangular(lower={lower_bounds}, mode={modes}, upper={upper_bounds})"]),
    "exponential": ("euv", ["Exponential(scale={betas})"]),
    "beta": ("buv", ["Beta({alphas}, {betas}, lower={lower_bounds}, upper={upper_bounds})"]),
    "gamma": ("gauv", ["Gamma(shape={alphas}, scale={betas})"]),
    "gumbel": ("guuv", ["Gumbel(loc={betas}, scale=1/({alphas}))"]),
    "frechet": ("fuv", ["Frechet(shape={alphas}, scale={betas})"]),
    "weibull": ("wuv", ["Weibull(shape={alphas}, scale={betas})"]),
}
_PARAMETERS = (
    *("means", "std_deviations", "lambdas", "zetas", "error_factors", "modes", "alphas", "betas"),
    *("lower_bounds", "upper_bounds", "descriptors"),
)


@dataclass(frozen=True)
class DeckVariable:
    """An uncertain variable. `law` is in our spelling, or None where we have none for it."""

    label: str
    kind: str
    law: str | None


@dataclass
class Deck:
    """`blocks` has each block's keywords with their values, in the order written."""

    blocks: dict[str, list[tuple[str, list[str]]]] = field(default_factory=dict)
    has_repeated_block: bool = False

    def values(self, block: str, keyword: str) -> list[str] | None:
        """What follows a keyword, or None if the block lacks it. Dakota lets a keyword be cut short."""
        for word, values in self.blocks.get(block, []):
            if word == keyword or (len(word) > len(keyword) / 2 + 2 and keyword.startswith(word)):
                return values
        return None

    def has(self, block: str, *keywords: str) -> bool:
        return any(self.values(block, keyword) is not None for keyword in keywords)

    @property
    def correlations(self) -> list[float]:
        """The whole matrix, row by row, or nothing."""
        entries = self.values("variables", _CORRELATIONS) or []
        return [float(entry) for entry in entries if _NUMBER.fullmatch(entry)]

    @property
    def variables(self) -> list[DeckVariable]:
        """The uncertain variables, in Dakota's order. It is by kind, whatever the deck's."""
        groups: dict[str, tuple[int, dict[str, list[str]]]] = {}
        parameters: dict[str, list[str]] = {}
        for word, values in self.blocks.get("variables", []):
            if _GROUP.fullmatch(word):
                parameters = {}
                if "_uncertain" in word and values and values[0].isdigit():
                    groups[word.replace("_uncertain", "")] = (int(values[0]), parameters)
            else:
                name = re.sub(r"^[a-z]{1,2}uv_", "", word)
                meant = [parameter for parameter in _PARAMETERS if parameter.startswith(name)]
                parameters[meant[0] if len(meant) == 1 else name] = values
        found = []
        for kind in [*(k for k in _KINDS if k in groups), *(k for k in groups if k not in _KINDS)]:
            count, parameters = groups[kind]
            for i in range(min(count, 100_000)):
                own = {name: values[i] for name, values in parameters.items() if len(values) == count}
                prefix = _KINDS[kind][0] if kind in _KINDS else kind
                found.append(DeckVariable(own.pop("descriptors", f"{prefix}_{i + 1}"), kind, _law(kind, own)))
        return found


def _law(kind: str, parameters: dict[str, str]) -> str | None:
    if kind not in _KINDS:
        return None
    numbers = {name: value for name, value in parameters.items() if _NUMBER.fullmatch(value)}
    bounds = {
        end: numbers[f"{end}_bounds"]
        for end in ("lower", "upper")
        if math.isfinite(float(numbers.get(f"{end}_bounds", "inf")))
    }
    for spelling in _KINDS[kind][1]:
        if set(re.findall(r"{(\w+)}", spelling)) <= numbers.keys():
            law = spelling.format(**numbers)
            if bounds and kind in ("normal", "lognormal"):
                return f"Truncated({law}, {', '.join(f'{end}={x}' for end, x in bounds.items())})"
            return law
    return None


def read_deck(text: str) -> Deck:
    deck = Deck()
    keywords: list[tuple[str, list[str]]] = []
    for token in _TOKEN.findall(text):
        word = token.lower()
        if token.startswith("#"):
            continue
        if word in _BLOCKS:
            deck.has_repeated_block |= word in deck.blocks
            keywords = deck.blocks.setdefault(word, [])
        elif token[0] in "'\"" and keywords:
            keywords[-1][1].append(token[1:-1])
        elif (number := _NUMBER.fullmatch(word)) and keywords:
            keywords[-1][1].extend(number[2].replace("d", "e") for _ in range(int(number[1] or 1)))
        else:
            keywords.append((word, []))
    return deck
