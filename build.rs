//! Tells the source whether it may be built without optimisation.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(unoptimized)");
    // Generic code is compiled in the user's crate, whose profile shows only in the debug assertions.
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level == "0")
        || std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some()
    {
        println!("cargo::rustc-cfg=unoptimized");
    }
}
