//! Finds out where module time goes, and writes that as folded stacks.
//!
//! The probe weighs each chain of calls by its fuel, and the host adds what it charges for services.
//! Whenever a core changes hands, the time that the kernel has counted as busy since then is shared
//! out by those weights. So the totals are the kernel's own, whatever the clock and the speed.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use wasm653_internal_image::gate::Signal;
use wasm653_internal_image::inspect::profile::{
    CALLER, END, ENTRY_KEY, ENTRY_NODE, LIST, MEMORY, NEXT, WEIGHT,
};
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Happening, Instant, Name, Record, Running, Slot};

use super::call_tree::{CallTree, NodeId, Use};
use crate::Summary;
use crate::cpu::{Inspector, Memory, Moment, Scene};
use crate::output::{Sink, StandardStream, Terminal, plain};
use crate::summary::{FunctionTime, MissProfile, ProcessProfile, Profile};

/// How many missed deadlines of a partition are explained, from the first on.
const MOST_MISSES: usize = 1000;
/// How many functions are named for each of them.
const FUNCTIONS_OF_MISS: usize = 8;
/// What stands for the time in which the host gives a process its stack and its data.
const START: &str = "(start)";
/// What stands for all the functions of a component.
const COMPONENT: &str = "(component)";

pub struct Profiler {
    sink: Sink,
    terminal: Terminal,
    partitions: Vec<PartitionState>,
    cores: Vec<CoreState>,
}

#[derive(Default)]
struct PartitionState {
    tree: CallTree,
    /// The probe's, from the partition's first start on. A component has none.
    memory: Option<Memory>,
    /// By slot, the activation of each process, and the node from which it made its last call.
    callers: Vec<Option<(u64, NodeId)>>,
    /// The process whose node is in the probe's memory, and not up to date here.
    resident: Option<Slot>,
    misses: Vec<Miss>,
}

struct Miss {
    time: Instant,
    process: Name,
    uses: Vec<(Use, Duration)>,
    is_complete: bool,
}

#[derive(Default)]
struct CoreState {
    /// The process that the kernel had on it when time was last shared out.
    running: Option<Running>,
    /// When that was.
    settled: Instant,
    /// Its busy time that has been shared out.
    busy: Duration,
    /// The partition whose code it has been given since the last turn of the loop.
    polled: Option<PartitionIndex>,
    /// What its time goes to next.
    weights: Vec<(NodeId, u64)>,
    /// Whether those have been given time. They then get more only until there are new ones.
    are_spent: bool,
}

impl CoreState {
    fn add(&mut self, node: NodeId, weight: u64) {
        if std::mem::take(&mut self.are_spent) {
            self.weights.clear();
        }
        match self.weights.last_mut() {
            Some(last) if last.0 == node => last.1 += weight,
            _ => self.weights.push((node, weight)),
        }
    }
}

impl PartitionState {
    /// The node from which a process has made its last call.
    fn caller(&mut self, scene: Scene<'_>, process: Running) -> NodeId {
        let slot = process.slot.index();
        self.callers.resize(self.callers.len().max(slot + 1), None);
        match (self.callers[slot].filter(|it| it.0 == process.activation), &self.memory) {
            (Some(_), Some(memory)) if self.resident == Some(process.slot) => {
                NodeId::at(memory.get(CALLER))
            }
            (Some((_, node)), _) => node,
            (None, _) => {
                let name = scene.kernel.process_name(process.partition, process.slot);
                let root =
                    self.tree.root(name.or(Name::new("(others)")).expect("the name is short"));
                self.resident.take_if(|resident| *resident == process.slot);
                self.callers[slot] = Some((process.activation, root));
                root
            }
        }
    }

    /// Puts a process's node where the probe looks for it.
    fn resume(&mut self, scene: Scene<'_>) {
        let process = scene.process;
        if self.memory.is_none() {
            self.memory = scene.partitions[process.partition.0].probe_memory(MEMORY).cloned();
            self.memory.iter_mut().for_each(|memory| memory.set(LIST, END));
        }
        let node = self.caller(scene, process);
        let Some(memory) = &mut self.memory else { return };
        if let Some(Some((_, saved))) =
            self.resident.replace(process.slot).map(|it| &mut self.callers[it.index()])
        {
            *saved = NodeId::at(memory.get(CALLER));
        }
        memory.set(CALLER, node.address());
    }

