//! `--storage`: what a folder keeps between runs, and what a kill or a bad disk does to that.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;
use wasm653::{Clock, Config, Fault, Module};

use crate::support::{builder, built_guest, printed, repository, run, wasm653};

const LOGBOOK: &str = "kept/.wasm653/logbooks/counter.counts.txt";

/// A folder with a configuration, in which the guest `counter` runs beside one that ticks.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        let bench = Self(TempDir::new().unwrap());
        fs::create_dir_all(bench.path("first/empty")).unwrap();
        fs::write(bench.path("first/readme"), "first").unwrap();
        let (counter, tick) = (built_guest("c_counter"), repository("partitions/wat/tick.wat"));
        let text = format!(
            "[module]\nhealth.power_fail = 'shutdown'\n\
             [[partition]]\nname = 'tick'\nimage = {tick:?}\nperiod = '20ms'\nduration = '5ms'\n\
             [[partition]]\nname = 'counter'\nimage = {counter:?}\nperiod = '20ms'\nduration = '10ms'\n\
             [[partition.logbook]]\nname = 'counts'\nmax_message_size = 4\n\
             max_logged_messages = 3\nmax_in_progress_messages = 1\n\
             [[volume]]\nname = 'data'\nsize = '1MiB'\nfrom = 'first'\n\
             access = {{ counter = 'read_write' }}"
        );
        fs::write(bench.path("module.toml"), text).unwrap();
        bench
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn module(&self, clock: Clock) -> anyhow::Result<Module> {
        let config = Config::load(self.path("module.toml"))?;
        builder(&config).clock(clock).storage(self.path("kept")).build()
    }

    fn command(&self) -> Command {
        let mut command = wasm653();
        command.current_dir(self.0.path()).args(["run", "module.toml", "--storage", "kept"]);
        command
    }

    /// The numbers that the counter finds in its file and in its logbook.
    fn found(&self) -> [u32; 2] {
        let mut module = self.module(Clock::Virtual).unwrap();
        module.run_frames(1).unwrap();
        let events = module.take_events();
        let line = printed(&events).into_iter().find_map(|it| it.strip_prefix("found ")).unwrap();
        let (appended, logged) = line.split_once(' ').unwrap();
        [appended, logged].map(|it| it.parse().unwrap())
    }

    #[track_caller]
    fn assert_refused(&self, words: &str) {
        let ran = run(self.command().args(["--frames", "1"]));
        assert!(ran.status == Some(2) && ran.stderr.contains(words), "{ran:?}");
    }
}

#[test]
fn a_folder_keeps_ordinary_files_and_a_logbook_between_runs() {
    let bench = Bench::new();
    assert_eq!(run(bench.command().args(["--frames", "10"])).status, Some(0));
    assert_eq!(fs::read_to_string(bench.path("kept/data/latest")).unwrap(), "10");
    assert!(bench.path("kept/data/empty").is_dir() && !bench.path("first/latest").exists());

    // `from` fills only a new volume, and the user's own changes count.
    fs::remove_file(bench.path("kept/data/readme")).unwrap();
    fs::write(bench.path("kept/data/all"), [0; 8]).unwrap();
    assert_eq!(bench.found(), [2, 10]);
    assert!(!bench.path("kept/data/readme").exists());
}

#[test]
fn a_folder_changes_no_event_on_the_virtual_clock() {
    let bench = Bench::new();
    let config = Config::load(bench.path("module.toml")).unwrap();
    let [kept, plain] = [bench.module(Clock::Virtual), builder(&config).build()].map(|module| {
        let mut module = module.unwrap();
        module.run_frames(5).unwrap();
        module.take_events()
    });
    assert!(kept == plain);
}

#[test]
fn the_counter_counts_on_a_core_of_its_own_on_both_clocks() {
    for clock in [Clock::Virtual, Clock::Real] {
        let bench = Bench::new();
        let text = fs::read_to_string(bench.path("module.toml")).unwrap();
        let text = text.replace("[module]", "[module]\ncores = 2").replace("'5ms'", "'15ms'");
        fs::write(bench.path("module.toml"), text).unwrap();
        let mut module = bench.module(clock).unwrap();
        while !printed(&module.take_events()).contains(&"engraved 3") {
            assert!(module.now().as_secs() < 60, "it never counted to 3");
            module.run_frames(1).unwrap();
        }
        module.finish().unwrap();
        assert!(bench.found().iter().all(|&it| it >= 3));
    }
}

