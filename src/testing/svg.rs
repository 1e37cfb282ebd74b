//! A picture of what a ball keeps.

use std::f64::consts::TAU;

use super::{ball::kept, strategies::Cut};
use crate::{
    ball::{ApproxBall, Placement},
    geometry::{Moments, Piece, Point, Simplex, Vector},
    mesh::Mesh,
};

const SIDE: f64 = 300.0;

/// An SVG document that shows what `ball` keeps of the cells of `mesh`, for the outer point `x`.
///
/// Whole cells are light blue, simplices blue and caps orange. A region that is known by its moments is an
/// orange ellipse with its covariance, or a dot. The neighbourhood of `x` is a black line.
///
/// A ball that is centred at a barycenter is drawn about that of the cell that holds `x`.
pub fn picture(ball: &(impl ApproxBall<2> + ?Sized), mesh: &Mesh<2>, x: &Point<2>, horizon: f64) -> String {
    let home = mesh.locate(x).filter(|_| ball.placement() != Placement::OuterPoint);
    let centre = home.map_or(*x, |cell| mesh.cell(cell).barycenter());
    let half = 1.15 * ball.reach(horizon) + mesh.longest_edge().min(horizon) * 0.7;
    let polygon = |points: &[Point<2>], style: &str| {
        let pixel = |point: &Point<2>| {
            ((point - x) / half * (SIDE / 2.0))
                .component_mul(&Vector::<2>::new(1.0, -1.0))
                .add_scalar(SIDE / 2.0)
        };
        let points: Vec<String> =
            points.iter().map(pixel).map(|pixel| format!("{:.1},{:.1}", pixel.x, pixel.y)).collect();
        format!("<polygon points=\"{}\" {style}/>\n", points.join(" "))
    };
    let around = |count: u32, point: &dyn Fn(Vector<2>) -> Point<2>| -> Vec<Point<2>> {
        (0..count)
            .map(|step| (TAU * f64::from(step) / f64::from(count)).sin_cos())
            .map(|(sin, cos)| point([cos, sin].into()))
            .collect()
    };
    let dot = |at: Point<2>| around(8, &|direction| at + direction * (0.015 * half));

    let cells: Vec<Simplex<2>> = mesh.cells().filter(|cell| cell.distance(x) < 1.5 * half).collect();
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{SIDE}\" height=\"{SIDE}\" viewBox=\"0 0 {SIDE} {SIDE}\">\n"
    );
    svg += "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n";
    for &cell in &cells {
        for piece in kept(ball, &Cut { cell, centre, horizon }) {
            let (outline, colour) = match piece {
                Piece::Simplex(simplex) => {
                    (simplex.vertices().to_vec(), if simplex == cell { "#cfe6f5" } else { "#6bb3e0" })
                }
                Piece::Cap(cap) => {
                    ((0..=16).map(|step| cap.point(f64::from(step) / 16.0)).collect(), "#e69f00")
                }
                // An ellipse has the covariance L Lᵀ/4, if L maps the unit disc to it.
                Piece::Region(Moments { centroid, covariance, .. }) => match covariance.cholesky() {
                    Some(factor) => {
                        (around(24, &|direction| centroid + factor.l() * direction * 2.0), "#e69f00")
                    }
                    None => (dot(centroid), "#e69f00"),
                },
            };
            svg += &polygon(&outline, &format!("fill=\"{colour}\""));
        }
    }
    svg += "<g fill=\"none\" stroke=\"#777\" stroke-width=\"0.6\">\n";
    svg.extend(cells.iter().map(|cell| polygon(cell.vertices(), "")));
    svg += "</g>\n";
    svg += &polygon(
        &around(120, &|direction| x + direction * ball.extent(&direction, horizon)),
        "fill=\"none\" stroke=\"black\" stroke-width=\"0.8\"",
    );
    svg + &polygon(&dot(*x), "fill=\"black\"") + "</svg>\n"
}
