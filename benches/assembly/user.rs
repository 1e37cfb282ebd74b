//! Plug-ins as a user would write them, with the required methods alone.

use std::f64::consts::PI;

use nonlocal_fem::prelude::*;

pub struct UserParabolic(pub f64);

impl Kernel<2> for UserParabolic {
    fn horizon(&self) -> f64 {
        self.0
    }

    fn value(&self, bond: &Bond<2>) -> f64 {
        12.0 / (PI * self.0.powi(6)) * (self.0 * self.0 - bond.length_squared()).max(0.0)
    }
}

/// approxcaps, for a ball that is larger than the cells.
pub struct UserApproxCaps;

impl ApproxBall<2> for UserApproxCaps {
    fn cut(&self, cell: &Simplex<2>, centre: &Point2, horizon: f64, pieces: &mut Vec<Piece<2>>) -> Kept {
        let v = cell.vertices();
        let excess = [0, 1, 2].map(|i| (v[i] - centre).norm_squared() - horizon * horizon);
        if excess.iter().all(|&excess| excess <= 0.0) {
            return Kept::Whole;
        }
        // Walk around the cell, and note the vertices inside and the crossings.
        let mut corners = [(*centre, false); 6];
        let mut count = 0;
        let mut push = |corner: Point2, leaves: bool| {
            corners[count] = (corner, leaves);
            count += 1;
        };
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            let edge = v[j] - v[i];
            let foot = (centre - v[i]).dot(&edge) / edge.norm_squared();
            let half = (foot * foot - excess[i] / edge.norm_squared()).sqrt();
            if half > 1e-6 && foot - half < 1.0 && foot + half > 0.0 {
                push(v[i] + edge * (foot - half).max(0.0), false);
                if excess[j] > 0.0 {
                    push(v[i] + edge * (foot + half), true);
                }
            }
        }
        for (i, &(corner, leaves)) in corners[..count].iter().enumerate() {
            let next = corners[(i + 1) % count].0;
            if leaves {
                let tip = centre + ((corner - centre) + (next - centre)).normalize() * horizon;
                pieces.push(Piece::Simplex(Simplex::new([corner, tip, next])));
            }
            if 0 < i && i + 1 < count {
                pieces.push(Piece::Simplex(Simplex::new([corners[0].0, corner, next])));
            }
        }
        Kept::Pieces
    }
}
