//! `framewright simulate`

use super::Failure;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Result<(), Failure> {
    Err(Failure::Said("`simulate` is not built yet".into()))
}