    /// Fills the entry of the probe's cache that lies at `entry`.
    fn learn_call(&mut self, entry: u32, function: u32) {
        let Some(memory) = &mut self.memory else { return };
        let caller = memory.get(CALLER);
        memory.set(entry + ENTRY_KEY, function);
        memory.set(entry + ENTRY_KEY + 4, caller);
        memory.set(entry + ENTRY_NODE, self.tree.callee(NodeId::at(caller), function).address());
    }

    /// Moves the weights that the probe has listed to a core.
    fn collect(&mut self, core: &mut CoreState) {
        let Some(memory) = &mut self.memory else { return };
        let mut take = |address: u32, leave: u32| {
            let word = memory.get(address);
            memory.set(address, leave);
            word
        };
        let mut node = take(LIST, END);
        while node != END {
            let (low, high) = (take(node + WEIGHT, 0), take(node + WEIGHT + 4, 0));
            let weight = u64::from(high) << 32 | u64::from(low);
            if weight > 0 {
                core.add(NodeId::at(node), weight);
            }
            node = take(node + NEXT, 0);
        }
    }
}

impl Profiler {
    pub fn new(sink: Sink, terminal: Terminal) -> Self {
        Self { sink, terminal, partitions: Vec::new(), cores: Vec::new() }
    }

    /// Shares out the time that has passed, and notes who has the cores from now on.
    fn settle(&mut self, scene: Scene<'_>) {
        let kernel = scene.kernel;
        let cores = self.cores.iter_mut().zip(kernel.cores()).zip(kernel.core_figures());
        for ((core, index), figures) in cores {
            let partition = |it: Option<Running>| it.map(|process| process.partition);
            if let Some(polled) = core.polled {
                // On the real clock another core's code may be running on a thread of its own.
                if index != kernel.selected() {
                    continue;
                }
                self.partitions[polled.0].collect(core);
                // The last instructions of a process that has begun to wait may run in nobody's time.
                if partition(core.running) != Some(polled) {
                    core.weights.clear();
                }
            }
            let running = kernel.running_on(index);
            let before = std::mem::replace(&mut core.running, running);
            let during = std::mem::replace(&mut core.settled, kernel.now())..kernel.now();
            if let Some(process) = before.or(running).filter(|_| figures.busy_time > core.busy) {
                let state = &mut self.partitions[process.partition.0];
                if core.weights.is_empty() {
                    core.add(state.caller(scene, process), 1);
                }
                state.tree.spend(figures.busy_time - core.busy, during, &core.weights);
                (core.busy, core.are_spent) = (figures.busy_time, true);
            }
            if before != running && (core.are_spent || partition(before) != partition(running)) {
                core.weights.clear();
            }
        }
    }

    fn charge(&mut self, scene: Scene<'_>, fuel: u64) {
        let (process, index) = (scene.process, scene.kernel.selected().0);
        if self.cores[index].running != scene.kernel.running() {
            self.settle(scene);
        }
        let core = &mut self.cores[index];
        if fuel > 0 && core.running.is_some_and(|it| it.partition == process.partition) {
            core.add(self.partitions[process.partition.0].caller(scene, process), fuel);
        }
    }

    fn explain_miss(&mut self, scene: Scene<'_>, record: &Record) {
        let Happening::Health { released_at: Some(release), .. } = record.what else { return };
        let (Some(partition), Some(process)) = (record.partition, record.process) else { return };
        self.settle(scene);
        let state = &mut self.partitions[partition.0];
        if state.misses.len() < MOST_MISSES {
            let (uses, is_complete) = state.tree.uses_since(release);
            let mut uses = Vec::from_iter(uses.into_iter().filter(|it| it.1 > Duration::ZERO));
            uses.sort_by_key(|&((process, function), time)| {
                (std::cmp::Reverse(time), function, process.to_string())
            });
            uses.truncate(FUNCTIONS_OF_MISS);
            state.misses.push(Miss { time: record.time, process, uses, is_complete });
        }
    }

