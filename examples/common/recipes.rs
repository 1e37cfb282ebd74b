//! Balls and rules by name.

use nonlocal_fem::{Value, prelude::*};

/// The recipes of the paper, in its order.
pub const BALLS: [&str; 8] = [
    "exactcaps",
    "approxcaps",
    "nocaps",
    "barycenter",
    "overlap",
    "shifted+nocaps",
    "barycenter+nocaps",
    "barycenter+approxcaps",
];

/// One of [`BALLS`], or `shifted+` or `barycenter+` before any of the first five.
pub fn ball<const D: usize>(name: &str) -> Result<Box<dyn ApproxBall<D>>, String> {
    let unknown = || format!("there is no ball {name:?}: choose among {}", BALLS.join(", "));
    let plain = |name: &str| -> Result<Box<dyn ApproxBall<D>>, String> {
        Ok(match name {
            "exactcaps" => Box::new(ExactCaps),
            "approxcaps" => Box::new(ApproxCaps::default()),
            "nocaps" => Box::new(NoCaps),
            "barycenter" => Box::new(Barycenter),
            "overlap" => Box::new(Overlap),
            _ => return Err(unknown()),
        })
    };
    match name.split_once('+') {
        None => plain(name),
        // The inner ball's own placement gives way to the shift.
        Some(("shifted", inner)) => Ok(Box::new(Shifted(ball(inner).map_err(|_| unknown())?))),
        Some(("barycenter", inner)) => Ok(Box::new(BarycenterWith(plain(inner)?))),
        Some(_) => Err(unknown()),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Rules {
    /// Matched to the space and the kernel
    Default,
    /// 3 points inside and centroids on caps, 4 or 7 points outside
    Paper,
    /// Degree 2 inside and on caps, degree 5 outside
    Gauss7,
}

impl Rules {
    pub fn apply<const D: usize, U: Value>(self, assembler: Assembler<'_, D, U>) -> Assembler<'_, D, U> {
        match self {
            Self::Default => assembler,
            Self::Paper => assembler.outer(Paper).inner(Paper),
            Self::Gauss7 => assembler.outer(Gauss::new(5)).inner(Gauss::new(2)),
        }
    }
}
