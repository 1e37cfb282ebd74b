//! What the examples share.

#![allow(dead_code, reason = "each example uses a part")]

pub mod disc;
pub mod model;
pub mod picture;
pub mod problem;
pub mod recipes;

use std::{
    ops::ControlFlow,
    path::{Path, PathBuf},
    process::ExitCode,
    time::Instant,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Prints an error's message. `main` would put quotes around one that is a plain string.
pub fn exit_code(outcome: Outcome) -> ExitCode {
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            if let Some(nonlocal_fem::Error::ThinCollar { .. }) = error.downcast_ref() {
                eprintln!("(the flags are --grow-collar, --horizon and --free-surface)");
            }
            if error.to_string().contains("no horizon") {
                eprintln!("(the flags are --horizon, --kernel, --method, --operator and --problem unit)");
            }
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// A callback for `progress` that draws a bar for this `work`, if standard error is a terminal.
pub fn progress_bar(work: &'static str) -> impl Fn(f64) -> ControlFlow<()> + Send + Sync {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent}%, {eta} left")
        .expect("the template is valid");
    let bar =
        ProgressBar::new(1000).with_style(style).with_prefix(work).with_finish(ProgressFinish::AndClear);
    move |done| {
        if done < 1.0 {
            bar.set_position((1000.0 * done) as u64)
        } else {
            bar.finish_and_clear()
        }
        ControlFlow::Continue(())
    }
}

/// The result of `work`, and the seconds that it took.
pub fn timed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<(T, f64), E> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

/// The path of `name` in `directory`, which is made if it is missing.
pub fn file_in(directory: &Path, name: &str) -> Outcome<PathBuf> {
    std::fs::create_dir_all(directory)
        .map_err(|error| format!("cannot make the directory {}: {error}", directory.display()))?;
    Ok(directory.join(name))
}

/// The flags of the examples that only draw.
#[derive(clap::Parser)]
#[command(about = None)]
pub struct Output {
    /// Where to write the pictures
    #[arg(long, value_name = "DIR", default_value = "out")]
    pub out: PathBuf,
}
