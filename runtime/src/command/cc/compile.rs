//! Runs clang with the user's arguments, after those that make its output a partition.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::cxx_library::{self, Exceptions};
use super::link;
use super::sysroot::Sysroot;
use super::zig::{self, Zig};

#[derive(clap::Args)]
pub struct Args {
    /// Clang's options, and the sources, objects and archives
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

/// Which of the two commands was called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    C,
    Cxx,
}

pub fn run(Args { arguments }: Args, language: Language) -> Result<ExitCode> {
    let zig = Zig::find()?;
    let sysroot = Sysroot::of(&zig)?;
    // A question such as `--version` needs no library.
    if arguments.iter().any(|it| it == "-" || !it.as_encoded_bytes().starts_with(b"-")) {
        sysroot.ensure_built()?;
    }
    let has_cxx = language == Language::Cxx || arguments.iter().any(names_cxx);
    let exceptions = has_cxx.then(|| exceptions(&arguments));

    let mut clang = zig.tool("clang");
    if language == Language::Cxx {
        clang.arg("--driver-mode=g++");
    }
    // Each step uses only some of our options, which must not upset a build with `-Werror`.
    clang.arg("--start-no-unused-arguments").args(sysroot.options());
    if let Some(exceptions) = exceptions {
        clang.args(cxx_library::header_options(&zig)).args(exceptions.compiler_options());
    }
    // Clang would run wasm-opt if it came across one, and that drops the names that backtraces show.
    clang.arg("--no-wasm-opt");
    link::take_over(&mut clang, &zig, exceptions)?;
    clang.arg("--end-no-unused-arguments").args(arguments);
    let status = clang.status().with_context(|| format!("cannot run {}", zig.executable.display()));
    Ok(zig::exit_code(status?))
}

/// Whether an argument makes clang compile or link C++, even as a C compiler.
fn names_cxx(argument: &OsString) -> bool {
    let extension = Path::new(argument).extension().unwrap_or_default();
    ["c++", "-xc++", "c++-header", "-xc++-header", "-lc++", "-lstdc++"]
        .iter()
        .any(|it| argument == it)
        || ["cc", "cp", "cpp", "cxx", "c++", "C", "hpp"].iter().any(|it| extension == *it)
}

/// The last option about exceptions counts.
fn exceptions(arguments: &[OsString]) -> Exceptions {
    let choice = arguments.iter().rev().find_map(|argument| match argument.to_str()? {
        "-fno-exceptions" => Some(Exceptions::Off),
        "-fexceptions" | "-fwasm-exceptions" => Some(Exceptions::On),
        _ => None,
    });
    choice.unwrap_or(Exceptions::On)
}
