//! The library's tests, in one program so that they are linked once.

mod blocks;
mod constraints;
mod convergence;
mod errors;
mod facets;
mod geometry;
mod gmsh;
mod kit;
mod laws;
mod meshes;
mod output;
mod plain;
#[path = "../../examples/common/problem.rs"]
#[allow(dead_code, reason = "a part of it serves the pictures")]
mod problem;
#[path = "../../examples/common/recipes.rs"]
mod recipes;
mod reference;
mod stencil;
mod support;
mod tuned;
