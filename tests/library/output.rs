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

/// The numbers in one array of a VTU file.
fn array(text: &str, name: &str) -> Vec<f64> {
    let body = text.split(&format!("Name=\"{name}\"")).nth(1).unwrap().split(['>', '<']).nth(1).unwrap();
    body.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[test]
fn matrix_market_keeps_every_bit() {
    let path = directory("market").join("file.mtx");
    let system =
        Assembler::new(kernel("constant", 0.25)).assemble(&read::<2>("disc.msh"), |p| p.x, |p| p.y).unwrap();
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
    let path = directory("vtu").join("file.vtu");
    let mesh = read::<2>("disc.msh");
    for (space, points) in
        [(Space::P1, 193), (Space::DiscontinuousP1, 3 * 343), (Space::P2, 193 + 193 + 343 - 1)]
    {
        let system =
            Assembler::new(kernel("constant", 0.25)).space(space).assemble(&mesh, |_| 0.0, |p| p.y).unwrap();
        let field = system.field(&system.interpolate(|p| p.y)).unwrap();
        Vtu::new(&mesh).field("a<b & \"c\"", &field).unwrap().write(&path).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        let array = |name: &str| array(&text, name);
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

#[test]
fn a_read_only_file_stays() {
    let path = directory("read-only").join("result");
    fs::write(&path, "old").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    refused(write_whole(&path, |out| out.write_all(b"new")), &["read-only", "make it writable"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
}

#[test]
fn every_cell_is_written_with_a_positive_volume() {
    fn check<const D: usize>(space: Space) {
        let path = directory("positive").join("file.vtu");
        let mesh = Mesh::<D>::unit_grid(2, 0.5).unwrap().mapped(|p| -p).unwrap();
        let system = bare(&Assembler::new(kernel("constant", 0.5)).space(space), &mesh);
        Vtu::new(&mesh).field("u", &solution(&system)).unwrap().write(&path).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        let coordinates = array(&text, "Points");
        let point = |index: f64| Vector::<D>::from_fn(|axis, _| coordinates[3 * index as usize + axis]);

        let connectivity = array(&text, "connectivity");
        for cell in connectivity.chunks(connectivity.len() / mesh.cell_count()) {
            let edges = nalgebra::DMatrix::from_fn(D, D, |i, j| (point(cell[j + 1]) - point(cell[0]))[i]);
            assert!(edges.determinant() > 0.0, "{D}D {space:?}");
            for (&middle, [a, b]) in cell[D + 1..].iter().zip([[0, 1], [1, 2], [2, 0]]) {
                assert_eq!(point(middle) * 2.0, point(cell[a]) + point(cell[b]));
            }
        }
    }
    for space in [Space::P1, Space::DiscontinuousP1, Space::P2] {
        check::<1>(space);
        check::<2>(space);
    }
    check::<3>(Space::P1);
}
