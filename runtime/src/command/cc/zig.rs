//! Finds Zig, and runs the tools that it contains.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Output, Stdio};
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, bail, ensure};

/// How the versions begin whose libraries the runtime was written for.
const TESTED: &str = "0.17.";
/// The command that installs one of them.
const INSTALL: &str = "pip install ziglang==0.17.1";

/// An installation of Zig, as it describes itself.
pub struct Zig {
    /// The executable itself, and not a script that starts it.
    pub executable: PathBuf,
    pub version: String,
    /// The folder of the libraries' headers and sources.
    pub sources: PathBuf,
    /// The folder in which it keeps what it has built.
    pub cache: PathBuf,
}

impl Zig {
    /// The first installation of a tested version.
    ///
    /// Any other is refused. The runtime replaces parts of the C library, and with another library
    /// it could leave one unprotected without anybody noticing.
    pub fn find() -> Result<Self> {
        let mut other = None;
        for zig in candidates().into_iter().filter_map(Self::ask) {
            if zig.version.starts_with(TESTED) {
                return Ok(zig);
            }
            other.get_or_insert(zig);
        }
        let found = match other {
            Some(zig) => format!("{} is version {}", zig.executable.display(), zig.version),
            None => "there is no `zig` on the PATH, and Python has no `ziglang`".to_owned(),
        };
        bail!("this command needs Zig {TESTED}x, and {found}\ninstall it with: {INSTALL}")
    }

    /// The installation of an executable that has been found before.
    pub fn at(executable: &Path) -> Result<Self> {
        Self::ask(Command::new(executable))
            .with_context(|| format!("cannot run {}", executable.display()))
    }

    /// A command for one of the tools inside it, such as `clang`. A script that starts Zig may have
    /// chosen its cache, and the command does not go through that script.
    pub fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(&self.executable);
        command.arg(name).env("ZIG_GLOBAL_CACHE_DIR", &self.cache);
        command
    }

    fn ask(mut command: Command) -> Option<Self> {
        let answer = command.arg("env").stdin(Stdio::null()).output().ok()?.stdout;
        let answer = String::from_utf8(answer).ok()?;
        Some(Self {
            executable: std::path::absolute(field(&answer, "zig_exe")?).ok()?,
            version: field(&answer, "version")?,
            sources: std::path::absolute(field(&answer, "lib_dir")?).ok()?,
            cache: std::path::absolute(field(&answer, "global_cache_dir")?).ok()?,
        })
    }
}

/// The ways to start Zig. Our wheel may share a virtual environment with it that is not activated,
/// so the first is beside this executable.
fn candidates() -> Vec<Command> {
    let beside = std::env::current_exe().map(|it| it.with_file_name("python-zig"));
    let programs = beside.into_iter().chain(["zig", "python-zig"].map(PathBuf::from));
    let modules = ["python3", "python"].map(|python| {
        let mut command = Command::new(python);
        command.args(["-m", "ziglang"]);
        command
    });
    programs.map(Command::new).chain(modules).collect()
}

/// A text in what `zig env` prints: `.name = "text",`, or in older versions `"name": "text",`.
fn field(answer: &str, name: &str) -> Option<String> {
    let value = answer.lines().find_map(|line| {
        let (key, value) = line.split_once(['=', ':'])?;
        (key.trim_matches([' ', '.', '"']) == name).then_some(value)
    })?;
    let mut rest = value.trim().trim_end_matches(',').strip_prefix('"')?.strip_suffix('"')?.bytes();
    let mut text = Vec::new();
    while let Some(byte) = rest.next() {
        text.push(match if byte == b'\\' { (true, rest.next()?) } else { (false, byte) } {
            (true, b'x') => {
                u8::from_str_radix(str::from_utf8(&[rest.next()?, rest.next()?]).ok()?, 16).ok()?
            }
            (_, byte) => byte,
        });
    }
    String::from_utf8(text).ok()
}

/// Runs a tool, and gives what it printed.
pub fn output(command: &mut Command) -> Result<Output> {
    command.output().with_context(|| format!("cannot run {}", command.get_program().display()))
}

/// Runs a tool that must not fail, and gives its messages.
pub fn succeed(command: &mut Command) -> Result<String> {
    let output = output(command)?;
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    let errors = || log.lines().filter(|line| line.contains("error:")).collect::<Vec<_>>();
    ensure!(output.status.success(), "Zig failed ({})\n{}", output.status, errors().join("\n"));
    Ok(log)
}

/// Runs tools that must not fail, on all of the host's cores.
pub fn succeed_all(commands: Vec<Command>) -> Result<()> {
    let queue = Mutex::new(commands.into_iter());
    let next = || queue.lock().ok()?.next();
    let work = || std::iter::from_fn(next).try_for_each(|mut it| succeed(&mut it).map(drop));
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|it| it.join().expect("running a tool does not panic"))
    })
}

/// A tool's exit status as our own.
pub fn exit_code(status: ExitStatus) -> ExitCode {
    status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from)
}

/// An option that ends in a path.
pub fn joined(option: &str, path: &Path) -> OsString {
    [option.as_ref(), path.as_os_str()].into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::field;

    #[test]
    fn a_path_is_read_in_either_notation_with_its_escapes() {
        let answer = ".{\n    .lib_dir = \"C:\\\\Zo\\xc3\\xab\\'s\\\\lib\",\n}";
        assert_eq!(field(answer, "lib_dir").unwrap(), "C:\\Zoë's\\lib");
        assert_eq!(field("{\n \"version\": \"0.13.0\",\n}", "version").unwrap(), "0.13.0");
        assert_eq!(field(answer, "version"), None);
    }
}
