#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    framewright::cli::run()
}

#[cfg(target_arch = "wasm32")]
fn main() {
    framewright::web::start();
}
