"""The paper's scenarios: the SSP baseline, and the basic model with each set of strategies."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from tailswap_schemas.policy import Method, Policy, Strategy

LETTERS: dict[str, Strategy] = {"a": "swap", "b": "delay", "c": "modify", "d": "ferry"}


def models(policy: Policy, methods: Sequence[Method]) -> Iterator[tuple[str, Policy]]:
    """Each one's name and policy, in the order of the paper's table; the 16 models once for each method."""
    plain = policy.model_copy(update={"alternatives": 1, "max_margin_hours": policy.margin_hours})
    yield "SSP", plain.model_copy(update={"strategies": (), "method": "ssp"})
    for size in range(len(LETTERS) + 1):
        for letters in combinations(LETTERS, size):
            strategies = tuple(LETTERS[letter] for letter in letters)
            for method in methods:
                yield (
                    "B" + "".join(letters),
                    plain.model_copy(update={"strategies": strategies, "method": method}),
                )
