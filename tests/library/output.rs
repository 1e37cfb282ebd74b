//! The files that are written.

use std::{fs, path::PathBuf};

use nonlocal_fem::{io::write_whole, prelude::*};

use crate::support::*;

fn directory(name: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

#[test]
fn matrix_market_keeps_every_bit() {
    let (path, system) = (
        directory("market").join("file.mtx"),
        Assembler::new(kernel("constant", 0.25)).assemble(&read::<2>("disc.msh"), |p| p.x, |p| p.y).unwrap(),
    );
    let numbers = || {
        fs::read_to_string(&path)
            .unwrap()
            .lines()
            .skip(1)
            .flat_map(str::split_whitespace)
            .map(|word| word.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    matrix_market::write_matrix(&path, &system.matrix).unwrap();
    let entries =
        system.matrix.iter().flat_map(|(&value, (i, j))| [f64::from(i + 1), f64::from(j + 1), value]);
    assert_eq!(
        numbers(),
        [62.0, 62.0, system.matrix.nnz() as f64].into_iter().chain(entries).collect::<Vec<_>>()
    );
    matrix_market::write_vector(&path, &system.load).unwrap();
    assert_eq!(numbers(), [&[62.0, 1.0], system.load.as_slice()].concat());
}

#[test]
fn vtu_holds_the_field_and_its_name_as_text() {
    let (path, mesh) = (directory("vtu").join("file.vtu"), read::<2>("disc.msh"));
    for (space, points) in
        [(Space::P1, 193), (Space::DiscontinuousP1, 3 * 343), (Space::P2, 193 + 193 + 343 - 1)]
    {
        let system =
            Assembler::new(kernel("constant", 0.25)).space(space).assemble(&mesh, |_| 0.0, |p| p.y).unwrap();
        let field = system.field(&system.interpolate(|p| p.y)).unwrap();
        Vtu::new(&mesh).field("a<b & \"c\"", &field).unwrap().write(&path).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        let array = |name: &str| {
            let body =
                text.split(&format!("Name=\"{name}\"")).nth(1).unwrap().split(['>', '<']).nth(1).unwrap();
            body.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>()
        };
        let heights: Vec<f64> = array("Points").into_iter().skip(1).step_by(3).collect();
        assert_eq!((heights.len(), array("collar")), (points, vec![2.0]));
        approx::assert_abs_diff_eq!(array("a&#60;b &#38; &#34;c&#34;")[..], heights[..], epsilon = 1e-15);
        refused(Vtu::new(&mesh.refined().unwrap()).field("u", &field), &["another mesh"]);
    }
}

#[test]
fn a_failed_write_spares_the_old_file() {
    let directory = directory("failed");
    let path = directory.join("result");
    fs::write(&path, "old").unwrap();
    refused(
        write_whole(&path, |out| out.write_all(&[0; 100_000]).and(Err(std::io::Error::other("full")))),
        &["cannot write", "result", "full"],
    );
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), fs::read_dir(&directory).unwrap().count()),
        ("old".into(), 1)
    );
    refused(
        matrix_market::write_vector(directory.join("absent/load.mtx"), &DVector::zeros(1)),
        &["cannot write"],
    );
}
