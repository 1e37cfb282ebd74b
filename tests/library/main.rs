//! The library's tests, in one program so that they are linked once.

mod abaqus;
mod arrays;
mod awkward;
mod blocks;
mod capabilities;
mod close_cells;
mod combinations;
mod congruent;
mod constraints;
mod convergence;
mod cracks;
#[path = "../../examples/common/disc.rs"]
mod disc;
mod errors;
mod facets;
mod factored;
mod fft;
mod fields;
mod flawed_files;
mod forces;
mod fracture;
mod geometry;
mod gmsh;
mod hierarchical;
mod imports;
mod kit;
mod laws;
mod measured;
mod media;
mod meshes;
mod no_horizon;
mod null_space;
mod operators;
mod output;
mod pitfalls;
mod plain;
#[path = "../../examples/common/problem.rs"]
#[allow(dead_code, reason = "a part of it serves the pictures")]
mod problem;
#[path = "../../examples/common/recipes.rs"]
mod recipes;
mod reference;
mod refinement;
mod regions;
mod slow_kernels;
mod solid;
mod solver;
mod stencil;
mod stress;
mod support;
mod tuned;
