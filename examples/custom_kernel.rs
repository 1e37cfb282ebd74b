//! A kernel of one's own: a horizon and one function.

use std::f64::consts::PI;

use nonlocal_fem::prelude::*;

/// γ = c (δ − r), where c = 20/(πδ⁵) scales it to the Laplacian.
struct Cone {
    horizon: f64,
}

impl Kernel<2> for Cone {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn value(&self, bond: &Bond<2>) -> f64 {
        20.0 / (PI * self.horizon.powi(5)) * (self.horizon - bond.length()).max(0.0)
    }

    /// Optional. It halves the calls to `value`, and lets the facet assembler and the FFT take the kernel.
    fn structure(&self) -> Structure {
        Structure::RADIAL
    }
}

fn error(cells: usize) -> Result<f64, Error> {
    let horizon = 0.1;
    let exact = |p: Point2| p.x * p.x * p.y + p.y * p.y;
    let mesh = Mesh::unit_grid(cells, horizon)?;
    let system = Assembler::new(Cone { horizon }).assemble(&mesh, |p| -2.0 * (p.y + 1.0), exact)?;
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
    nonlocal_fem::testing::check_kernel(&Cone { horizon: 0.1 }, &Mesh::unit_grid(4, 0.1)?)?;
    assert!(error(20)? / error(40)? > 3.7);
    Ok(())
}
