"""From a body's solid, density and law to what each of its regions is made of."""

from collections.abc import Mapping

import numpy as np

from . import _descriptions as describe
from ._arrays import number
from ._core import Error
from ._functions import Each, Regions, Values
from ._kernels import Solid
from ._laws import BondLaw
from ._mesh import Mesh

Densities = float | Mapping[int, float]
Laws = BondLaw | Mapping[int, BondLaw | None] | None


def fillings(mesh: Mesh, solid: Solid, density: Densities, law: Laws) -> list[describe.Filling]:
    if not isinstance(description := getattr(solid, "_description", None), describe.Solid):
        raise TypeError(f"{solid!r} is no Solid: a body takes one, such as Solid(0.01, Material(210e9, 0.3))")
    made_of = description.material
    materials: dict[int, describe.Material] = by_region(
        mesh, "the solid", dict(made_of) if isinstance(made_of, list) else made_of
    )
    densities = by_region(mesh, "the density", density)
    laws = by_region(mesh, "the law", law)

    def filling(region: int) -> describe.Filling:
        for name, tags in {"material": materials.keys(), "density": densities.keys()}.items():
            if region not in tags:
                raise Error(
                    f"the region {region} has no {name}: give each region one, also those of the collar"
                )
        own = laws.get(region)
        if not (own is None or isinstance(own, BondLaw)):
            raise TypeError(f"{own!r} is no BondLaw: pass one, such as Brittle(3.8) or BondLaw(function)")
        failing = None if own is None else own._described(mesh.dimension)
        return describe.Filling(region, materials[region], number(densities[region], "density"), failing)

    return [filling(region) for region in np.unique(mesh.regions).tolist()]


def by_region(mesh: Mesh, name: str, given: Each | Mapping[int, Each]) -> dict[int, Each]:
    if isinstance(given, Mapping):
        return Values(name).checked_tags(given, Regions(mesh.regions, "the mesh lacks"))
    return dict.fromkeys(np.unique(mesh.regions).tolist(), given)
