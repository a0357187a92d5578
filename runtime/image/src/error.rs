//! Why an image cannot run.

/// A fault of an image, with its remedy.
#[derive(Debug)]
pub struct ImageError {
    /// The rest of a sentence that begins with the image's name, such as "is empty".
    pub problem: String,
    /// What the user can do about it.
    pub fix: String,
}

impl ImageError {
    /// An error with this problem and this remedy.
    pub fn new(problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { problem: problem.into(), fix: fix.into() }
    }

    /// The image is malformed, or uses a feature of WebAssembly that no partition may use.
    pub fn invalid(error: impl std::fmt::Display) -> Self {
        Self::new(
            format!("is not WebAssembly that wasm653 can run: {error:#}"),
            "build it again, for wasm32 and with no feature beyond WebAssembly 3.0",
        )
    }
}

impl From<wasmparser::BinaryReaderError> for ImageError {
    fn from(error: wasmparser::BinaryReaderError) -> Self {
        Self::invalid(error)
    }
}

impl From<wasm_encoder::reencode::Error> for ImageError {
    fn from(error: wasm_encoder::reencode::Error) -> Self {
        Self::invalid(error)
    }
}
