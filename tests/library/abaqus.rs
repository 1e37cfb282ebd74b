//! Decks of Abaqus and CalculiX.

use std::{fs, path::PathBuf};

use approx::assert_relative_eq;
use nonlocal_fem::{Warning, io::abaqus, mesh::Arrays, prelude::*};
use proptest::prelude::*;

use crate::support::{refused, seeded, surface_of, volume_of};

/// The squares 1 and 2, which cover (0, 2) × (0, 1).
const NODES: &str = "*Node\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n";
const SQUARES: &str = "*Element, type=CPS4R\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n";
const CUBE: &str = "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";

/// Writes a file into a folder that no other test uses.
fn file(name: &str, text: impl AsRef<[u8]>) -> PathBuf {
    let test = std::thread::current().name().unwrap().replace(':', "_");
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(test).join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    path
}

fn deck<const D: usize>(parts: &[&str]) -> Result<Mesh<D>, Error> {
    abaqus::read(file("deck.inp", parts.concat()))
}

/// The mean of the barycenters of the selected cells.
fn centre<const D: usize>(mesh: &Mesh<D>, name: &str) -> Vector<D> {
    let selected = name.select(mesh).unwrap();
    let cells = mesh.cells().zip(selected).filter(|(_, is_selected)| *is_selected);
    cells.map(|(cell, _)| cell.barycenter().coords * cell.volume()).sum::<Vector<D>>() / volume_of(mesh, name)
}

fn assembly() -> String {
    let part = [NODES, SQUARES, "*Elset, elset=Tip\n2\n*Nset, nset=End\n3, 6\n"].concat();
    format!(
        "*Part, name=Bar\n{part}*End Part\n*Part, name=Unused\n{CUBE}*End Part\n*Assembly, name=All\n\
         *Instance, name=Bar-1, part=Bar\n*End Instance\n\
         *Instance, name=\"Bar, turned\", part=BAR\n10, 0, 0\n10, 0, 0, 10, 0, 1, 90\n*End Instance\n\
         *Node\n1, 50, 50, 50\n\
         *Elset, elset=Root, instance=\"Bar, turned\"\n1\n*Elset, elset=Both\nBar-1.1, Root\n\
         *Elset, elset=_Top_S3, internal, instance=Bar-1, generate\n1, 2, 1\n\
         *Surface, type=ELEMENT, name=Top\n_Top_S3, S3\n*End Assembly\n"
    )
}

#[test]
fn instances_are_moved_and_then_turned_and_keep_their_sets() {
    let mesh = deck::<2>(&[&assembly()]).unwrap();
    assert_relative_eq!(volume_of(&mesh, |_: Point2| true), 4.0, epsilon = 1e-14);
    for (name, expected) in [
        ("Root", [9.5, 0.5]),
        ("bar-1.tip", [1.5, 0.5]),
        ("Bar, turned.Tip", [9.5, 1.5]),
        ("TIP", [5.5, 1.0]),
        ("Both", [5.0, 0.5]),
    ] {
        assert_relative_eq!(centre(&mesh, name), expected.into(), epsilon = 1e-13);
    }
    assert_relative_eq!(surface_of(&mesh, "Top").unwrap().moment, [2.0, 2.0].into(), epsilon = 1e-13);
    assert_relative_eq!(surface_of(&mesh, "End").unwrap().moment, [11.5, 2.5].into(), epsilon = 1e-13);
    assert!(!mesh.to_string().contains("_Top_S3") && mesh.region(2) != mesh.region(0));
}

#[test]
fn local_systems_place_their_nodes() {
    let all = "*Elset, elset=All\n1, 2\n";
    for (system, expected) in [
        ("*System\n5, 6, 0\n", [6.0, 6.5]),
        ("*System\n5, 6, 0, 5, 9, 0\n", [4.5, 7.0]),
        ("*System\n5, 6, 0, 5, 9, 0\n7, 8, 0\n", [5.5, 7.0]),
        ("*System\n5, 6, 0\n*System\n", [1.0, 0.5]),
    ] {
        let mesh = deck::<2>(&[system, NODES, SQUARES, all]).unwrap();
        assert_relative_eq!(centre(&mesh, "All"), expected.into(), epsilon = 1e-14);
    }
    let polar = "*Node, system=C\n1\n2, 2, 90\n3, 3, 180\n*Element, type=CPE3, elset=All\n1, 1, 2, 3\n";
    assert_relative_eq!(
        centre(&deck::<2>(&[polar]).unwrap(), "All"),
        [-1.0, 2.0 / 3.0].into(),
        epsilon = 1e-14
    );
}

/// The faces are numbered as in CalculiX's manual. Each is known by its centre, here in sixths.
#[test]
fn each_label_of_a_face_selects_that_face() {
    let brick = [[3, 3, 0], [3, 3, 6], [3, 0, 3], [6, 3, 3], [3, 6, 3], [0, 3, 3]];
    let wedge = [[2, 2, 0], [2, 2, 6], [3, 0, 3], [3, 3, 3], [0, 3, 3]];
    let tetrahedron = [[2, 2, 0], [2, 0, 2], [2, 2, 2], [0, 2, 2]];
    for (element, centres) in [
        ("C3D8I\n1, 1, 2, 3, 4, 5, 6, 7, 8", &brick[..]),
        ("DC3D6\n1, 1, 2, 4, 5, 6, 8", &wedge),
        ("C3D4H\n1, 1, 2, 4, 5", &tetrahedron),
    ] {
        for (face, sixths) in (1..).zip(centres) {
            let rest = format!("*Element, type={element}\n*Surface, name=Face\n1, S{face}\n");
            let surface = surface_of(&deck::<3>(&[CUBE, &rest]).unwrap(), "Face").unwrap();
            assert_relative_eq!(
                6.0 * surface.moment / surface.measure,
                sixths.map(f64::from).into(),
                epsilon = 1e-13
            );
        }
    }
    let outside = "*Elset, elset=All\n1, 2\n*Surface, name=Outside\nAll,\n";
    assert_relative_eq!(
        surface_of(&deck::<2>(&[NODES, SQUARES, outside]).unwrap(), "Outside").unwrap().measure,
        6.0,
        epsilon = 1e-13
    );
}

