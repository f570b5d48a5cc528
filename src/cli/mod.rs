//! The `framewright` command: the page's engine, for scripts and CI.

mod check;
mod convert;
mod decode;
mod encode;
mod infer;
mod log;
mod protocol;
mod simulate;
mod text_file;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use crate::text::Text;

/// Decodes and composes the frames of binary serial protocols.
#[derive(Parser)]
#[command(name = "framewright", version)]
enum Command {
    /// Decode a capture or a log into rows
    Decode(decode::Arguments),
    /// Compose a frame, and print it as hex
    Encode(encode::Arguments),
    /// Validate a definition, and run its examples
    Check(check::Arguments),
    /// Play a protocol's device on a serial port or a TCP address
    Simulate(simulate::Arguments),
    /// Draft a definition from sample frames, one a line
    Infer(infer::Arguments),
    /// Convert a capture or a log to pcapng, CSV, JSON Lines or raw bytes
    Convert(convert::Arguments),
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{0}")]
    Said(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl From<Text> for Failure {
    fn from(text: Text) -> Self {
        Self::Said(text.to_string())
    }
}

pub fn run() -> ExitCode {
    let result = match Command::parse() {
        Command::Decode(arguments) => decode::run(&arguments),
        Command::Encode(arguments) => encode::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Infer(arguments) => infer::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has seen enough, as `head` does.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("framewright: {failure}");
            ExitCode::FAILURE
        }
    }
}
