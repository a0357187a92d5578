//! The figures of a run so far, and what is left to say at its end.

use wasm653_internal_image::Collected;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Enumeration, PartitionFigures, Slot};

use super::clock::Timekeeper;
use super::machine::Machine;
use crate::host::Needs;
use crate::{ChannelSummary, CoreSummary, EventKind, PartitionSummary, ProcessSummary, Summary};

impl Machine {
    /// Brings up to date the figures that other threads gather.
    pub fn gather_figures(&mut self) {
        if let Some(sockets) = &self.sockets {
            sockets.count_drops(&mut self.kernel);
        }
    }

    /// Publishes what is left to say at the end of a run.
    pub fn conclude(&mut self) {
        for partition in 0..self.partitions.len() {
            for slot in 0..self.partitions[partition].tasks.len() {
                self.flush_lines(PartitionIndex(partition), Slot::at(slot));
            }
        }
        self.kernel.warn_of_endless_initialisation();
        for text in self.sockets.iter().flat_map(|sockets| sockets.troubles()).collect::<Vec<_>>() {
            self.report_in_module(EventKind::Warning { text });
        }
        self.publish();
    }

    /// What the module takes from the host if every partition has all the processes that it may.
    pub fn most_needed(&self) -> Needs {
        let mut needs = Needs::default();
        for (state, config) in self.partitions.iter().zip(&self.publisher.module.partitions) {
            // Main and the error handler come on top of those that the partition creates.
            let processes = u64::from(config.limits.processes) + 2;
            needs.processes += processes;
            needs.memories += if state.program.conventions().is_some() { 2 } else { processes };
            needs.memories += u64::from(state.program.collected != Collected::Nothing) * processes;
        }
        needs
    }

    /// How many major frames have ended.
    pub fn frames(&self) -> u64 {
        let (begun, end) = self.kernel.frames_begun();
        begun - u64::from(self.kernel.now() < end)
    }

    /// The kernel's figures, which know the stack of a process only once it has ended, with those of
    /// the living ones added.
    fn partition_figures(&self) -> impl Iterator<Item = PartitionFigures> {
        self.kernel.partition_figures().zip(&self.partitions).map(|(mut figures, state)| {
            let living = (0..state.tasks.len()).filter_map(|slot| state.stack_use(Slot::at(slot)));
            living.for_each(|(name, peak)| figures.note_stack_use(name, peak));
            figures
        })
    }

    pub fn summary(&self) -> Summary {
        let module = &self.publisher.module;
        let partitions =
            module.partitions.iter().zip(self.partition_figures()).map(|(config, figures)| {
                PartitionSummary {
                    name: config.name.clone(),
                    mode: figures.mode.name(),
                    cores: config.cores,
                    window_time: figures.window_time.into(),
                    busy_time: figures.busy_time.into(),
                    restarts: figures.restarts,
                    processes: (figures.processes.into_iter().enumerate())
                        .filter(|(slot, process)| {
                            *slot != Slot::HANDLER.index() || process.releases > 0
                        })
                        .map(|(_, process)| ProcessSummary {
                            name: process.name.to_string(),
                            releases: process.releases,
                            worst_response: process.worst_response.map(Into::into),
                            least_slack: process.least_slack,
                            deadline_misses: process.deadline_misses,
                            peak_stack: process.peak_stack,
                        })
                        .collect(),
                }
            });
        let channels =
            module.channels.iter().zip(self.kernel.channel_figures()).map(|(config, figures)| {
                ChannelSummary {
                    name: config.name.clone(),
                    messages: figures.messages,
                    peak_depth: figures.peak_depth,
                    drops: figures.drops,
                    stale_reads: figures.stale_reads,
                }
            });
        let cores = self.kernel.core_figures().map(|it| CoreSummary {
            window_time: it.window_time.into(),
            busy_time: it.busy_time.into(),
        });
        let gaps = self.races.iter().flat_map(|it| it.gaps()).zip(&module.partitions);
        let race_warnings = gaps.filter_map(|(gap, partition)| {
            Some(format!("the search for races in {} is not complete: {}", partition.name, gap?))
        });
        Summary {
            race_warnings: race_warnings.collect(),
            name: self.publisher.name.clone(),
            time: self.kernel.now().into(),
            frames: self.frames(),
            races: self.races.as_ref().map(|it| it.found),
            shut_down: self.kernel.is_shut_down(),
            cores: cores.collect(),
            partitions: partitions.collect(),
            channels: channels.collect(),
            lateness: self.core.clock.lateness(),
            profile: None,
        }
    }
}
