"""From a mesh and a kernel to a system."""

import math
from dataclasses import replace
from typing import Literal

from . import _balls, _core, _kernels
from ._arrays import byte_count, choice, count, number
from ._balls import Ball
from ._functions import Data, Source
from ._kernels import Kernel
from ._mesh import Mesh
from ._messages import Progress, listener, warn
from ._model import Model, is_symmetric, shape_of_unknown
from ._rules import AnyRules, outer_and_inner
from ._system import System, data_on

# The choices that belong to each method.
CHOICES = {
    "cells": ("ball", "rules", "surface_correction"),
    "facets": ("tolerance",),
    "fft": ("resolution",),
    "stencil": ("ball", "rules"),
}
# A mistaken count must not exhaust the system's threads.
MOST_THREADS = 1024


def assemble(
    mesh: Mesh,
    kernel: Kernel,
    f: Source = 0.0,
    g: Data = 0.0,
    *,
    method: Literal["cells", "facets", "fft", "stencil"] | None = None,
    space: Literal["p1", "p2", "p0", "dg1"] = "p1",
    ball: Ball | str | None = None,
    rules: AnyRules | None = None,
    surface_correction: bool = False,
    tolerance: float | None = None,
    resolution: float | None = None,
    dirichlet: Literal["nodal", "projected"] = "nodal",
    block: tuple[int, int] = (0, 1),
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> System:
    """The system for −Lu = f outside the collar, and u = g in it.

    Args:
        mesh: With a collar as wide as the horizon, or with a free surface.
        kernel: γ, such as `Constant.laplacian(0.1)`.
        f: A value, a NumPy function of points of shape (n, d), or a dict of those by the regions' tags.
        g: A value or such a function. A displacement's values have d components.
        method: "cells" takes any kernel, and is the default. "facets" is exact and the fastest for a radial
            kernel, P1 and a full collar. It is the default with no horizon. "fft" approximates that with no
            stored matrix, on any mesh. "stencil" stores one row of "cells", on a uniform grid.
        space: The finite elements.
        ball: For "cells". The default is "exactcaps".
        rules: For "cells": "default", "paper", "gauss7", a `Rules`, or a pair for the outer and inner integral.
        surface_correction: For "cells": makes up for the bonds that are missing near free surfaces and cracks.
            No bond crosses a free surface then.
        tolerance: For "facets": the matrix's relative error, 1e-5 by default.
        resolution: For "fft": how much finer the grid is than the one that suits the mesh.
        dirichlet: Whether g is taken at the nodes, or projected in L².
        block: (i, n) assembles only block i of n blocks of rows.
        memory_limit: The most bytes for the matrices, 8e9 by default.
        threads: For this and for the system's later work. The default is all.
        progress: True for a bar, or a function that is told the share that is done.

    Raises:
        Error: If the choices do not work together, the collar is too thin, or a value is not finite.
    """
    if not isinstance(mesh, Mesh):
        raise TypeError(
            f"{type(mesh).__name__} is no Mesh: make one with Mesh, Mesh.read or Mesh.from_meshio"
        )
    Kernel._recipe_of(kernel, _kernels.EXAMPLE)
    recipe = kernel._recipe_in(mesh.dimension)
    default = "facets" if kernel.horizon == math.inf else "cells"
    chosen = choice(default if method is None else method, "method", list(CHOICES))
    check_choices(
        chosen,
        ball=ball,
        rules=rules,
        surface_correction=surface_correction or None,
        tolerance=tolerance,
        resolution=resolution,
    )
    if surface_correction and not is_symmetric(recipe):
        raise _core.Error(
            "the surface correction cannot take FromFn unless it is symmetric: pass symmetric=True, if that holds"
        )

    outer, inner = outer_and_inner("default" if rules is None else rules)
    index, blocks = block
    model = Model(
        kernel=recipe,
        method=chosen,
        ball=_balls.recipe_of("exactcaps" if ball is None else ball),
        outer=outer,
        inner=inner,
        space=choice(space, "space", ("p1", "p2", "p0", "dg1")),
        dirichlet=choice(dirichlet, "way to impose g", ("nodal", "projected")),
        surface_correction=bool(surface_correction),
        tolerance=None if tolerance is None else number(tolerance, "tolerance"),
        resolution=None if resolution is None else number(resolution, "resolution"),
        block=(count(index, "the block's index"), count(blocks, "the number of blocks", least=1)),
        memory_limit=byte_count(memory_limit),
        threads=0 if threads is None else count(threads, "threads", 1, MOST_THREADS),
    )
    source, held = data_on(mesh, shape_of_unknown(recipe, mesh.dimension), f, g)
    with listener(progress, "assembling") as tell:
        system = _core.assemble(mesh._final(), replace(model, progress=tell), source, held)
    # The mesh has given its own.
    warn(message for message in system.warnings() if message not in mesh._inner.warnings())
    return System(system, mesh, model)


def check_choices(method: str, **choices: object) -> None:
    for name, value in choices.items():
        if value is not None and name not in CHOICES[method]:
            other = next(other for other, names in CHOICES.items() if name in names)
            raise _core.Error(f'method="{method}" takes no {name}: leave that out, or use method="{other}"')