    /// Writes the stacks of one partition, and adds its figures to the summary's.
    fn conclude(
        &mut self,
        scene: Scene<'_>,
        index: PartitionIndex,
        partition: &str,
        profile: &mut Profile,
    ) -> io::Result<()> {
        let (state, names) =
            (&self.partitions[index.0], &scene.partitions[index.0].program.maps.function_names);
        let name = |function: Option<u32>| match (names, function) {
            (Some(names), Some(function)) => names[function as usize].as_str(),
            (Some(_), None) => START,
            (None, _) => COMPONENT,
        };
        let mut stacks: BTreeMap<String, u64> = BTreeMap::new();
        // For each function, the time in itself and the time with its callees.
        let mut processes: BTreeMap<String, HashMap<Option<u32>, [Duration; 2]>> = BTreeMap::new();
        for (process, functions, time) in state.tree.stacks() {
            let mut chain: Vec<Option<u32>> = functions.into_iter().map(Some).collect();
            chain.resize(chain.len().max(1), None);
            let process = process.to_string();
            let frames = [partition, &process].into_iter().chain(chain.iter().map(|&it| name(it)));
            let frames: Vec<String> = frames.map(|it| plain(it).replace(';', ",")).collect();
            *stacks.entry(frames.join(";")).or_default() += time.as_nanos();
            let times = processes.entry(process).or_default();
            chain.iter().for_each(|&function| times.entry(function).or_default()[1] += time);
            times.entry(chain[chain.len() - 1]).or_default()[0] += time;
        }
        for (process, times) in processes {
            let time = |(function, [own, total]): (_, [Duration; 2])| FunctionTime {
                function: name(function).to_owned(),
                own: own.into(),
                total: total.into(),
            };
            let mut functions: Vec<_> = times.into_iter().map(time).collect();
            functions
                .sort_by(|a, b| (b.own, b.total, &a.function).cmp(&(a.own, a.total, &b.function)));
            profile.processes.push(ProcessProfile {
                partition: partition.to_owned(),
                process,
                functions,
            });
        }
        profile.misses.extend(state.misses.iter().map(|miss| {
            MissProfile {
                time: miss.time.into(),
                partition: partition.to_owned(),
                process: miss.process.to_string(),
                uses: (miss.uses.iter())
                    .map(|&((process, function), time)| {
                        (process.to_string(), name(function).to_owned(), time.into())
                    })
                    .collect(),
                is_complete: miss.is_complete,
            }
        }));
        if state.tree.is_cut_short {
            let text = format!(
                "warning: partition {partition} has too many different stacks for --profile, so the \
                 later ones count as their callers'\n"
            );
            self.terminal.write(StandardStream::Err, &text);
        }
        stacks.iter().try_for_each(|(stack, nanos)| writeln!(self.sink, "{stack} {nanos}"))
    }

    fn fit(&mut self, scene: Scene<'_>) {
        if self.cores.is_empty() {
            self.partitions.resize_with(scene.partitions.len(), PartitionState::default);
            self.cores.resize_with(scene.kernel.cores().count(), CoreState::default);
        }
    }
}

impl Inspector for Profiler {
    fn see(&mut self, moment: Moment<'_>, scene: Scene<'_>) {
        self.fit(scene);
        let (partition, core) = (scene.process.partition, scene.kernel.selected().0);
        match moment {
            Moment::Turn => {
                self.settle(scene);
                self.cores[core].polled = None;
            }
            Moment::Resuming => {
                // One of several cores runs ahead of the module, which has just caught up with it.
                if self.cores[core].settled < scene.kernel.now() {
                    self.settle(scene);
                }
                self.partitions[partition.0].resume(scene);
                self.cores[core].polled = Some(partition);
            }
            Moment::Charging(fuel) => self.charge(scene, fuel),
            Moment::Signal(Signal::UnknownCall, entry, function) => {
                self.partitions[partition.0].learn_call(entry, function)
            }
            Moment::Health(record) => self.explain_miss(scene, record),
            _ => {}
        }
    }

    fn finish(&mut self, scene: Scene<'_>, summary: &mut Summary) -> io::Result<()> {
        self.fit(scene);
        self.settle(scene);
        let mut profile = Profile::default();
        let written = (summary.partitions.iter().enumerate()).try_for_each(|(index, it)| {
            self.conclude(scene, PartitionIndex(index), &it.name, &mut profile)
        });
        profile.misses.sort_by_key(|miss| miss.time);
        summary.profile = Some(profile);
        written.and_then(|()| self.sink.finish())
    }
}