#[test]
fn the_syntax_may_be_as_loose_as_the_programs_allow() {
    let expected = deck::<2>(&[NODES, SQUARES]).unwrap();
    file("rows/nodes.txt", &NODES["*Node\n".len()..]);
    file("rows/squares.inp", "*ELEMENT,\n TYPE = cps4r , INPUT=last.txt\n");
    file("rows/last.txt", "1, 1, 2,\n5, 4,\n** A comment\n2, 2, 3, 6, 5, 0, 0\n");
    for text in [
        "*NODE, INPUT=rows/nodes.txt\n*Include, input=rows\\squares.inp\n".to_owned(),
        ["\u{feff}*node,\n1\n2, 1.D0\n3, 0.2d+1,,\n4,,1\n\n5,\t1., +1\n6, 2, 1, 0, 0, 0, 1\n", SQUARES]
            .concat(),
        [SQUARES, NODES, "*Step\n*Node Print, nset=Nall\nU\n*Include, input=later.inp\n"]
            .concat()
            .replace('\n', "\r\n"),
        ["*Part, name=Open\n", NODES, SQUARES, "*Step\n"].concat(),
        [NODES, SQUARES, "*Nset, nset=Old, instance=Gone\n1\n"].concat(),
    ] {
        let mesh = deck::<2>(&[&text]).unwrap();
        assert!(mesh.nodes() == expected.nodes() && mesh.cells().eq(expected.cells()), "{text}");
    }
}

#[test]
fn curved_elements_give_their_corners_and_others_are_passed_over() {
    let rod =
        deck::<1>(&[NODES, "*Element, type=T2D3\n1, 1, 2, 3\n*Element, type=SPRINGA\n2, 3, 6\n3, 1, 4\n"])
            .unwrap();
    assert_eq!(rod.nodes(), [Point1::new(0.0), Point1::new(2.0)]);
    assert!(
        matches!(rod.warnings(), [Warning::PassedOver { cells: 2, kind, .. }] if kind.contains("SPRINGA"))
    );
    let brick = "*Element, type=C3D20R\n1, 1, 2, 3, 4, 5, 6, 7, 8, 1, 1, 1, 1, 1, 1, 1,\n1, 1, 1, 1, 1\n";
    assert_relative_eq!(volume_of(&deck::<3>(&[CUBE, brick]).unwrap(), 1), 1.0, epsilon = 1e-14);
}

#[test]
fn a_refusal_names_its_line_and_cause() {
    for (rest, phrases) in [
        ("*Elgen\n1, 2\n", ["line 11", "*ELGEN"]),
        ("*Node, system=S\n9, 1, 0, 0\n", ["line 11", "SYSTEM=S"]),
        ("*Include, input=deck.inp\n", ["line 11", "includes itself"]),
        ("*Include, input=none.inp\n", ["line 11", "missing"]),
        ("3, 1, 2, 9, 4\n", ["line 11", "node 9"]),
        ("3, 1, 2\n", ["line 11", "too few"]),
        ("2, 1, 2, 5, 4\n", ["line 11", "twice"]),
        ("*Node\n9, <width>\n", ["line 12", "parameters"]),
        ("*Elset, elset=A\nB\n", ["line 12", "no element set \"B\""]),
        ("*Elset, elset=A, generate\n1, 2, 0\n", ["line 12", "generates nothing"]),
        ("*Surface, name=A\n1, S5\n", ["line 12", "no face S5"]),
        ("*Part, name=A\n", ["line 11", "cut short"]),
        ("*Instance, name=A, part=B\n", ["line 11", "no part \"B\""]),
    ] {
        refused(deck::<2>(&[NODES, SQUARES, rest]), &phrases);
    }
    refused(deck::<2>(&[NODES, "*Element, type=MASS\n1, 1\n"]), &["only elements of the type MASS"]);
    let endless = deck::<2>(&[NODES, SQUARES, "*Elset, elset=Even, generate\n2, 9000000000000000000, 2\n"]);
    assert_relative_eq!(centre(&endless.unwrap(), "Even"), [1.5, 0.5].into(), epsilon = 1e-14);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_deck_is_read_or_refused_with_a_message(
        changes in prop::collection::vec((any::<prop::sample::Index>(), "[-*,.=\"\n0-9eS]{0,2}"), 1..4),
    ) {
        let mut text = assembly();
        for (place, new) in changes {
            let place = place.index(text.len());
            text.replace_range(place..=place, &new);
        }
        match Arrays::read(file("deck.inp", text)).and_then(Mesh::<2>::from_arrays) {
            Ok(mesh) => assert!(mesh.cells().all(|cell| cell.volume() > 0.0)),
            Err(error) => assert!(error.to_string().contains(": ")),
        }
    }
}
