//! What can go wrong, and what is worth a warning.

use std::{fmt, path::PathBuf};

/// The result of everything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message gives the cause, the place and the fix.
///
/// `Debug` prints the message too, so that `main` and `unwrap` show it.
#[derive(thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// An argument is outside its range.
    #[error("{name} is {}, but it must be {requirement}", written(*value))]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64, requirement: String },

    /// A list has the wrong length.
    #[error("there are {found} {what}, but there must be {expected}")]
    #[non_exhaustive]
    Length { what: &'static str, found: usize, expected: usize },

    /// A cell names a node that does not exist.
    #[error("cell {cell} names node {node}, but there are {nodes} nodes: number them from zero")]
    #[non_exhaustive]
    NodeOutOfRange { cell: usize, node: usize, nodes: usize },

    /// A cell has no volume.
    #[error("cell {cell} at {} has no volume: remove it, or move one of its nodes", place(at))]
    #[non_exhaustive]
    DegenerateCell { cell: usize, at: Vec<f64> },

    /// Cells cover the same ground.
    #[error("cells overlap at {}: mesh each part once (in Gmsh, with BooleanFragments)", place(at))]
    #[non_exhaustive]
    OverlappingCells { at: Vec<f64> },

    /// Two parts of the mesh meet, or nearly meet, without sharing nodes.
    #[error(
        "the nodes do not match across the interface at {}: mesh both sides together \
         (in Gmsh, with BooleanFragments or Coherence). If this is a slit, widen it, \
         or make it a free surface of a mesh that has its own collar",
        place(at)
    )]
    #[non_exhaustive]
    NonMatchingInterface { at: Vec<f64> },

    /// A coordinate, a kernel value or a datum is infinite or not a number.
    #[error("{what} is not finite at {}: {fix}", place(at))]
    #[non_exhaustive]
    NotFinite { what: String, at: Vec<f64>, fix: &'static str },

    /// The mesh has no group of that name or tag.
    #[error("the mesh has no group of cells {wanted}: {}", choices(groups, *cause))]
    #[non_exhaustive]
    MissingGroup { wanted: String, groups: Vec<String>, cause: Option<&'static str> },

    /// There is nothing to solve for.
    #[error(
        "there are no unknowns, as every node is held by the collar or the boundary: refine the mesh, or choose a smaller collar. \
         Gmsh saves the domain only if that is in a physical group too"
    )]
    NoUnknowns,

    /// An unknown is cut off from the constraints.
    #[error(
        "the unknown at {} interacts with nothing that fixes its value: the horizon {horizon} is too small \
         for this ball on this mesh, or the kernel is zero there. Use a finer mesh or a larger horizon, \
         or exact caps with a continuous space",
        place(at)
    )]
    #[non_exhaustive]
    Isolated { at: Vec<f64>, horizon: f64 },

    /// The ball around a point of the domain leaves the mesh.
    #[error(
        "the collar is {} wide at {}, but the horizon needs {}: widen the collar or in 2D grow one, \
         lower the horizon, or declare a free surface there",
        short(*width), place(at), short(*needed)
    )]
    #[non_exhaustive]
    ThinCollar { at: Vec<f64>, width: f64, needed: f64 },

    /// The choices do not work together.
    #[error("{what}: {fix}")]
    #[non_exhaustive]
    Unsupported { what: String, fix: &'static str },

    /// The result would pass a limit on its size.
    #[error(
        "{what} would take about {} GB, over the limit of {} GB: check the horizon and its unit, \
         use a coarser mesh, or raise the memory limit",
        short(*bytes as f64 / 1e9), short(*limit as f64 / 1e9)
    )]
    #[non_exhaustive]
    TooLarge { what: &'static str, bytes: u64, limit: u64 },

    /// The progress callback asked to stop.
    #[error("the work was cancelled by its progress callback")]
    Cancelled,

    /// A user's kernel, ball or quadrature broke its contract.
    #[error("broken promise: {promise}. {evidence}")]
    #[non_exhaustive]
    Contract { promise: &'static str, evidence: String },

    /// A file is not a mesh that can be read.
    #[error("{}, {place}: {problem}", path.display())]
    #[non_exhaustive]
    Format { path: PathBuf, place: String, problem: String },

    /// The operating system refused.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io { action: &'static str, path: PathBuf, source: std::io::Error },

    /// No mesh could be made.
    #[error("cannot mesh this shape: {problem}")]
    #[non_exhaustive]
    Meshing { problem: String },

    /// The linear system has no solution that could be found.
    #[error(
        "the solver stopped at a relative residual of {residual:.1e}: the matrix is singular to working precision. \
         With no collar, the load must be orthogonal to the null space. A part that hangs on one node or edge \
         needs a support of its own"
    )]
    #[non_exhaustive]
    NoSolution { residual: f64 },
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Something that did not stop the work, but that the user should know.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Warning {
    /// Nodes at one place were merged.
    #[error("welded {nodes} doubled nodes; to keep a crack, turn welding off")]
    #[non_exhaustive]
    Welded { nodes: usize },

    /// Cells that are not simplices were split.
    #[error("split {cells} quadrilaterals, hexahedra, prisms or pyramids into simplices")]
    #[non_exhaustive]
    Split { cells: usize },

    /// The collar is up to 10% thinner than the horizon, as where chords stand for a curve.
    #[error(
        "the collar is {} wide at {}, a little under the horizon {}: balls end where the mesh ends",
        short(*width), place(at), short(*needed)
    )]
    #[non_exhaustive]
    SaggingCollar { at: Vec<f64>, width: f64, needed: f64 },

    /// Rules on cells cannot resolve a ball that is smaller than a cell.
    #[error(
        "the horizon {horizon} is below the longest edge {}, so the rules lose accuracy: \
         refine the mesh, or use the facet assembler",
        short(*longest_edge)
    )]
    #[non_exhaustive]
    SmallHorizon { horizon: f64, longest_edge: f64 },

    /// P2, discontinuous P1, and smooth kernels in 3D feel the rules' error at a larger horizon than others do.
    #[error(
        "the horizon {horizon} is only {} times the longest edge, so the default rules lose accuracy with this \
         space and kernel: refine the mesh, or raise the rules with `Matched::raised`",
        short(*ratio)
    )]
    #[non_exhaustive]
    CoarseRules { horizon: f64, ratio: f64 },

    /// The facet assembler's terms cancel so far that round-off may pass its tolerance.
    #[error(
        "the horizon is {} times the height of the thinnest cell, so round-off may put an error of {estimate:.0e} \
         in the facet assembler's matrix: use the cell assembler",
        short(*ratio)
    )]
    #[non_exhaustive]
    LargeHorizon { ratio: f64, estimate: f64 },

    /// With no horizon, cells are so thin that round-off may pass the tolerance.
    #[error(
        "with no horizon, bonds are {} times the height of the thinnest cell, so round-off may put an error of \
         {estimate:.0e} in the matrix: use `Assembler::fft`, or if this is from there, grade the mesh less",
        short(*ratio)
    )]
    #[non_exhaustive]
    ThinCells { ratio: f64, estimate: f64 },

    /// Part of the body can move, as no collar holds it and rollers let it.
    #[error(
        "the matrix is singular, with a null space of dimension {nullity}: no collar holds the body, and no rollers stop these motions"
    )]
    #[non_exhaustive]
    Singular { nullity: usize },

    /// A flat mesh does not lie along the first axes.
    #[error("the mesh lies along {axes} in its file, and those are taken as its coordinates, in that order")]
    #[non_exhaustive]
    OtherAxes { axes: String },

    /// A grown collar went into holes of the mesh.
    #[error(
        "the collar filled a hole at {}, and u = g is held there (holes in all: {holes}). If that is a part \
         of the body, Gmsh did not save it: put it in a Physical Surface. If its rim is free, draw the collar \
         and declare a free surface",
        place(at)
    )]
    #[non_exhaustive]
    FilledHole { at: Vec<f64>, holes: usize },

    /// Free surfaces lie against each other, with different nodes.
    #[error(
        "the nodes do not match across the interface at {}, so the solution may jump there: unless this is \
         a slit, mesh both sides together (in Gmsh, with BooleanFragments or Coherence)",
        place(at)
    )]
    #[non_exhaustive]
    OpenInterface { at: Vec<f64> },

    /// Cells lie so close for their size that the rules cannot follow a singular kernel.
    #[error(
        "the cells at {} lie too close together for their length, so the rules lose accuracy on this \
         singular kernel: refine them along their length, or use the facet assembler",
        place(at)
    )]
    #[non_exhaustive]
    CloseCells { at: Vec<f64> },

    /// The kernel names a region that no cell has.
    #[error("the kernel names the region {region}, which no cell has: the mesh's are {}", tags(regions))]
    #[non_exhaustive]
    UnusedRegion { region: i32, regions: Vec<i32> },

    /// The kernel grows faster at r = 0 than it declares.
    #[error(
        "the kernel grows like r^(−{order:.2}) at r = 0, which it does not declare, so the rules lose \
         accuracy: declare it with `singular`"
    )]
    #[non_exhaustive]
    UndeclaredSingularity { order: f64 },
}

