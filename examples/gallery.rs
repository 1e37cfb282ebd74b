//! An SVG picture of each ball.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{Outcome, recipes};
use nonlocal_fem::{ball::GlobalRule, io::write_whole, prelude::*, testing};

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let mesh =
        Mesh::polygon(&[[-3.0, -3.1], [3.2, -3.0], [3.0, 3.3], [-3.1, 3.0]].map(Point::from), &[], 0.75)?;
    let mut balls: Vec<(&str, Box<dyn ApproxBall<2>>)> = vec![
        ("hexagon", Box::new(Polygon::regular(6)?)),
        ("ellipse", Box::new(Ellipse::new([1.0, 0.6], 0.5)?)),
        ("global-rule", Box::new(GlobalRule::new(4)?)),
    ];
    for name in &recipes::BALLS[..6] {
        balls.push((name, recipes::ball(name)?));
    }
    for (name, ball) in balls {
        let svg = testing::picture(&ball, &mesh, &Point2::new(0.1, 0.05), 1.0);
        write_whole(common::file_in(&out, &format!("{}.svg", name.replace('+', "-")))?, |out| {
            out.write_all(svg.as_bytes())
        })?;
    }
    Ok(())
}

fn main() -> ExitCode {
    common::exit_code(run())
}
