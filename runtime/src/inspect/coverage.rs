//! Writes the coverage of a run in lcov's format.
//!
//! A partition's counters lie outside its own memory, so they add up across its processes and its
//! restarts by themselves. They are read once, at the end.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

use wasm653_internal_image::inspect::{COVERAGE_MEMORY, FileTally, Tally};
use wasm653_internal_kernel::config::PartitionIndex;

use crate::Summary;
use crate::cpu::{Inspector, Moment, Scene};
use crate::output::{Sink, StandardStream, Terminal, count, plain};

pub struct Coverage {
    sink: Sink,
    terminal: Terminal,
    /// For each partition, how often a process has trapped at each offset in its image.
    traps: HashMap<PartitionIndex, HashMap<u32, u64>>,
}

impl Coverage {
    pub fn new(sink: Sink, terminal: Terminal) -> Self {
        Self { sink, terminal, traps: HashMap::new() }
    }

    /// Leaves out the files that are not on this machine, since `genhtml` fails on one. They belong to
    /// libraries that were built elsewhere, unless all of the image was.
    fn leave_out_absent_files(&self, tally: &mut Tally) {
        let absent: Vec<String> =
            tally.keys().filter(|it| !Path::new(it).is_file()).cloned().collect();
        if let Some(first) = absent.first().filter(|_| absent.len() < tally.len()) {
            let (files, first) = (count(absent.len() as u64, "source file"), plain(first));
            let text = format!(
                "warning: --coverage leaves out {files} that cannot be found, such as {first}\n"
            );
            self.terminal.write(StandardStream::Err, &text);
            absent.iter().for_each(|path| _ = tally.remove(path));
        }
    }
}

impl Inspector for Coverage {
    fn see(&mut self, moment: Moment<'_>, scene: Scene<'_>) {
        if let Moment::Fault(_, Some(offset)) = moment {
            *self.traps.entry(scene.process.partition).or_default().entry(offset).or_default() += 1;
        }
    }

    fn finish(&mut self, scene: Scene<'_>, _: &mut Summary) -> io::Result<()> {
        let mut tally = Tally::new();
        for (index, partition) in scene.partitions.iter().enumerate() {
            let Some(map) = &partition.program.maps.coverage else { continue };
            // A partition that has never started has no memories.
            let memory = partition.probe_memory(COVERAGE_MEMORY);
            let counters =
                memory.map_or_else(|| vec![0; map.size() as usize], |it| it.bytes().to_vec());
            map.add_to(&mut tally, &counters, self.traps.entry(PartitionIndex(index)).or_default());
        }
        self.leave_out_absent_files(&mut tally);
        for (path, file) in &tally {
            write_file(&mut self.sink, path, file)?;
        }
        self.sink.finish()
    }
}

fn write_file(out: &mut impl Write, path: &str, file: &FileTally) -> io::Result<()> {
    writeln!(out, "TN:\nSF:{}", plain(path))?;
    // A comma would end the name. Only a function without a symbol of its own can have one.
    let name = |name: &str| plain(name).replace(',', ";");
    for (line, function) in file.functions.keys() {
        writeln!(out, "FN:{line},{}", name(function))?;
    }
    for ((_, function), count) in &file.functions {
        writeln!(out, "FNDA:{count},{}", name(function))?;
    }
    write_totals(out, "FN", file.functions.values())?;
    for ((line, place), ways) in &file.branches {
        for (way, count) in ways.iter().enumerate() {
            let count =
                if ways.iter().any(|&it| it > 0) { count.to_string() } else { "-".to_owned() };
            writeln!(out, "BRDA:{line},{place},{way},{count}")?;
        }
    }
    write_totals(out, "BR", file.branches.values().flatten())?;
    for (line, count) in &file.lines {
        writeln!(out, "DA:{line},{count}")?;
    }
    write_totals(out, "L", file.lines.values())?;
    writeln!(out, "end_of_record")
}

/// Writes how many things of a kind were found, and how many of them were hit.
fn write_totals<'a>(
    out: &mut impl Write,
    kind: &str,
    counts: impl Iterator<Item = &'a u64> + Clone,
) -> io::Result<()> {
    let (found, hit) = (counts.clone().count(), counts.filter(|&&it| it > 0).count());
    writeln!(out, "{kind}F:{found}\n{kind}H:{hit}")
}