impl Error {
    pub(crate) fn unsupported(what: impl Into<String>, fix: &'static str) -> Self {
        Self::Unsupported { what: what.into(), fix }
    }
}

/// Passes `value` on if `holds`.
pub(crate) fn require(name: &'static str, value: f64, holds: bool, requirement: &str) -> Result<f64> {
    match holds {
        true => Ok(value),
        false => Err(Error::Parameter { name, value, requirement: requirement.into() }),
    }
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64> {
    require(name, value, value > 0.0 && value.is_finite(), "positive and finite")
}

pub(crate) fn length(what: &'static str, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, found, expected }) }
}

/// The coordinates of `point`, as errors hold them.
pub(crate) fn at<const D: usize>(point: &nalgebra::Point<f64, D>) -> Vec<f64> {
    point.iter().copied().collect()
}

/// `value` to `digits` significant digits.
fn rounded(value: f64, digits: usize) -> String {
    written(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// With an exponent only where that is shorter.
fn written(value: f64) -> String {
    let plain = format!("{value}");
    let scientific = format!("{value:e}");
    if plain.len() <= scientific.len() + 3 { plain } else { scientific }
}

pub(crate) fn short(value: f64) -> String {
    rounded(value, 4)
}

/// Coordinates, as messages print them.
pub(crate) fn place(at: &[f64]) -> String {
    format!("({})", at.iter().map(|&x| rounded(x, 8)).collect::<Vec<_>>().join(", "))
}

/// The first few of `tags`.
fn tags(tags: &[i32]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<String> = tags.iter().take(SHOWN).map(i32::to_string).collect();
    shown.join(", ") + if tags.len() > SHOWN { " and more" } else { "" }
}

/// What to choose in place of a missing group. `cause` says why the mesh has no physical groups.
fn choices(groups: &[String], cause: Option<&str>) -> String {
    let list = groups.join(", ");
    match cause {
        None => format!("choose among {list}"),
        Some(cause) if groups.is_empty() => cause.into(),
        Some(cause) => format!("{cause}. Its entities can stand in for groups: choose among {list}"),
    }
}
