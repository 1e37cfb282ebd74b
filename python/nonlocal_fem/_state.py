"""A body's state, between the user's arrays and the flat ones of the compiled half."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import count, flat, floats, integers, number, tags
from ._core import Error

State = dict[str, NDArray[Any]]

VECTORS = ("displacement", "velocity")
NUMBERS = ("horizon", "time", "work", "dissipated")
LISTS = ("stretches", "integrities")
KEYS = (*VECTORS, *NUMBERS, "steps", "bonds", "regions", *LISTS, "is_cut")
# A float holds every whole number up to this.
MOST_STEPS = 2**53


def widths(dimension: int) -> dict[str, int]:
    """Those of the arrays that have rows."""
    return {**dict.fromkeys(VECTORS, dimension), "bonds": 2}


def shaped(state: Mapping[str, Any], dimension: int) -> State:
    arrays = {key: np.asarray(state[key]) for key in KEYS}
    return arrays | {key: arrays[key].reshape(-1, width) for key, width in widths(dimension).items()}


def flattened(state: Mapping[str, Any], dimension: int) -> dict[str, Any]:
    if not isinstance(state, Mapping):
        raise TypeError(f"{type(state).__name__} is no state: pass what Body.state or np.load gave")
    if missing := [key for key in KEYS if key not in state]:
        raise Error(
            f"the state lacks {', '.join(missing)}: save all of it, as np.savez(path, **body.state()) does"
        )
    for key, width in widths(dimension).items():
        if np.shape(state[key])[1:] != (width,) and np.size(state[key]):
            raise Error(f"the state's {key} has the shape {np.shape(state[key])}: it must be (n, {width})")
    return {
        **{key: flat(floats(state[key], key)) for key in VECTORS + LISTS},
        **{key: number(state[key], key) for key in NUMBERS},
        "steps": count(state["steps"], "steps", most=MOST_STEPS),
        "bonds": flat(integers(state["bonds"], "bonds")),
        "regions": flat(tags(state["regions"], "regions")),
        "is_cut": flat(floats(state["is_cut"], "is_cut") != 0),
    }