#[test]
fn the_end_of_a_run_keeps_a_buffered_entry_and_a_power_failure_does_not() {
    for (fails, expected) in [(false, "01000000\n"), (true, "aborted\n")] {
        let bench = Bench::new();
        let mut module = bench.module(Clock::Virtual).unwrap();
        module.run_until(std::time::Duration::from_millis(14)).unwrap();
        if fails {
            module.inject(&Fault::PowerFail).unwrap();
        }
        module.finish().unwrap();
        let text = fs::read_to_string(bench.path(LOGBOOK)).unwrap();
        assert_eq!(text.split_once('\n').unwrap().1, expected);
    }
}

#[test]
fn a_kill_at_any_moment_loses_nothing_that_was_called_safe() {
    let (bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(15));
    for clock in ["virtual", "real"].repeat(4) {
        let mut command = bench.command();
        command.args(["--clock", clock, "--duration", "1h"]).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let (mut safe, mut left) = ([0_u32; 3], random.usize(3..20));
        for line in BufReader::new(child.stdout.take().unwrap()).split(b'\n') {
            let line = String::from_utf8(line.unwrap()).unwrap();
            for (word, safe) in ["appended ", "replaced ", "engraved "].iter().zip(&mut safe) {
                let Some(Ok(number)) = line.split_once(word).map(|it| it.1.parse::<u32>()) else {
                    continue;
                };
                *safe = number.max(*safe);
                left = left.saturating_sub(1);
            }
            if left == 0 {
                child.kill().unwrap();
            }
        }
        assert!(!child.wait().unwrap().success() && safe[2] > 0);
        let replaced: u32 =
            fs::read_to_string(bench.path("kept/data/latest")).unwrap().parse().unwrap();
        let [appended, engraved] = bench.found();
        let kept = [appended, replaced, engraved];
        assert!(kept.iter().zip(safe).all(|(&kept, safe)| kept >= safe), "{kept:?} {safe:?}");
    }
}

#[test]
fn a_second_run_is_refused_while_the_first_lasts() {
    let bench = Bench::new();
    let first = bench.module(Clock::Virtual).unwrap();
    bench.assert_refused("the storage folder kept is in use by another run");
    drop(first);
    assert_eq!(bench.found(), [0, 0]);
}

#[test]
fn what_does_not_fit_the_configuration_is_refused_and_left_as_it_is() {
    let header = "max_message_size = 4, max_logged_messages = 3\n";
    for (name, text, words) in [
        ("kept/.wasm653/version", "wasm653 storage 2\n", "has the form \"wasm653 storage 2\""),
        (LOGBOOK, &header.replace('3', "9"), "was written for"),
        (LOGBOOK, &format!("{header}01\n0102030405\n"), "line 3 of"),
        ("kept/data/big", &"x".repeat(1 << 20), "holds more than the 1MiB of the volume \"data\""),
    ] {
        let bench = Bench::new();
        drop(bench.module(Clock::Virtual).unwrap());
        fs::write(bench.path(name), text).unwrap();
        bench.assert_refused(words);
        assert!(fs::read_to_string(bench.path(name)).unwrap() == text);
    }
}

#[test]
fn a_folder_that_fills_a_volume_is_never_written() {
    let bench = Bench::new();
    let config = Config::load(bench.path("module.toml")).unwrap();
    let error = builder(&config).storage(bench.path("first/kept")).build().err().unwrap();
    assert!(error.to_string().contains("which is a volume's `from`"), "{error}");
    assert!(!bench.path("first/kept").exists());
}

