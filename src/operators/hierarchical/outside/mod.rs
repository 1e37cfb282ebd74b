//! The bonds that leave the mesh, when the kernel has no horizon. The outside needs no cells.
//!
//! For x in the mesh, any function F, the outward normal n and z = y − x:
//!
//! ∫ F over the outside = ∫ (z·n) ∫₁^∞ F(x + t z) t^(d−1) dt dy, with y on the boundary.
//!
//! So each point of a rule on the `surface` gives a ray, and `radial` has the rule along it. Where the mesh is not
//! convex, rays pass through it with signs that cancel. `rays` sums the kernel on them, with the `fineness` that
//! it needs. The result is singular at the boundary, so the cells there need the rule of `layer`. Elsewhere it is
//! interpolated, as `targets` decides.

mod fineness;
mod layer;
mod radial;
mod rays;
mod surface;
mod targets;

pub(super) use rays::Outside;
