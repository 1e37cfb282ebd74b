"""The fractional Allen-Cahn equation ∂u/∂t = −ε (−Δ)ˢ u + u − u³ on a disc, with u = 0 outside it."""

import math

import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse import diags_array

import nonlocal_fem as nf

EPSILON = 0.003
STEP = 0.5  # The reaction is explicit. While |u| ≤ 1, steps up to 1 lower the energy.
SHOWN = (10, 40, 160)

angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
mesh = nf.Mesh.polygon(np.column_stack([np.cos(angles), np.sin(angles)]), size=0.025)
system = nf.assemble(mesh, nf.PowerLaw.fractional(math.inf, s=0.7), method="auto")
mass = system.lumped_mass
system.mass = diags_array(mass)

# Each step solves (εA + M/τ) u′ = M (u/τ + u − u³), divided by ε.
solver = system.solver(shift=1 / (EPSILON * STEP), tolerance=1e-8)
u = np.random.default_rng(0).uniform(-0.1, 0.1, len(mass))
energies = []
figure, axes = plt.subplots(1, 4, figsize=(15, 3.3), layout="compressed")
for step in range(1, SHOWN[-1] + 1):
    u = solver.solve(mass * (u / STEP + u - u**3) / EPSILON, start=u)
    energies.append(EPSILON / 2 * u @ (system.matrix @ u) + mass @ (1 - u**2) ** 2 / 4)
    if step in SHOWN:
        system.field(u).plot(axes=axes[SHOWN.index(step)]).set_title(f"t = {step * STEP:g}")

axes[-1].plot(STEP * np.arange(1, len(energies) + 1), energies)
axes[-1].set(xlabel="t", title="energy")
figure.savefig("allen-cahn.png")
print(f"by {system.method}, the energy falls from {energies[0]:.3f} to {energies[-1]:.3f}")
