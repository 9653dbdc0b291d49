//! The renaming protocols use only what any user has: their source compiles outside the crate.

use turncoat::*;

#[path = "../src/renaming/mod.rs"]
#[allow(dead_code, unused_imports, reason = "what matters is that it compiles")]
mod renaming;

fn main() {
    assert_eq!(renaming::Renaming::catalog().protocols, ["log", "constant", "two-step"]);
}
