//! `cargo xtask verify` runs the exhaustive check of the kernel at its deep bound. It then plants
//! faults in copies of the kernel, one at a time, and fails unless the quick bound catches each.
//!
//! The kernel and the check depend on no other crate, so the copies are built with rustc alone.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{command, files, root, run, target};

/// A fault: in this file of the kernel, the first text is replaced by the second.
struct Planted {
    what: &'static str,
    file: &'static str,
    right: &'static str,
    wrong: &'static str,
}

const PLANTED: &[Planted] = &[
    Planted {
        what: "a service reschedules only its own core",
        file: "kernel.rs",
        right: "self.undecided |= partition.occupied;",
        wrong: "self.undecided |= CoreSet::of(self.selected);",
    },
    Planted {
        what: "no timer is set for a time-out",
        file: "kernel.rs",
        right: "alarm = alarm.min(self.partitions[partition.0].next_alarm());",
        wrong: "alarm = alarm.min(self.partitions[partition.0].deadlines.next());",
    },
    Planted {
        what: "SET_EVENT wakes only the first waiter",
        file: "services/event.rs",
        right: "while let Some(waiter)",
        wrong: "if let Some(waiter)",
    },
    Planted {
        what: "receiving from a full port does not wake the sender",
        file: "flow.rs",
        right: "while self.serve_receiver(index) || self.serve_sender(index) {}",
        wrong: "while self.serve_receiver(index) {}",
    },
    Planted {
        what: "a second core takes the preemption lock too",
        file: "services/process.rs",
        right: "Some(_) => return self.wait(Object::PreemptionLock, \"owned\", None, &[]),",
        wrong: "Some(_) => {}",
    },
    Planted {
        what: "a waiter is woken without being given the mutex",
        file: "partition/ownership.rs",
        right: "self.take(next, lock);",
        wrong: "self[next].take(lock, crate::Priority(50));",
    },
    Planted {
        what: "a new priority does not move a ready process",
        file: "partition/scheduler.rs",
        right: "if self[slot].lock().is_none() {",
        wrong: "if self[slot].lock().is_some() {",
    },
    Planted {
        what: "the error handler does not pause the other core",
        file: "partition/scheduler.rs",
        right: "!halted && !self.is_paused(core)",
        wrong: "!halted",
    },
    Planted {
        what: "a process that raised an error is never let go on",
        file: "health.rs",
        right: "scheduler.release_those_awaiting_handler();",
        wrong: "",
    },
];

const KERNEL: &str = "runtime/kernel";

pub fn run_all() -> Result<()> {
    let folder = target("verify")?;
    run(rustc(&folder, "3", "wasm653_internal_hw_model")
        .args(["--crate-type=lib", "hw-model/src/lib.rs"]))?;
    for planted in PLANTED {
        let output = build(&folder, Some(planted))?.arg("quick_bound").output()?;
        let text = String::from_utf8_lossy(&output.stdout);
        let finding = text.lines().find(|line| line.contains(", after ["));
        let finding = finding.with_context(|| format!("this was not caught: {}", planted.what))?;
        println!("planted: {}\n  caught: {finding}", planted.what);
    }
    run(build(&folder, None)?.args(["--include-ignored", "--nocapture", "--test-threads=1"]))
}

/// Builds the check against a copy of the kernel, and gives the command that runs it.
fn build(folder: &Path, planted: Option<&Planted>) -> Result<Command> {
    for file in files(KERNEL, "rs")? {
        let mut text = fs::read_to_string(root().join(&file))?;
        if let Some(planted) = planted.filter(|it| file.ends_with(Path::new("src").join(it.file))) {
            text = planted.apply(&text)?;
        }
        let copy = folder.join(file.strip_prefix(KERNEL)?);
        fs::create_dir_all(copy.parent().unwrap_or(folder))?;
        fs::write(copy, text)?;
    }
    let main = folder.join("tests/kernel/main.rs");
    fs::write(&main, "mod exhaustive;\nmod rig;\n")?;

    // A planted fault shows within a second, so there it is the build that has to be quick.
    let level = if planted.is_some() { "0" } else { "3" };
    let mut kernel = rustc(folder, level, "wasm653_internal_kernel");
    kernel.args(["--crate-type=lib", "--extern=wasm653_internal_hw_model"]);
    run(kernel.arg(folder.join("src/lib.rs")))?;
    run(rustc(folder, level, "check")
        .args(["--test", "--extern=wasm653_internal_kernel"])
        .arg(main))?;
    Ok(command(folder.join("check")))
}

fn rustc(folder: &Path, level: &str, name: &str) -> Command {
    let mut rustc = command("rustc");
    rustc.args(["--edition=2024", "-Awarnings", "-Cdebug-assertions", "--crate-name", name]);
    rustc.arg(format!("-Copt-level={level}")).arg("-L").arg(folder).arg("--out-dir").arg(folder);
    rustc
}

impl Planted {
    fn apply(&self, text: &str) -> Result<String> {
        let places = text.matches(self.right).count();
        ensure!(places == 1, "`{}` is {places} times in {}, and not once", self.right, self.file);
        Ok(text.replace(self.right, self.wrong))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_still_has_its_place_in_the_kernel() {
        for planted in PLANTED {
            let file = root().join(KERNEL).join("src").join(planted.file);
            planted.apply(&fs::read_to_string(file).unwrap()).unwrap();
        }
    }
}
