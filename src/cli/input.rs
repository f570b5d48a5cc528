//! Reads a file or the standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::Failure;

/// Reads `path`, where `-` is the standard input, and refuses more than `most` bytes.
pub fn read(path: &Path, most: usize) -> Result<Vec<u8>, Failure> {
    let failure = |cause: &dyn std::fmt::Display| Failure::Said(format!("{}: {cause}", path.display()));
    let too_large = || failure(&format!("larger than {} MiB, which is the limit", most >> 20));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(|error| failure(&error))?;
        if file.metadata().is_ok_and(|metadata| metadata.len() > most as u64) {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(most as u64 + 1).read_to_end(&mut bytes).map_err(|error| failure(&error))?;
    if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
}
