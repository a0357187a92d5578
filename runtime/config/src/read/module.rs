//! Reads the file as a whole: `[module]`, then each other kind of table, and then the checks that
//! span them.

use std::sync::Arc;

use anyhow::Result;
use wasm653_internal_kernel::config::{DelayedStart, Module, PartitionIndex, STORAGE_ALLOWANCE};
use wasm653_internal_kernel::{Duration, MAX_CORES, PAGE_SIZE};

use super::origin::Origin;
use super::schedule::Tick;
use super::{channel, health, image, partition, schedule, storage};
use crate::input::units::{FREQUENCY, Frequency, Size};
use crate::input::{Document, Source, Table};
use crate::{Description, limits, names};

const DEFAULT_CPU_HZ: u64 = 200_000_000;
const KEYS: &[&str] = &["name", "tick", "cores", "cpu", "seed", "delayed_start", "health"];
const DELAYED_STARTS: &[(&str, DelayedStart)] =
    &[("after_window", DelayedStart::AfterWindow), ("next_window", DelayedStart::NextWindow)];

pub(super) fn read(
    source: &Arc<Source>,
    default_name: &str,
    origin: &mut Origin<'_>,
) -> Result<Description> {
    let document = Document::parse(source, 0..source.text().len())?;
    let file =
        document.root(&["module", "partition", "schedule", "channel", "volume", "memory_block"])?;
    let module = file.optional("module", |it| it.table("[module]", KEYS))?;
    let get = |key| module.and_then(|module| module.get(key));

    let name = get("name").map(|it| names::label("module", it)).transpose()?;
    let tick = get("tick").map(|it| it.duration(Duration::NANOSECOND..=limits::TIME));
    let tick = Tick(tick.transpose()?);
    let cores = get("cores").map_or(Ok(1), |it| it.integer(1..=MAX_CORES as u32))? as usize;
    let cpu_hz = get("cpu").map(|it| it.quantity(&FREQUENCY, limits::CPU_HZ, Frequency));
    let cpu_hz = cpu_hz.unwrap_or(Ok(DEFAULT_CPU_HZ))?;
    let seed = get("seed").map_or(Ok(0), |it| it.integer(0..=u64::MAX))?;
    let delayed_start = get("delayed_start").map(|it| it.word("rule", DELAYED_STARTS));
    let delayed_start = delayed_start.transpose()?.unwrap_or_default();
    let [on_hardware_fault, on_power_fail] = health::module_table(get("health"))?;

    let partition::Partitions { tables, partitions, mut programs } = partition::read(file, cores)?;
    let schedules = schedule::read(file, &tables, &partitions, tick, cores)?;
    let (channels, links) = channel::read(file, &tables, &partitions)?;
    let storage = storage::read(file, &tables, &partitions, origin)?;
    let kernel = Module {
        tick: tick.or_largest(&schedules),
        cores,
        partitions,
        schedules,
        channels,
        storage,
        delayed_start,
        on_hardware_fault,
        on_power_fail,
    };
    check_memory(&kernel, &tables)?;
    // Last, so that the file's own mistakes show before any image has been built.
    image::fetch_all(&mut programs, origin)?;
    let name = name.unwrap_or_else(|| default_name.to_owned());
    let warnings = schedule::warnings(&kernel);
    Ok(Description { name, cpu_hz, seed, kernel, programs, links, warnings })
}

fn check_memory(module: &Module, tables: &[Table<'_>]) -> Result<()> {
    let mut total = 0;
    for (index, (partition, table)) in module.partitions.iter().zip(tables).enumerate() {
        let place = table.get("memory").map_or(table.place(), |it| it.place());
        let budget = u64::from(partition.pages) * PAGE_SIZE;
        total += budget;
        if total > limits::TOTAL_MEMORY {
            let (total, limit) = (Size(total), Size(limits::TOTAL_MEMORY));
            let problem = format!("the budgets so far come to {total}, and the limit is {limit}");
            return Err(place.error(problem, "give the partitions less `memory`"));
        }
        if module.pages_for_image(PartitionIndex(index)).is_none() {
            let beyond = module.port_storage(PartitionIndex(index)) - STORAGE_ALLOWANCE;
            let (needed, budget) = (Size(beyond.next_multiple_of(PAGE_SIZE)), Size(budget));
            return Err(place.error(
                format!(
                    "the ports of {:?} take {needed} of its memory, which is {budget}",
                    partition.name
                ),
                "raise `memory`, or lower `max_message_size` or `max_messages` of its channels",
            ));
        }
    }
    Ok(())
}
