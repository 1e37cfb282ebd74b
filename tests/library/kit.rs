//! The test kit passes the built-ins, and catches broken plug-ins.

use nonlocal_fem::{
    LANES, Lanes,
    ball::{Batch, GlobalRule},
    kernel::Bonds,
    prelude::*,
    quadrature::{Integrand, OuterQuadrature, Pair, Rule},
    testing::{check_ball, check_inner, check_kernel, check_outer, geometric_error, picture},
};

use crate::{
    recipes::{self, BALLS},
    support::*,
};

fn built_ins_pass<const D: usize>() {
    for ball in BALLS {
        check_ball::<D>(&recipes::ball(ball).unwrap()).unwrap_or_else(|error| panic!("{ball}: {error}"));
    }
    let mesh = Mesh::<D>::unit_grid(2, 0.25).unwrap();
    for (name, kernel) in radial_kernels(0.25) {
        check_kernel(&kernel, &mesh).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
    check_kernel(&BondBased::new(0.25, 2.0).unwrap(), &mesh).unwrap();
    check_kernel(
        &ByRegion::new(kernel("constant", 0.25)).between([1, 2], kernel("fractional-0.5", 0.1)),
        &mesh,
    )
    .unwrap();
    for degree in (0..=22).chain([64].into_iter().filter(|_| D == 1)).filter(|&degree| D < 3 || degree < 13) {
        check_outer::<D>(&Gauss::new(degree), degree).unwrap();
    }
    check_outer::<D>(&Matched::default(), 5).unwrap();
    check_outer::<D>(&Matched::lean(), 3).unwrap();
    check_inner::<D>(&Matched::default(), 2).unwrap();
}

#[test]
fn built_ins_pass_in_1d() {
    built_ins_pass::<1>();
}

#[test]
fn built_ins_pass_in_2d() {
    built_ins_pass::<2>();
    check_ball::<2>(&ApproxCaps::new(4)).unwrap();
    check_ball(&Ellipse::new([1.5, 0.4], 1.0).unwrap()).unwrap();
    check_ball(&GlobalRule::new(3).unwrap()).unwrap();
    for polygon in [Polygon::square(), Polygon::diamond(), Polygon::regular(12).unwrap()] {
        check_ball(&polygon).unwrap();
    }
    check_outer::<2>(&Paper, 3).unwrap();
    check_inner::<2>(&Paper, 2).unwrap();
}

#[test]
fn built_ins_pass_in_3d() {
    built_ins_pass::<3>();
}

#[derive(Clone, Copy, PartialEq)]
enum Broken {
    Outside,
    Doubled,
    Reach,
    Barycenter,
    WholeWithin,
    Position,
    Batch,
    Panic,
}

impl ApproxBall<2> for Broken {
    fn cut(&self, cell: &Simplex<2>, centre: &Point2, horizon: f64, pieces: &mut Vec<Piece<2>>) -> Kept {
        let kept = NoCaps.cut(cell, centre, horizon * if *self == Self::Reach { 1.2 } else { 1.0 }, pieces);
        match (self, kept) {
            (Self::Outside, Kept::Pieces) => {
                pieces[0] = Piece::Simplex(Simplex::new([*centre, cell.vertices()[0], cell.vertices()[1]]))
            }
            (Self::Doubled, Kept::Pieces) => pieces.push(pieces[0]),
            (Self::Position, _) if centre.x < 0.0 => return Kept::Nothing,
            (Self::Panic, _) => assert!(kept != Kept::Whole),
            _ => {}
        }
        kept
    }

    fn whole_within(&self, horizon: f64) -> f64 {
        if *self == Self::WholeWithin { 1.1 * horizon } else { 0.0 }
    }

    fn reach(&self, horizon: f64) -> f64 {
        if *self == Self::Reach { horizon } else { 1.1 * horizon }
    }

    fn sees_barycenter_only(&self) -> bool {
        *self == Self::Barycenter
    }

    fn cut_batches(&self, cell: &Simplex<2>, horizon: f64, batches: &mut [Batch<2>]) {
        match self {
            Self::Batch => ApproxCaps::default().cut_batches(cell, horizon, batches),
            _ => NoCaps.cut_batches(cell, horizon * if *self == Self::Reach { 1.2 } else { 1.0 }, batches),
        }
    }
}

#[test]
fn broken_balls_are_caught() {
    let promises = [
        (Broken::Outside, "lie in the cell"),
        (Broken::Doubled, "do not overlap"),
        (Broken::Reach, "beyond `reach`"),
        (Broken::Barycenter, "beyond `reach`"),
        (Broken::WholeWithin, "within `whole_within`"),
        (Broken::Position, "differences of coordinates"),
        (Broken::Batch, "`cut_batches`"),
        (Broken::Panic, "does not panic"),
    ];
    for (ball, promise) in promises {
        refused(check_ball(&ball), &[promise, "Cut { cell"]);
    }
}

#[test]
fn broken_kernels_are_caught() {
    let mesh = Mesh::<2>::unit_grid(2, 0.25).unwrap();
    let check = |structure, value: fn(&Bond<2>) -> f64, promise| {
        refused(
            check_kernel(&FromFn::new(0.25, value).unwrap().with_structure(structure), &mesh),
            &[promise],
        );
    };
    check(Structure::GENERAL, |bond| bond.offset().x.sqrt(), "finite");
    check(Structure::GENERAL.symmetric(), |bond| bond.x().x, "symmetric");
    check(
        Structure::GENERAL.translation_invariant(),
        |bond| f64::from(bond.regions()[0]),
        "translation-invariant",
    );
    check(Structure::RADIAL, |bond| bond.offset().x.powi(2), "radial");
    check(Structure::RADIAL.constant(), |bond| bond.length(), "constant");
    check(Structure::RADIAL, |bond| 1.0 / bond.length(), "order that it declares");
    check(Structure::RADIAL.singular(0.5), |bond| 1.0 / bond.length(), "order that it declares");
    // A declared order is an upper bound.
    let varying = variable_order(0.25, |p: Point2| 0.5 + 0.2 * p.x.sin());
    check_kernel(&Declaring(varying, Structure::GENERAL.symmetric().singular(3.5)), &mesh).unwrap();

    struct Batched;
    impl Kernel<2> for Batched {
        fn horizon(&self) -> f64 {
            0.25
        }
        fn value(&self, _: &Bond<2>) -> f64 {
            1.0
        }
        fn values(&self, _: &Bonds<'_, 2>, out: &mut [Lanes]) {
            out[0] = Lanes([1.0; LANES]);
        }
    }
    refused(check_kernel(&Batched, &mesh), &["`values`"]);
}

#[test]
fn broken_rules_are_caught() {
    refused(
        check_inner(
            &Rule::<2>::new(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], &[1.0 / 3.0; 3]).unwrap(),
            2,
        ),
        &["exact to the stated degree"],
    );

    struct OffTheList;
    impl OuterQuadrature<2> for OffTheList {
        fn rules(&self, _: &Integrand) -> Result<Vec<Rule<2>>, Error> {
            Ok(vec![Rule::gauss(2)?; 2])
        }
        fn choose(&self, _: &Integrand, pair: &Pair) -> usize {
            2 * usize::from(pair.distance > pair.horizon)
        }
    }
    refused(check_outer(&OffTheList, 2), &["chooses one of the rules"]);
    refused(
        try_bare(&Assembler::new(kernel("constant", 0.25)).outer(OffTheList), &read("disc.msh")),
        &["chooses one of the rules"],
    );
}

