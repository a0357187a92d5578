//! Tells what an image file is, and validates it. Everything else in this crate may assume that
//! the module it looks at is valid.

use std::borrow::Cow;

use wasmparser::{Parser, Validator, WasmFeatures};

use crate::error::ImageError;
use crate::limits::FEATURES;

/// A valid image in WebAssembly's binary form.
pub enum Binary<'a> {
    /// A core module, which is what most compilers write. Its processes share one memory.
    Module(Cow<'a, [u8]>),
    /// A component. Each of its processes has memories of its own.
    Component(Cow<'a, [u8]>),
}

impl<'a> Binary<'a> {
    /// Reads the contents of a `.wasm` or a `.wat` file.
    pub fn read(file: &'a [u8]) -> Result<Self, ImageError> {
        let wasm = binary_form(file)?;
        if Parser::is_component(&wasm) {
            validate(&wasm, FEATURES)?;
            return Ok(Self::Component(wasm));
        }
        // A 64-bit memory passes here, because the survey refuses it with better advice.
        validate(&wasm, FEATURES.union(WasmFeatures::MEMORY64))?;
        Ok(Self::Module(wasm))
    }
}

fn validate(wasm: &[u8], features: WasmFeatures) -> Result<(), ImageError> {
    let with = |features| Validator::new_with_features(features).validate_all(wasm);
    match with(features) {
        Ok(_) => Ok(()),
        Err(_) if with(features.union(WasmFeatures::LEGACY_EXCEPTIONS)).is_ok() => {
            Err(ImageError::new(
                "handles exceptions with the instructions of an early draft, not of the standard",
                "build it with `wasm653 c++`, or with clang's `-mllvm -wasm-use-legacy-eh=false`, \
                 or convert it with `wasm-opt --translate-to-exnref`",
            ))
        }
        Err(error) => Err(error.into()),
    }
}

fn binary_form(file: &[u8]) -> Result<Cow<'_, [u8]>, ImageError> {
    let native = |kind: &str| {
        let fix =
            "build it for WebAssembly: --target wasm32-wasip1 for Rust, --target=wasm32-wasi for C";
        Err(ImageError::new(format!("is a native {kind} executable, not WebAssembly"), fix))
    };
    let text = match file {
        [0, b'a', b's', b'm', ..] => return Ok(Cow::Borrowed(file)),
        [0x7f, b'E', b'L', b'F', ..] => return native("ELF"),
        [b'M', b'Z', ..] => return native("Windows"),
        [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..] | [0xca, 0xfe, 0xba, 0xbe, ..] => {
            return native("macOS");
        }
        _ => encoding_rs::UTF_8.decode(file).0,
    };
    if !text.trim_start().starts_with(['(', ';']) {
        let problem =
            if file.is_empty() { "is empty" } else { "is neither a wasm binary nor WAT text" };
        return Err(ImageError::new(problem, "name the .wasm file that the compiler wrote"));
    }
    let wasm = wat::parse_str(&text).map_err(|error| {
        ImageError::new(format!("is not valid WAT: {error}"), "correct the text")
    })?;
    Ok(Cow::Owned(wasm))
}
