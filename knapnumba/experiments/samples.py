"""Ranges of search settings, and the points that a sweep draws from them."""

import hashlib
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from knapnumba.checks import parse_number
from knapnumba.errors import InputError

_LOG_FROM = 10  # a range whose top is this many times its bottom is sampled on a log scale
_BITS = 30  # of a coordinate of a Sobol' point
_SPARE = 8  # times as many points as are wanted, since rounding makes some of them the same


class Range(NamedTuple):
    low: float
    high: float
    kind: str  # "real", "whole" or "power of two"

    def at(self, share: float) -> int | float:
        """The value at a share of the way through, from 0 to just under 1."""
        low, high = self.low, self.high
        if self.kind == "power of two":
            return int(low) << int(share * (math.log2(high / low) + 1))
        high += self.kind == "whole"
        value = (
            low * (high / low) ** share if is_wide(low, self.high) else low + share * (high - low)
        )
        if self.kind == "whole":
            return min(math.floor(value), int(self.high))
        # Three digits are easy to read and to type. A narrow range needs more.
        places = 2 - math.floor(math.log10(min(abs(value) or math.inf, high - low)))
        return float(min(max(round(value, places), low), high))


def is_wide(low: float, high: float) -> bool:
    return 0 < _LOG_FROM * low <= high


def parse_range(name: str, values: list[Any], default: Any) -> Range | None:
    """The range that these values are, if they are one. Other text with two dots stays text."""
    found = [ends for value in values if (ends := _ends(value))]
    if not found:
        return None
    low, high = ends = found[0]
    if len(values) > 1:
        raise InputError(f"{name} takes a list or one range, and not both")
    if not -math.inf < low < high < math.inf:
        raise InputError(f"the range of {name} must go from low to high, not {values[0]}")
    is_whole = all(isinstance(end, int) for end in ends) and not isinstance(default, float)
    kind = "power of two" if name == "tournament_size" else "whole" if is_whole else "real"
    return Range(low, high, kind)


def _ends(value: Any) -> tuple[float, float] | None:
    with suppress(ValueError):
        if isinstance(value, str):
            low, high = (parse_number("", end) for end in value.split(".."))
            return low, high
    return None


def draw(ranges: Mapping[str, Range], samples: int, seed: int) -> list[dict[str, Any]]:
    """Distinct points, or fewer if the ranges have no more. More samples begin with the same."""
    from scipy.stats import qmc

    names = sorted(ranges)
    sobol = qmc.Sobol(len(names), scramble=False, bits=_BITS)
    digits = (sobol.random_base2((_SPARE * samples).bit_length()) * 2**_BITS).astype(np.int64)
    # SciPy's scrambling may change between its versions, and a store must resume with any of them.
    shifts = [hashlib.sha256(f"{seed} {name}".encode()).digest()[:4] for name in names]
    digits ^= [int.from_bytes(shift) % 2**_BITS for shift in shifts]
    points: dict[tuple[Any, ...], None] = {}
    for shares in digits / 2**_BITS:
        points[tuple(map(Range.at, map(ranges.__getitem__, names), shares.tolist()))] = None
        if len(points) == samples:
            break
    return [dict(zip(names, point, strict=True)) for point in points]