#[test]
fn geometric_errors_have_the_papers_orders() {
    for (ball, order) in
        [("approxcaps", 2.0), ("nocaps", 2.0), ("barycenter", 1.0), ("overlap", 1.0), ("shifted+nocaps", 1.0)]
    {
        let found = geometric_error::<2>(&recipes::ball(ball).unwrap());
        assert!((found.order - order).abs() < 0.15, "{ball}: {found:?}");
    }
    assert!((geometric_error::<3>(&NoCaps).order - 2.0).abs() < 0.15);
    assert_eq!(geometric_error::<2>(&ExactCaps).order, f64::INFINITY);
}

#[test]
fn a_picture_shows_each_kind_of_piece() {
    let colours = |ball: &dyn ApproxBall<2>| {
        let svg = picture(ball, &read("disc.msh"), &Point2::new(0.5, 0.5), 0.25);
        ["#cfe6f5", "#6bb3e0", "#e69f00"].map(|colour| svg.contains(colour))
    };
    assert_eq!(
        [colours(&ExactCaps), colours(&NoCaps), colours(&Overlap)],
        [[true; 3], [true, true, false], [true, false, false]]
    );
}

#[test]
fn a_ball_must_know_its_extent() {
    /// The ball with `radius` times the horizon, which claims `extent` times the horizon.
    struct Scaled {
        radius: f64,
        extent: f64,
    }
    impl<const D: usize> ApproxBall<D> for Scaled {
        fn cut(
            &self,
            cell: &Simplex<D>,
            centre: &Point<D>,
            horizon: f64,
            pieces: &mut Vec<Piece<D>>,
        ) -> Kept {
            ExactCaps.cut(cell, centre, self.radius * horizon, pieces)
        }
        fn extent(&self, _: &Vector<D>, horizon: f64) -> f64 {
            self.extent * horizon
        }
    }
    check_ball::<2>(&Scaled { radius: 0.5, extent: 0.5 }).unwrap();
    refused(check_ball::<2>(&Scaled { radius: 0.5, extent: 1.0 }), &["just within `extent`"]);
    refused(check_ball::<3>(&Scaled { radius: 0.95, extent: 1.0 }), &["just within `extent`"]);
    refused(check_ball::<1>(&Scaled { radius: 1.0, extent: 0.9 }), &["beyond `extent`"]);
}
