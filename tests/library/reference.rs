//! Matrices and errors that other programs computed.

use nonlocal_fem::prelude::*;

use crate::{
    problem::Shape,
    recipes::{self, BALLS, Rules},
    support::*,
};

#[test]
fn the_eight_recipes_match() {
    for ball in BALLS {
        let assembler =
            Rules::Gauss7.apply(Assembler::new(kernel("constant", 0.25)).ball(recipes::ball(ball).unwrap()));
        let distance = from_reference(&bare(&assembler, &read("disc.msh")), &format!("gauss7-{ball}"));
        assert!(distance < 1e-9, "{ball}: {distance:e}");
    }
}

#[test]
fn the_errors_on_the_papers_grids_match() {
    let table = std::fs::read_to_string(data("reference/grid-errors.csv")).unwrap();
    let rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| BALLS.contains(&row[0]) && !row[3].is_empty()).collect();
    assert_eq!(rows.len(), 32);
    for row in rows {
        let assembler =
            Rules::Paper.apply(Assembler::new(kernel("constant", 0.1)).ball(recipes::ball(row[0]).unwrap()));
        let mesh = Mesh::<2>::unit_grid(row[1].parse().unwrap(), 0.1).unwrap();
        let ratio = l2_error(&assembler, &mesh, &polynomial(Shape::Cubic)) / row[3].parse::<f64>().unwrap();
        assert!((ratio - 1.0).abs() < 0.01, "{row:?}: {ratio}");
    }
}

#[test]
fn the_benchmark_has_its_known_error() {
    let assembler = Rules::Gauss7.apply(Assembler::new(kernel("constant", 0.1)).ball(ApproxCaps::default()));
    let error = l2_error(&assembler, &read::<2>("square-18k.msh"), &polynomial(Shape::Cubic));
    assert_eq!(format!("{error:.3e}"), "6.325e-5");
}

#[test]
fn singular_kernels_approach_the_galerkin_matrix() {
    for name in ["inverse-distance", "fractional-0.25", "fractional-0.5", "fractional-0.75"] {
        let distances = [0, 4, 12].map(|extra| {
            let assembler = Assembler::new(kernel(name, 0.25))
                .outer(Matched::raised(extra))
                .inner(Matched::raised(extra));
            from_reference(&bare(&assembler, &read("disc.msh")), &format!("exact-{name}"))
        });
        println!("{name}: {distances:?}");
        assert!(
            distances[0] < 1e-3 && distances[1] < distances[0] && distances[2] < distances[1],
            "{name}: {distances:?}"
        );
    }
}

#[test]
fn the_default_rules_are_as_accurate_as_gauss7() {
    let system = bare(&Assembler::new(kernel("constant", 0.25)), &read("disc.msh"));
    assert!(from_reference(&system, "exact-constant") < 1.5e-4);
}

#[test]
fn a_declared_singularity_gets_the_treatment_of_a_built_in() {
    let own =
        || Radial::new(0.25, |r: f64| r.powf(-3.5)).unwrap().singular(3.5).scaled_to_laplacian().unwrap();
    for ball in BALLS {
        let [own, built_in] = [Box::new(own()), kernel("fractional-0.75", 0.25)].map(|kernel| {
            bare(&Assembler::new(kernel).ball(recipes::ball(ball).unwrap()), &read("disc.msh"))
        });
        assert!(distance(&full_rows(&own), &full_rows(&built_in)) < 1e-10, "{ball}");
        // The kernel's weight is near the centre, so the ball's rim matters little.
        assert!(from_reference(&own, "exact-fractional-0.75") < 0.05, "{ball}");
    }
}
