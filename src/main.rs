#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    framewright::cli::run()
}

#[cfg(target_arch = "wasm32")]
fn main() {
    use framewright::web::deferred::{PARTS, Parts};
    use wasm_split_helpers::{SplitLoaderError, wasm_split};

    /// The one place where the build cuts the Wasm in two.
    #[wasm_split(deferred, fallible)]
    fn parts() -> Result<&'static Parts, SplitLoaderError> {
        Ok(&PARTS)
    }

    framewright::web::start(|| Box::pin(async { parts().await.ok() }));
}
