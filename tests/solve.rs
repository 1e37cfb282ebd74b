//! The `solve` example, run as a program. `cargo test` builds it.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

fn run(flags: &str, out: Option<&Path>) -> Output {
    let program = std::env::current_exe().unwrap().with_file_name("..").join("examples/solve");
    let mut command = Command::new(program);
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data")).args(flags.split_whitespace());
    command
        .args(out.iter().flat_map(|out| [Path::new("--out"), out]))
        .output()
        .expect("`cargo build --examples` has run")
}

fn json(flags: &str) -> String {
    let output = run(&format!("{flags} --json"), None);
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        text.starts_with('{') && text.ends_with("}\n"),
        "{flags}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    text
}

fn value(json: &str, key: &str) -> f64 {
    json.split(&format!("\"{key}\": ")).nth(1).unwrap().split([',', '}']).next().unwrap().parse().unwrap()
}

fn report(flags: &str, key: &str) -> f64 {
    value(&json(flags), key)
}

fn directory(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&path);
    path
}

#[test]
fn an_abaqus_deck_is_a_mesh() {
    let nodes: String = (0..=12).map(|node| format!("{}, {}\n", node + 1, f64::from(node) / 10.0)).collect();
    let lines: String = (1..=12).map(|cell| format!("{cell}, {cell}, {}\n", cell + 1)).collect();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rod.inp");
    fs::write(&path, format!("*Node\n{nodes}*Element, type=T2D2\n{lines}*Elset, elset=Collar\n1, 12\n"))
        .unwrap();
    let json = json(&format!("--mesh {} --horizon 0.1 --problem linear", path.display()));
    assert!(value(&json, "unknowns") == 9.0 && value(&json, "l2_error") < 1e-9);
}

#[test]
fn the_flags_choose_the_problem() {
    assert_eq!(report("", "unknowns"), 39.0 * 39.0);
    assert!((report("--grid 20 --ball nocaps --rules paper", "l2_error") / 3.7972e-3 - 1.0).abs() < 0.01);
    assert!(
        report(
            "--mesh disc.msh --horizon 0.25 --collar 2 --method facets --kernel fractional:0.3 --problem linear",
            "l2_error"
        ) < 1e-9
    );
    assert!(report("--mesh refused/no-groups.msh --grow-collar --horizon 0.2", "l2_error") < 6e-3);
    assert!(report("--dim 1 --space p2 --kernel gaussian --problem wave --threads 1", "l2_error") < 3e-5);
    assert_eq!(
        report(
            "--dim 3 --grid 3 --horizon 0.3 --kernel bond --ball shifted+barycenter --rules gauss7",
            "unknowns"
        ),
        24.0
    );
    assert!((report("--operator fft", "l2_error") / report("", "l2_error") - 1.0).abs() < 1e-8);
}

#[test]
fn it_writes_its_files() {
    for (flags, header, rows) in [("--dim 1", "x,u", 39), ("--grid 10 --kernel bond", "x,y,component,u", 162)]
    {
        let out = directory("written");
        assert!(run(flags, Some(&out)).status.success());
        let nodes = fs::read_to_string(out.join("nodes.csv")).unwrap();
        assert_eq!((nodes.lines().next(), nodes.lines().count()), (Some(header), rows + 1));
        assert!(fs::read(out.join("solution.png")).unwrap().starts_with(b"\x89PNG"));
        assert_eq!(fs::read_dir(&out).unwrap().count(), 5);
    }
}

