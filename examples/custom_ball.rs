//! A ball of one's own: the half-overlap ball of the paper's Section 9.1.

use nonlocal_fem::prelude::*;

/// Keeps a cell whole if at least half of it lies in the ball.
struct HalfOverlap;

impl<const D: usize> ApproxBall<D> for HalfOverlap {
    fn cut(&self, cell: &Simplex<D>, centre: &Point<D>, horizon: f64, pieces: &mut Vec<Piece<D>>) -> Kept {
        let inside = ExactCaps.cut(cell, centre, horizon, pieces).moments(cell, pieces).volume;
        if inside >= cell.volume() / 2.0 { Kept::Whole } else { Kept::Nothing }
    }

    /// Optional. It spares `cut` the cells that lie well inside.
    fn whole_within(&self, horizon: f64) -> f64 {
        horizon
    }
}

fn error(cells: usize) -> Result<f64, Error> {
    let horizon = 0.1;
    let exact = |p: Point2| p.x * p.x * p.y + p.y * p.y;
    let mesh = Mesh::unit_grid(cells, horizon)?;
    let assembler = Assembler::new(Constant::laplacian(horizon)?).ball(HalfOverlap);
    let system = assembler.assemble(&mesh, |p| -2.0 * (p.y + 1.0), exact)?;
    Ok(system.field(&system.solve()?.values)?.l2_error(exact))
}

fn main() -> Result<(), Error> {
    for cells in [10, 20, 40] {
        println!("h = 1/{cells}: L2 error {:.3e}", error(cells)?);
    }
    Ok(())
}

#[test]
fn keeps_its_contract_and_converges() -> Result<(), Error> {
    nonlocal_fem::testing::check_ball::<2>(&HalfOverlap)?;
    assert!(nonlocal_fem::testing::geometric_error::<2>(&HalfOverlap).order > 0.9);
    assert!(error(10)? / error(40)? > 4.0);
    Ok(())
}
