//! The options that look inside the partitions, and the inspectors that they add to a module.
//!
//! An option that can do nothing for any partition is an error before the run begins. One that can
//! do nothing for some of them says so.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use wasm653_internal_image::inspect::{Maps, Wanted};
use wasm653_internal_kernel::config::PartitionIndex;

use super::print::say;
use crate::cpu::Program;
use crate::inspect::{Coverage, Debugger, Listener, LlvmProfiles, Profiler};
use crate::output::{Files, Sink, Terminal, file_name};
use crate::{Config, Module};

#[derive(Args)]
#[command(next_help_heading = "Inside a partition")]
pub struct InspectionOptions {
    /// Wait for LLDB to connect, and let it debug this partition
    #[arg(long, value_name = "PARTITION")]
    debug: Option<String>,
    /// Wait on this port of 127.0.0.1, instead of one that is free
    #[arg(long, value_name = "N", requires = "debug")]
    debug_port: Option<u16>,
    /// Write how often each line, function and branch has run, in lcov's format
    #[arg(long, value_name = "FILE.info")]
    coverage: Option<PathBuf>,
    /// Write LLVM's raw profile of each partition that has clang's source-based coverage
    #[arg(long, value_name = "DIR")]
    profraw: Option<PathBuf>,
    /// Write where module time has gone, as folded stacks
    #[arg(long, value_name = "FILE.folded")]
    profile: Option<PathBuf>,
}

/// What those options have opened, until the module is built.
pub struct Inspection<'a> {
    config: &'a Config,
    debug: Option<(PartitionIndex, Listener)>,
    coverage: Option<Sink>,
    profraw: Option<&'a Path>,
    profile: Option<Sink>,
}

impl InspectionOptions {
    /// Opens the files and the port, so that a mistake shows before any image is compiled.
    pub fn open<'a>(
        &'a self,
        config: &'a Config,
        is_real: bool,
        files: &mut Files,
    ) -> Result<Inspection<'a>> {
        ensure!(
            !(is_real && config.kernel.cores > 1 && self.profile.is_some()),
            "with several cores --profile needs the virtual clock: on the real one it cannot look \
             into a process while another thread runs it"
        );
        let mut create = |option, path: &Option<PathBuf>| {
            path.as_ref().map(|it| files.create(option, it)).transpose()
        };
        Ok(Inspection {
            config,
            coverage: create("--coverage", &self.coverage)?,
            profraw: self.profraw.as_deref(),
            profile: create("--profile", &self.profile)?,
            debug: self
                .debug
                .as_ref()
                .map(|name| self.listen(config, name, is_real))
                .transpose()?,
        })
    }

    fn listen(
        &self,
        config: &Config,
        name: &str,
        is_real: bool,
    ) -> Result<(PartitionIndex, Listener)> {
        ensure!(
            !is_real,
            "--debug needs the virtual clock: the real one would not stand still at a breakpoint"
        );
        let (partition, port) = (config.find_partition(name)?, self.debug_port.unwrap_or(0));
        let listener = Listener::bind(port).map_err(|error| {
            anyhow!(
                "cannot wait for a debugger on port {port}: {error}\n\
                 give --debug-port another, or leave it out"
            )
        })?;
        Ok((partition, listener))
    }
}

