//! Files that the user names, or `-` for standard input.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use turncoat::{Error, Protocol, Scenario, limits};

use crate::console::is_standard;

pub fn scenario<P: Protocol>(path: &Path) -> Result<Scenario<P>, Error> {
    Scenario::parse(bytes(path)?).map_err(|error| about(path, error))
}

/// Reads no more than the limit on file size, so an endless stream is refused too.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let limit = limits::FILE_BYTES as u64;
    let too_large =
        || io::Error::other(format!("the file is larger than the limit of {} MiB", limit >> 20));
    let read = || {
        let source: Box<dyn Read> = match is_standard(path) {
            true => Box::new(io::stdin()),
            false if path.metadata()?.len() > limit => return Err(too_large()),
            false => Box::new(File::open(path)?),
        };
        let mut bytes = Vec::new();
        let length = source.take(limit + 1).read_to_end(&mut bytes)? as u64;
        if length > limit { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| about(path, error))
}

fn about(path: &Path, cause: impl Display) -> Error {
    match is_standard(path) {
        true => Error::new(format!("standard input: {cause}")),
        false => Error::new(format!("{}: {cause}", path.display())),
    }
}
