//! Gmsh files as users have them.

use nonlocal_fem::{Warning, prelude::*};
use proptest::prelude::*;

use crate::{problem::Shape, recipes::Rules, support::*};

fn assembler() -> Assembler<'static, 2> {
    Rules::Gauss7.apply(Assembler::new(kernel("constant", 0.25)))
}

fn forms() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> =
        std::fs::read_dir(data("same")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn parse<const D: usize>(text: impl AsRef<[u8]>) -> Result<Mesh<D>, Error> {
    gmsh::File::parse(text.as_ref(), "test.msh")?.mesh()
}

/// A version 2.2 file, from elements as their type, group and nodes.
fn file(nodes: &[[f64; 3]], elements: &[(u32, u32, Vec<usize>)]) -> String {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.len());
    text.extend(nodes.iter().enumerate().map(|(tag, [x, y, z])| format!("{} {x} {y} {z}\n", tag + 1)));
    text += &format!("$EndNodes\n$Elements\n{}\n", elements.len());
    for (kind, group, nodes) in elements {
        text += &format!(
            "1 {kind} 2 {group} 1{}\n",
            nodes.iter().map(|node| format!(" {}", node + 1)).collect::<String>()
        );
    }
    text + "$EndElements\n"
}

#[test]
fn twelve_forms_give_one_system() {
    assert_eq!(forms().len(), 12);
    for bytes in forms() {
        let system = bare(&assembler(), &parse(bytes).unwrap().with_collar("collar").unwrap());
        assert!(system.warnings().is_empty() && from_reference(&system, "gauss7-exactcaps") < 1e-9);
    }
}