impl Inspection<'_> {
    /// What is wanted of each partition's image.
    pub fn wanted(&self) -> Vec<Wanted> {
        let wanted = |index| Wanted {
            coverage: self.coverage.is_some(),
            llvm_profile: self.profraw.is_some(),
            profile: self.profile.is_some(),
            debug: self.debug.as_ref().is_some_and(|it| it.0 == PartitionIndex(index)),
        };
        (0..self.config.programs.len()).map(wanted).collect()
    }

    /// Adds the inspectors to a module whose images were loaded as [`wanted`](Self::wanted) says.
    pub fn attach(self, module: &mut Module, files: &mut Files, terminal: &Terminal) -> Result<()> {
        let (names, programs) = (Vec::from_iter(self.config.partition_names()), module.programs());
        let partitions = || names.iter().zip(programs.iter().map(|it| &**it));
        let warn = |option: &str, name: &str, problem: &str| {
            say(terminal, &format!("warning: {option}: the image of partition {name} {problem}"));
        };
        if let Some(sink) = self.coverage {
            let gaps = Vec::from_iter(
                partitions().filter_map(|(name, it)| Some((name, coverage_gap(it)?))),
            );
            if let Some((name, gap)) =
                gaps.first().filter(|_| !programs.iter().any(|it| has_lines(&it.maps)))
            {
                bail!("--coverage has nothing to count: the image of partition {name} {gap}");
            }
            gaps.into_iter().for_each(|(name, gap)| warn("--coverage", name, gap));
            module.add_inspector(Coverage::new(sink, terminal.clone()));
        }
        if let Some(folder) = self.profraw {
            let counted =
                partitions().enumerate().filter(|(_, (_, it))| it.maps.llvm_profile.is_some());
            let counted =
                Vec::from_iter(counted.map(|(index, (name, _))| (PartitionIndex(index), *name)));
            module.add_inspector(LlvmProfiles::new(create_profraws(folder, &counted, files)?));
            for (name, program) in partitions().filter(|(_, it)| it.maps.llvm_profile.is_none()) {
                let problem = match program.conventions() {
                    None => "is a component, and only a core module's counters can be read",
                    Some(_) => "has no counters of clang's source-based coverage, or is stripped",
                };
                warn("--profraw", name, problem);
            }
        }
        if let Some(sink) = self.profile {
            for (name, _) in partitions().filter(|(_, it)| it.conventions().is_none()) {
                warn("--profile", name, "is a component, so its functions are not told apart");
            }
            module.add_inspector(Profiler::new(sink, terminal.clone()));
        }
        if let Some((partition, listener)) = self.debug {
            let name = names[partition.0];
            let Some(map) = programs[partition.0].maps.debug.clone() else {
                bail!(
                    "--debug needs a core module, and the image of partition {name} is a component"
                );
            };
            if !map.functions.iter().any(|it| it.is_own) {
                warn("--debug", name, NO_DWARF);
            } else if map.lacks_variables {
                warn("--debug", name, "has DWARF that cannot be read, so LLDB will show no source");
            }
            say(terminal, &invitation(name, &listener)?);
            terminal.flush(None);
            let names = names.iter().map(|it| it.to_string()).collect();
            let debugger = Debugger::new(listener, partition, names, map, module, terminal.clone());
            module.add_inspector(debugger);
        }
        Ok(())
    }
}

const NO_DWARF: &str = "has no DWARF for code of its own: build it with -g, \
                        or for Rust with `debug = true`, and do not strip it";

fn has_lines(maps: &Maps) -> bool {
    maps.coverage.as_ref().is_some_and(|it| it.has_lines())
}

/// What keeps some of an image's code from being counted, as the end of a sentence about the image.
fn coverage_gap(program: &Program) -> Option<&'static str> {
    match &program.maps.coverage {
        None => Some("is a component, and only a core module can be counted"),
        Some(map) if map.is_incomplete() => {
            Some("has DWARF that is damaged, so some of its code is left out")
        }
        Some(map) if !map.has_lines() => Some(NO_DWARF),
        Some(_) => None,
    }
}

fn create_profraws(
    folder: &Path,
    partitions: &[(PartitionIndex, &str)],
    files: &mut Files,
) -> Result<Vec<(PartitionIndex, Sink)>> {
    ensure!(
        !partitions.is_empty(),
        "--profraw has nothing to write: no image has the counters of clang's source-based coverage\n\
         build one with -fprofile-instr-generate -fcoverage-mapping, and do not strip it"
    );
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot create the folder {}", folder.display()))?;
    let create = |&(index, name): &(PartitionIndex, &str)| {
        Ok((index, files.create("--profraw", &folder.join(file_name(name) + ".profraw"))?))
    };
    partitions.iter().map(create).collect()
}

/// Says where the debugger is awaited, and gives the command that connects.
fn invitation(partition: &str, listener: &Listener) -> Result<String> {
    let address = listener.address()?;
    Ok(format!(
        "Waiting for a debugger for partition {partition} on {address}. Connect with LLDB 22:\n  \
         lldb-22 -o 'process connect --plugin wasm connect://{address}' \
         -o 'command alias monitor process plugin packet monitor'"
    ))
}
