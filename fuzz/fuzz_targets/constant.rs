#![no_main]

use turncoat::{Config, renaming::Renaming};
use turncoat_harness::fuzz::{Case, init};

libfuzzer_sys::fuzz_target!(
    init: init::<Renaming>(Config::new("constant", 4, 1), "turncoat"),
    |case: Case| case.run()
);
