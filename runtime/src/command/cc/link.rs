//! Stands in for clang's linker, and links the runtime into the image.
//!
//! Clang takes a linker only as the path of a program, and Zig's is a subcommand. So clang is given
//! this executable, and a variable of the environment tells it that it has been called for that.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitCode, Output};

use anyhow::{Context, Result};
use wasm653_internal_guest_sdk::C;

use super::cxx_library::{self, Exceptions};
use super::sysroot::Sysroot;
use super::zig::{self, Zig};

/// Holds the path of Zig.
const ZIG_VARIABLE: &str = "WASM653_LINK_WITH";
/// Is set for a program in C++, and says whether that has exceptions.
const EXCEPTIONS_VARIABLE: &str = "WASM653_LINK_EXCEPTIONS";

/// They come before the user's options, which can therefore override them.
const OPTIONS: &[&str] = &[
    // The limit is left to the partition's `memory`.
    "--max-memory=4294967296",
    // Main's stack then lies below all data, and cannot grow into any.
    "--stack-first",
    "-zstack-size=65536",
    // wasm-opt needs this section, and drops the entry points unless their table is exported.
    "--keep-section=target_features",
    "--export-table",
];

/// What the loader must find in an image. Unlike names, exports outlive stripping and wasm-opt.
const EXPORTS: &[&str] = &[
    "__wasm653_constants",
    "__wasm653_variables",
    "__stack_pointer",
    "__stack_low",
    "__stack_high",
    "__data_end",
    "__heap_base",
    "__tls_base",
    "__tls_size",
    "__tls_align",
    "__wasm_init_tls",
];

/// Options of GNU's linker that makefiles have, and that mean nothing for an image. This linker
/// searches all archives for every symbol, and there are no shared libraries.
const IGNORED: &[&str] =
    &["--start-group", "--end-group", "-(", "-)", "--as-needed", "--no-as-needed"];

/// Makes this executable the linker of a clang. `exceptions` is `None` for a program in C.
pub fn take_over(clang: &mut Command, zig: &Zig, exceptions: Option<Exceptions>) -> Result<()> {
    let this = env::current_exe().context("cannot find wasm653's own executable")?;
    clang.arg(zig::joined("-fuse-ld=", &this)).env(ZIG_VARIABLE, &zig.executable);
    clang.envs(exceptions.map(|it| (EXCEPTIONS_VARIABLE, format!("{it:?}"))));
    Ok(())
}

/// Links, if that is what this process was started for.
pub fn run_if_asked() -> Option<Result<ExitCode>> {
    let zig = env::var_os(ZIG_VARIABLE)?;
    let exceptions = [Exceptions::On, Exceptions::Off]
        .into_iter()
        .find(|it| env::var(EXCEPTIONS_VARIABLE) == Ok(format!("{it:?}")));
    let mut arguments: Vec<OsString> = env::args_os().skip(1).collect();
    arguments.retain(|argument| !IGNORED.iter().any(|it| argument == it));
    // The runtime's `profile.c` stands in for this library.
    arguments.retain(|argument| !Path::new(argument).ends_with("libclang_rt.profile.a"));
    Some(Zig::at(zig.as_ref()).and_then(|zig| link(&zig, exceptions, arguments)))
}

/// Tries each form of main. If the program has none of them, the usual one gives the message.
fn link(
    zig: &Zig,
    exceptions: Option<Exceptions>,
    mut arguments: Vec<OsString>,
) -> Result<ExitCode> {
    // Objects that are only joined into one get the runtime when that one is linked.
    if arguments.iter().any(|it| it == "-r" || it == "--relocatable") {
        arguments.retain(|it| it != "--shared-memory");
        return finish(&zig::output(zig.tool("wasm-ld").args(arguments))?);
    }
    let sysroot = Sysroot::of(zig)?;
    sysroot.ensure_built()?;
    if let Some(exceptions) = exceptions {
        arguments.push(zig::joined("-L", &cxx_library::folder(&sysroot, exceptions)?));
        arguments.extend(exceptions.linker_options().into_iter().map(OsString::from));
        arguments.extend((exceptions == Exceptions::On).then(|| sysroot.exception_tag().into()));
    }
    let attempt = |caller_of_main: &Path| {
        let mut linker = zig.tool("wasm-ld");
        linker.args(OPTIONS).args(EXPORTS.iter().map(|name| format!("--export={name}")));
        linker.args(wrapped_functions().iter().map(|name| format!("--wrap={name}")));
        // The part of the C library that is written in Zig is an archive of its own.
        zig::output(
            linker.args(sysroot.runtime()).arg(caller_of_main).args(&arguments).arg("-lzigc"),
        )
    };
    let callers: Vec<_> = sysroot.callers_of_main().collect();
    for caller in &callers {
        let output = attempt(caller)?;
        if !is_about_main(&output) {
            return finish(&output);
        }
    }
    finish(&attempt(&callers[0])?)
}

/// Each function for which the runtime defines a `__wrap_`.
fn wrapped_functions() -> BTreeSet<&'static str> {
    let sources = C.get_dir("runtime").into_iter().flat_map(|folder| folder.files());
    let code = sources.filter_map(|file| file.contents_utf8()).flat_map(str::lines);
    code.filter(|line| !line.starts_with(" *"))
        .flat_map(|line| line.split(|it: char| !it.is_ascii_alphanumeric() && it != '_'))
        .filter_map(|word| word.strip_prefix("__wrap_"))
        .collect()
}

/// Whether the linker says that main is missing, or is called with another type than it has.
fn is_about_main(output: &Output) -> bool {
    String::from_utf8_lossy(&output.stderr).lines().any(|line| {
        (line.contains("undefined symbol") || line.contains("signature mismatch"))
            && [": main", "__main_argc_argv"].iter().any(|name| line.ends_with(name))
    })
}

fn finish(output: &Output) -> Result<ExitCode> {
    io::stdout().write_all(&output.stdout)?;
    io::stderr().write_all(&output.stderr)?;
    Ok(zig::exit_code(output.status))
}
