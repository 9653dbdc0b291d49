//! The `turncoat` command line.
