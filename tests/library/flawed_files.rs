//! Files that were saved in an unusual way, or that hold less than their makers think.

use nonlocal_fem::{Warning, prelude::*};

use crate::{awkward::slit, problem::Shape, support::*};

fn open(name: &str) -> Result<Mesh<2>, Error> {
    gmsh::read(data(&format!("flawed/{name}")))
}

fn assembler() -> Assembler<'static, 2> {
    Assembler::new(kernel("constant", 0.25))
}

#[test]
fn other_forms_give_the_same_system() {
    let system =
        |name: &str, collar: &str| bare(&assembler(), &open(name).unwrap().with_collar(collar).unwrap());
    let expected = system("square.msh", "collar");
    for (name, collar) in [
        ("entity-tags.msh", "2"),
        ("other-plane.msh", "collar"),
        ("z-noise.msh", "collar"),
        ("format40.msh", "collar"),
        ("format40-binary.msh", "2"),
        ("gzip.msh.gz", "collar"),
    ] {
        let found = system(name, collar);
        assert!(distance(&in_order(&found, expected.points()), &dense(&expected.matrix)) < 1e-12, "{name}");
        assert_eq!(matches!(found.warnings(), [Warning::OtherAxes { .. }]), name == "other-plane.msh");
    }
}

#[test]
fn refusals_name_the_true_cause() {
    let attempt = |name: &str| open(name)?.with_collar("collar");
    refused(attempt("ansys.msh"), &["ANSYS", "file_format=\"gmsh22\""]);
    refused(attempt("saveall22.msh"), &["SaveAll", "format 2.2"]);
    refused(open("saveall22.msh").unwrap().with_collar(2), &["SaveAll"]);
    refused(attempt("meshio41.msh"), &["no $Entities", "gmsh22"]);
    refused(attempt("entity-tags.msh"), &["no physical groups", "tag 1, tag 2"]);
    refused(attempt("split-partition.msh"), &["partition 1 of 2 partitions", "one file"]);
    refused(attempt("split-partition22.msh"), &["partition 1 of several partitions"]);
    refused(gmsh::read::<1>(data("flawed/only-curves.msh")), &["only lines", "Physical Surface"]);
    refused(open("only-curves.msh"), &["only lines", "Physical Surface"]);
    refused(open("sliver-interface.msh").unwrap().grow_collar(0.25), &["nodes do not match"]);

    let packed = std::fs::read(data("flawed/gzip.msh.gz")).unwrap();
    refused(gmsh::File::parse(&packed[..2000], "cut.msh.gz"), &["gzip", "cut short"]);
    refused(gmsh::File::parse(b"PK\x03\x04", "mesh.zip"), &["zip archive"]);
}

#[test]
fn no_advised_command_writes_over_its_input() {
    for text in ["SetFactory(\"OpenCASCADE\");", "$NOD\n", "$MeshFormat\n3 0 8\n$EndMeshFormat\n"] {
        refused(gmsh::File::parse(text.as_bytes(), "mesh.msh"), &["FILE", " NEW.msh"]);
    }
    refused(gmsh::File::parse(b"*Heading", "mesh.msh"), &["Abaqus deck", "ends in .inp"]);
}

#[test]
fn a_filled_hole_gives_a_warning() {
    let grown = open("ungrouped-surface.msh").unwrap().grow_collar(0.25).unwrap();
    let [Warning::FilledHole { at, holes: 1, .. }] = grown.warnings() else { panic!("no warning") };
    assert!(at.iter().all(|x| (x - 0.5).abs() < 1e-6));
}

#[test]
fn a_hole_can_be_a_free_surface() {
    let mesh = open("hole.msh").unwrap().with_collar("collar").unwrap();
    refused(try_bare(&assembler(), &mesh), &["free surface"]);
    let system = assembler().assemble(&mesh.with_free_surface(|_| true), |_| 0.0, |_| 3.0).unwrap();
    assert!(system.warnings().is_empty() && solution(&system).l2_error(|_| 3.0) < 1e-12);
}

#[test]
fn a_free_surface_hides_no_interface() {
    let mesh = open("sliver-interface.msh").unwrap().with_free_surface(|_| true);
    let system = bare(&assembler(), &mesh);
    assert!(system.warnings().iter().any(|warning| matches!(warning, Warning::OpenInterface { .. })));
}

#[test]
fn a_collar_grows_around_a_crack() {
    let file = gmsh::File::open(data("flawed/crack-grow.msh")).unwrap();
    let [welded, cracked] =
        [true, false].map(|weld| file.clone().weld(weld).mesh().unwrap().grow_collar(0.25).unwrap());
    assert_eq!(cracked.cell_count(), welded.cell_count());
    assert!(bare(&assembler(), &cracked).load.len() > bare(&assembler(), &welded).load.len());
    assert!(l2_error(&assembler(), &cracked, &polynomial(Shape::Cubic)) < 5e-3);

    // A crack from the left side to the middle, and one through the whole square. Their mouths are held.
    for (end, doubled) in [(0.5, 2), (2.0, 5)] {
        let square = slit(&Mesh::<2>::unit_grid(4, 0.25).unwrap(), |p| p.y == 0.5 && p.x < end);
        let system = bare(&assembler(), &square.grow_collar(0.25).unwrap());
        assert_eq!(system.load.len(), 5 * 5 + doubled);
    }
}
