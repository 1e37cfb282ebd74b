//! Files that are not Gmsh meshes, and how to get one from them.
//!
//! Every command here names its output. Gmsh's default is the input's name with `.msh`, which
//! may be the input.

use std::path::Path;

use crate::io::text::quoted;

/// For the versions that Gmsh reads and this reader does not.
pub(super) const CONVERT_WITH_GMSH: &str = "convert it with `gmsh FILE -save -format msh41 -o NEW.msh`";

/// The first bytes of an archive, and its kind.
const ARCHIVES: [(&[u8], &str); 5] = [
    (b"\x1f\x8b", "gzip"),
    (b"PK\x03\x04", "zip"),
    (b"BZh", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
];

/// What the file is, and what to do.
pub(super) fn explain(bytes: &[u8], first_line: &str, path: &Path) -> String {
    let starts_with = |words: &[&str]| words.iter().any(|word| first_line.starts_with(word));
    let is_script = starts_with(&["//", "/*", "Point", "SetFactory", "Merge"])
        || path.extension().is_some_and(|extension| extension == "geo");

    if let Some((_, kind)) = ARCHIVES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        format!("this is a {kind} archive: unpack it first")
    } else if is_script {
        "this is a Gmsh geometry script, not a mesh: make one with `gmsh -2 FILE -o NEW.msh`, or -3 for a solid"
            .into()
    } else if starts_with(&["(0 ", "(1 ", "(2 ", "(10 "]) {
        "this is an ANSYS Fluent mesh, not a Gmsh mesh. meshio writes that for a name that ends in .msh, \
         and drops the groups: write it again with `meshio.write(\"NEW.msh\", mesh, file_format=\"gmsh22\")`"
            .into()
    } else if starts_with(&["*"]) {
        "this is an Abaqus deck, not a Gmsh mesh: give it a name that ends in .inp, and in Rust use `abaqus::read`".into()
    } else if starts_with(&["$NOD"]) {
        format!("version 1 is not read: {CONVERT_WITH_GMSH}")
    } else {
        format!(
            "this is not a Gmsh mesh, as it starts with {}: convert it with \
             `meshio convert FILE NEW.msh --output-format gmsh22`",
            quoted(first_line)
        )
    }
}