#[test]
fn an_entry_that_a_kill_cut_short_is_aborted() {
    let bench = Bench::new();
    drop(bench.module(Clock::Virtual).unwrap());
    let header = fs::read_to_string(bench.path(LOGBOOK)).unwrap();
    fs::write(bench.path(LOGBOOK), format!("{header}07000000\n0800")).unwrap();
    assert_eq!(bench.found(), [0, 7]);
    assert!(fs::read_to_string(bench.path(LOGBOOK)).unwrap().contains("07000000\naborted\n"));
}

#[test]
fn a_folder_that_an_editor_or_git_has_saved_again_still_opens() {
    for (line_end, last) in [("\r\n", "\r\n"), (" \n", "\n\n \n"), ("\n\n", "\n "), ("\n", "")] {
        let bench = Bench::new();
        drop(bench.module(Clock::Virtual).unwrap());
        let header = fs::read_to_string(bench.path(LOGBOOK)).unwrap();
        let entries = [header.trim_end(), "aborted", "07000000"].join(line_end);
        fs::write(bench.path(LOGBOOK), entries + last).unwrap();
        fs::write(bench.path("kept/.wasm653/version"), format!("wasm653 storage 1{last}")).unwrap();
        assert_eq!(bench.found(), [0, 7]);
    }
}

#[cfg(target_os = "linux")]
mod bad_disks {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    /// Runs frames until the run fails. Gives the error, and what was printed.
    fn failure(module: &mut Module) -> (String, String) {
        let error = (0..3000).find_map(|_| module.run_frames(1).err()).expect("the run fails");
        (format!("{error:#}"), printed(&module.take_events()).join("\n"))
    }

    fn take_away(path: &Path) -> &Path {
        fs::remove_file(path).unwrap();
        path
    }

    #[test]
    fn a_full_disk_ends_the_run_before_the_guest_is_told_of_safety() {
        for clock in [Clock::Virtual, Clock::Real] {
            let bench = Bench::new();
            let mut module = bench.module(clock).unwrap();
            symlink("/dev/full", take_away(&bench.path(LOGBOOK))).unwrap();
            let (error, printed) = failure(&mut module);
            assert!(
                error.contains("counter.counts.txt") && error.contains("No space left"),
                "{error}"
            );
            assert!(printed.contains("replaced 1") && !printed.contains("engraved"), "{printed}");
        }
    }

    #[test]
    fn a_folder_that_cannot_be_written_is_refused() {
        let bench = Bench::new();
        fs::create_dir(bench.path("kept")).unwrap();
        fs::set_permissions(bench.path("kept"), fs::Permissions::from_mode(0o555)).unwrap();
        let mut command = bench.command();
        // Root may write anywhere, until it gives that right up.
        if tempfile::tempfile_in(bench.path("kept")).is_ok() {
            let plain = std::mem::replace(&mut command, Command::new("setpriv"));
            command.arg("--bounding-set=-dac_override").arg(plain.get_program());
            command.args(plain.get_args()).current_dir(bench.0.path());
            command.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
        }
        let ran = run(command.args(["--frames", "1"]));
        let words = "cannot write kept/.wasm653 in the storage folder: Permission denied";
        assert!(ran.status == Some(2) && ran.stderr.contains(words), "{ran:?}");
    }

    #[test]
    fn a_link_in_a_volume_is_not_followed() {
        let bench = Bench::new();
        symlink("../module.toml", bench.path("first/link")).unwrap();
        bench.assert_refused("link is neither a regular file nor a folder");
    }

    /// Opening a named pipe blocks until its other end is opened, as a disk might that hangs.
    #[test]
    fn a_disk_that_hangs_holds_up_no_other_partition() {
        let bench = Bench::new();
        let mut module = bench.module(Clock::Real).unwrap();
        let pipe = bench.path(LOGBOOK);
        assert!(Command::new("mkfifo").arg(take_away(&pipe)).status().unwrap().success());
        let mut lines = String::new();
        while lines.split_once("replaced 1").is_none_or(|it| it.1.matches("tick").count() < 10) {
            assert!(module.now().as_secs() < 60, "{lines}");
            module.run_frames(1).unwrap();
            lines.extend(printed(&module.take_events()));
        }
        let entry = fs::read_to_string(pipe).unwrap();
        assert!(entry == "01000000\n" && !lines.contains("engraved"), "{lines}");
    }
}