#[test]
fn text_in_any_encoding_with_any_names_and_sections() {
    let text = std::fs::read_to_string(data("disc.msh")).unwrap().replace("\"collar\"", "\"côté $End, 2\"");
    let text = text.replace("$Nodes", "$Unheard\n$Nodes inside\n$EndUnheard\n$Nodes")
        + "$NodeData\n1\n\"u\"\n$EndNodeData";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|c| c as u8).collect();
    for bytes in [
        format!("\u{feff}{}", text.replace('\n', " \r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16,
        latin1,
    ] {
        let mesh = parse(bytes).unwrap().with_collar("côté $End, 2").unwrap();
        assert!(from_reference(&bare(&assembler(), &mesh), "gauss7-exactcaps") < 1e-9);
    }
}

#[test]
fn a_raised_plane_with_unused_nodes_and_a_collar_of_two_groups() {
    let disc = read::<2>("disc.msh");
    let nodes: Vec<_> = disc.nodes().iter().map(|p| [p.x, p.y, 7.5]).chain([[9.0; 3]]).collect();
    let group = |cell: usize| if disc.role(cell) == Role::Collar { 20 + cell as u32 % 2 } else { 0 };
    let cells: Vec<_> = (0..disc.cell_count())
        .map(|cell| (2, group(cell), disc.cell_nodes(cell).iter().map(|&node| node as usize).collect()))
        .collect();
    let mesh = parse(file(&nodes, &cells)).unwrap().with_collar([20, 21]).unwrap();
    assert!(from_reference(&bare(&assembler(), &mesh), "gauss7-exactcaps") < 1e-9);
}

#[test]
fn lines_make_a_1d_mesh() {
    let nodes = [0.0, 1.0, 2.0, 3.0, 4.0].map(|x| [x, 0.0, 0.0]);
    let text = file(
        &nodes,
        &[(15, 1, vec![0]), (1, 2, vec![1, 0]), (1, 1, vec![1, 2]), (1, 1, vec![2, 3]), (1, 2, vec![3, 4])],
    );
    let mesh = parse::<1>(&text).unwrap().with_collar(2).unwrap();
    assert_eq!(bare(&Assembler::new(kernel("constant", 1.0)), &mesh).points(), [Point1::new(2.0)]);
    refused(parse::<2>(text), &["dimension 1, not 2"]);
}

#[test]
fn mended_meshes_say_what_was_done() {
    let check = |name: &str, is_expected: fn(&Warning) -> bool| {
        let mesh = read::<2>(name);
        let facets = Assembler::facets(kernel("constant", 0.25));
        for system in [bare(&assembler(), &mesh), bare(&facets, &mesh)] {
            assert!(
                matches!(system.warnings(), [warning] if is_expected(warning)),
                "{name}: {:?}",
                system.warnings()
            );
        }
        assert!(l2_error(&assembler(), &mesh, &polynomial(Shape::Cubic)) < 5e-3);
        assert!(l2_error(&facets, &mesh, &polynomial(Shape::Linear)) < 1e-9);
    };
    check("disc-unglued.msh", |warning| matches!(warning, Warning::Welded { nodes: 27, .. }));
    check("disc-quads.msh", |warning| matches!(warning, Warning::Split { .. }));
    check("disc-nominal-collar.msh", |warning| matches!(warning, Warning::SaggingCollar { .. }));
}

#[test]
fn a_crack_stays_if_welding_is_off() {
    let cracked: Mesh<2> = gmsh::File::open(data("disc-unglued.msh"))
        .unwrap()
        .weld(false)
        .mesh()
        .unwrap()
        .with_collar(2)
        .unwrap();
    let unknowns = |mesh: &Mesh<2>| bare(&assembler(), mesh).points().len();
    assert_eq!(unknowns(&cracked), unknowns(&read("disc-unglued.msh")) + 27);
}

proptest! {
    #![proptest_config(seeded(20))]

    /// A mesh that does not conform has exposed facets inside it, which fail the check of the collar.
    #[test]
    fn hexahedra_and_prisms_split_into_a_mesh_that_conforms(
        order in Just((0..125).collect::<Vec<usize>>()).prop_shuffle(),
        prisms: [bool; 16],
    ) {
        let mut nodes = [[0.0; 3]; 125];
        (0..125).for_each(|node| nodes[order[node]] = [node % 5, node / 5 % 5, node / 25].map(|i| i as f64));
        let mut elements = Vec::new();
        for (i, j, k) in (0..64).map(|cube| (cube % 4, cube / 4 % 4, cube / 16)) {
            let group = if [i, j, k].iter().all(|index| (1..3).contains(index)) { 1 } else { 2 };
            let column = |base: &[usize]| {
                [0, 25]
                    .iter()
                    .flat_map(|up| base.iter().map(move |step| up + step))
                    .map(|step| order[i + 5 * j + 25 * k + step])
                    .collect()
            };
            match prisms[i + 4 * j] {
                true => elements.extend([(6, group, column(&[0, 1, 6])), (6, group, column(&[0, 6, 5]))]),
                false => elements.push((5, group, column(&[0, 1, 6, 5]))),
            }
        }
        let mesh = parse::<3>(file(&nodes, &elements))?.with_collar(2)?;
        prop_assert!((mesh.cells().map(|cell| cell.volume()).sum::<f64>() - 64.0).abs() < 1e-12);
        prop_assert!(
            l2_error(
                &Assembler::facets(kernel("constant", 1.0)).tolerance(1e-2),
                &mesh,
                &polynomial(Shape::Linear)
            ) < 1e-9
        );
    }
}

#[test]
fn refused_files_name_cause_place_and_fix() {
    let attempt = |name: &str| {
        try_bare(&assembler(), &gmsh::read(data(&format!("refused/{name}.msh")))?.with_collar("collar")?)
    };
    refused(attempt("thin-collar"), &["wide at (", "needs 0.25", "widen"]);
    refused(attempt("no-groups"), &["no physical groups", "Define them"]);
    refused(
        attempt("nonmatching-interface"),
        &["do not match across the interface at (", "mesh both sides together"],
    );
    refused(attempt("cut-short"), &["cut-short.msh, line", "cut short", "save it again"]);
    refused(attempt("absent"), &["cannot read", "absent.msh"]);

    refused(
        parse::<2>("SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};"),
        &["geometry script", "gmsh -2"],
    );
    refused(parse::<2>("# vtk DataFile Version 2.0\n"), &["not a Gmsh mesh", "convert"]);
    refused(parse::<2>(""), &["empty"]);
    refused(parse::<2>("$MeshFormat\n3 0 8\n$EndMeshFormat\n"), &["version \"3\"", "msh41"]);
    refused(
        parse::<2>(file(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 1.0]], &[(2, 1, vec![0, 1, 2])])),
        &["z runs from 0 to 1"],
    );
    refused(parse::<2>(file(&[[0.0; 3]], &[(2, 1, vec![0, 1, 2])])), &["line 10", "node 2"]);
    refused(
        parse::<2>("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000\n1 0 0 0\n$EndNodes\n"),
        &["less than it claims"],
    );
    refused(
        parse::<2>("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1000000000 1 2\n2 1 0 1000000000\n1\n"),
        &["claims more"],
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// A mutated file is refused with a message, or gives a mesh of sound cells.
    #[test]
    fn mutated_files_never_panic(
        form in 0..12_usize,
        edits in prop::collection::vec((0.0..1.0_f64, 0..5, any::<u8>()), 1..4),
    ) {
        const WORDS: [&str; 8] =
            ["0", "-1", "18446744073709551615", "2147483647", "1e308", "nan", "\n$EndNodes\n", "\n"];
        let mut bytes = forms().swap_remove(form);
        for (place, kind, byte) in edits {
            // Most of the structure is near the start.
            let at = (place.powi(2) * bytes.len() as f64) as usize;
            let end = bytes.len().min(at + 1);
            match kind {
                0 => drop(bytes.splice(at..end, [byte])),
                1 => drop(bytes.splice(at..end, [b'0' + byte % 10])),
                2 => drop(bytes.splice(at..end, WORDS[usize::from(byte) % 8].bytes())),
                3 => drop(bytes.drain(at..bytes.len().min(at + usize::from(byte)))),
                _ => bytes.truncate(at),
            }
        }
        match parse::<2>(bytes).and_then(|mesh| try_bare(&assembler(), &mesh.with_collar(2)?)) {
            Ok(system) => prop_assert!(system.matrix.data().iter().all(|entry| entry.is_finite())),
            Err(error) => prop_assert!(error.to_string().len() > 20),
        }
    }
}