#[test]
fn bad_input_gets_a_message_and_no_file() {
    let cases = [
        ("--horizon -1", "positive and finite"),
        ("--horizon 100", "over the limit"),
        ("--mesh square-18k.msh --horizon 100", "the collar is"),
        ("--mesh refused/cut-short.msh", "cut short"),
        ("--mesh disc.msh --collar rim", "\"collar\" (tag 2)"),
        ("--mesh flawed/hole.msh --horizon 0.25", "--free-surface"),
        ("--mesh flawed/only-curves.msh", "Physical Surface"),
        ("--mesh disc-unglued.msh --no-weld --horizon 0.25 --kernel fractional:0.75", "infinite energy"),
        ("--ball round", "choose among"),
        ("--kernel fractional:1.5", "between 0 and 1"),
        ("--kernel bond --method facets", "cell assembler"),
        ("--mesh disc.msh --operator fft --kernel bond", "CSR"),
        ("--mesh disc.msh --operator fft --space p2", "P1"),
        ("--dim 4", "--dim"),
        ("--kernel lps:-2", "Poisson's ratio"),
        ("--kernel lps:0.3 --method facets", "cell assembler"),
        ("--kernel lps:0.3 --operator fft", "CSR"),
        ("--mesh disc.msh --horizon 0.25 --kernel lps:0.3", "needs 0.5"),
        ("--mesh disc.msh --horizon 0.25 --crack slit", "no group of facets"),
        ("--horizon inf --problem unit", "does not decay"),
        ("--horizon inf --problem unit --kernel gaussian", "does not decay"),
        ("--horizon inf --problem unit --kernel bond", "does not decay"),
        ("--horizon inf --problem unit --kernel fractional:1", "between 0 and 1"),
        ("--horizon inf --problem unit --kernel fractional:0.5 --method cells", "Assembler::facets"),
        ("--horizon inf --problem unit --kernel fractional:0.5 --ball nocaps", "Assembler::facets"),
        ("--horizon inf --problem unit --kernel fractional:0.5 --free-surface", "free surface"),
        ("--horizon inf --problem unit --kernel fractional:0.5 --grid 200", "Assembler::fft"),
        ("--horizon inf --kernel fractional:0.5 --grid 8", "jumps"),
        ("--horizon inf --kernel fractional:0.5 --grid 8 --problem wave", "jumps"),
    ];
    for (flags, phrase) in cases {
        let out = directory("refused");
        let output = run(flags, Some(&out));
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && message.contains(phrase),
            "{flags}: {message}"
        );
        assert!(output.stdout.is_empty() && !out.exists());
    }
}

/// The release's results on its own flags. Rules that the library chooses may change, within 1% of the error.
#[test]
fn the_flags_of_the_release_give_its_results() {
    for row in include_str!("data/reference/release.csv").lines().skip(1) {
        let [flags, unknowns, error] = row.split(';').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let json = json(flags);
        let tolerance = if flags.contains("--rules") { 1e-7 } else { 1e-2 };
        let ratio = value(&json, "l2_error") / error.parse::<f64>().unwrap();
        assert!((ratio - 1.0).abs() < tolerance, "{flags}: {ratio}");
        assert_eq!(value(&json, "unknowns"), unknowns.parse::<f64>().unwrap(), "{flags}");
        for key in ["nonzeros", "assembly_seconds", "solve_seconds"] {
            assert!(value(&json, key) > 0.0);
        }
    }
}

#[test]
fn a_free_surface_leaves_the_solution_unknown() {
    assert!(json("--mesh flawed/hole.msh --horizon 0.25 --free-surface").contains("\"l2_error\": null"));
    assert_eq!(report("--grid 10 --free-surface", "l2_error"), report("--grid 10", "l2_error"));
}

#[test]
fn the_fft_operator_takes_any_mesh() {
    let flags = "--mesh square-18k.msh --operator fft";
    let json = json(flags);
    assert!((value(&json, "l2_error") / report("--mesh square-18k.msh", "l2_error") - 1.0).abs() < 0.1);
    assert!((10.0..60.0).contains(&value(&json, "iterations")) && value(&json, "nonzeros") == 0.0);
    let out = directory("with no matrix");
    assert!(run(flags, Some(&out)).status.success() && !out.join("matrix.mtx").exists());
    assert_eq!(fs::read_dir(&out).unwrap().count(), 4);
}

#[test]
fn with_no_horizon_the_collar_is_optional() {
    for (mesh, unknowns) in [("--grid 10", 81.0), ("--mesh disc.msh", 62.0), ("--dim 1", 39.0)] {
        for operator in ["csr", "fft", "hierarchical"] {
            let json = json(&format!(
                "{mesh} --horizon inf --kernel fractional:0.3 --problem unit --operator {operator}"
            ));
            assert!(value(&json, "unknowns") == unknowns && json.contains("\"l2_error\": null"), "{json}");
        }
    }
    assert!(
        report(
            "--mesh refused/no-groups.msh --horizon inf --kernel fractional:0.3 --problem unit",
            "unknowns"
        ) > 0.0
    );
}

#[test]
fn the_solid_converges_on_its_problems() {
    for problem in ["cubic", "wave"] {
        let error = |cells| {
            report(&format!("--kernel lps:0.4 --horizon 0.2 --problem {problem} --grid {cells}"), "l2_error")
        };
        assert!((3.5..5.0).contains(&(error(10) / error(20))), "{problem}");
    }
}

#[test]
fn a_crack_doubles_its_nodes_and_leaves_the_solution_unknown() {
    let flags = "--mesh cracked.msh --horizon 0.15 --kernel lps:0.3 --collar grip --free-surface";
    let cracked = json(&format!("{flags} --crack crack"));
    assert!(
        cracked.contains("\"l2_error\": null") && value(&cracked, "unknowns") > report(flags, "unknowns")
    );
}
