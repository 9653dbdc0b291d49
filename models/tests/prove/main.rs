//! The SMT engine, through its public interface.

mod solver;
mod soundness;
mod verdicts;

use std::io::Write;

use turncoat::Config;
use turncoat_harness::Query;
use turncoat_models::{Proof, Prove};

const OUTCOMES: [&str; 4] = ["termination", "validity", "uniqueness", "order"];

fn prove(query: impl Into<Query>) -> Proof {
    Prove::new().run(query).unwrap()
}

fn repaired(n: usize, t: usize) -> Config {
    Config::new("log", n, t).edition("repaired")
}

/// Whether to leave the running test out.
fn lacks_solver() -> bool {
    if Prove::new().is_available() {
        return false;
    }
    assert!(std::env::var_os("TURNCOAT_REQUIRE_Z3").is_none(), "z3 is required, but missing");
    // Unlike `eprintln`, this is not captured.
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    writeln!(std::io::stderr(), "z3 is missing, so this was left out: {test}").ok();
    true
}
