//! Changes what is sound in the file but could not run here, and notes each change. Mistakes of the
//! file itself are kept, for `check` to name.

use std::collections::HashSet;

use wasm653_internal_kernel::config::STORAGE_ALLOWANCE;
use wasm653_internal_kernel::{Duration, PAGE_SIZE};

use super::model::{Module, Partition, Schedule, Slot};
use super::xml::Element;
use crate::input::units::Size;
use crate::limits;

/// Rust's linker gives main alone a stack of 1 MiB, so a native program's budget can be too small.
const LEAST_MEMORY: u64 = 2 << 20;

pub(super) fn to_wasm653(module: &mut Module<'_>) {
    count_cores(module);
    let Module { partitions, schedules, .. } = module;
    renumber(partitions.iter_mut().map(|it| (it.at, &mut it.id)).collect(), 0);
    renumber(schedules.iter_mut().map(|it| (it.at, &mut it.id)).collect(), 1);
    let mut scheduled = vec![schedules.is_empty(); partitions.len()];
    for schedule in schedules.iter_mut() {
        schedule.slots.sort_by_key(|slot| slot.window.offset);
        settle_periodic_starts(schedule, partitions);
        schedule.slots.iter().for_each(|it| scheduled[it.window.partition.0] = true);
    }
    for (index, partition) in partitions.iter_mut().enumerate() {
        budget(partition);
        if !scheduled[index] {
            partition.at.note(format!("{:?} has no window, so its duration is 0", partition.name));
            partition.timing.duration = Some(Duration::ZERO);
        }
    }
    // What all schedules say alike is said once, at the partition.
    for (index, partition) in partitions.iter_mut().enumerate() {
        let mut terms = schedules.iter().filter_map(|it| it.terms.get(&index));
        if let Some(first) = terms.next()
            && terms.all(|it| it.timing.period.is_some() && it.timing.duration.is_some())
        {
            partition.timing.period = partition.timing.period.or(first.timing.period);
            partition.timing.duration = partition.timing.duration.or(first.timing.duration);
        }
    }
}

/// Gives a free id to whatever has none, or one below `least` or beyond 32 bits.
fn renumber(mut all: Vec<(Element<'_>, &mut Option<i64>)>, least: i64) {
    let taken: HashSet<i64> = all.iter().filter_map(|it| *it.1).collect();
    let mut free = (1..).filter(|it| !taken.contains(it));
    for (at, id) in &mut all {
        if !id.is_some_and(|id| (least..=i32::MAX.into()).contains(&id)) {
            let old = std::mem::replace(*id, free.next());
            if let (Some(old), Some(new)) = (old, **id) {
                at.note(format!("the identifier {old} is out of range here, and becomes {new}"));
            }
        }
    }
}

/// Ports are paid for from the budget here, and from the kernel's memory elsewhere.
fn budget(partition: &mut Partition<'_>) {
    let Some(given) = partition.memory else { return };
    let ports = partition.ports.iter().map(|it| it.shape.storage()).fold(0, u64::saturating_add);
    let pages = |bytes: u64| bytes.min(limits::MEMORY.into()).next_multiple_of(PAGE_SIZE);
    let memory =
        pages(pages(given).max(LEAST_MEMORY) + pages(ports.saturating_sub(STORAGE_ALLOWANCE)));
    partition.memory = Some(memory);
    if memory != given {
        let why = match memory < given {
            true => "which is the limit",
            false => "in whole pages with room for a wasm image and its ports",
        };
        partition.at.note(format!("a memory of {} becomes {}, {why}", Size(given), Size(memory)));
    }
}

/// Gives the module every core that a window is on, and a partition as many as its windows name.
fn count_cores(module: &mut Module<'_>) {
    let stated = module.cores;
    for Slot { at, window, cores, .. } in module.schedules.iter().flat_map(|it| &it.slots) {
        let Some(&highest) = cores.iter().max() else { continue };
        if let Some(stated) = stated.filter(|&it| it <= highest) {
            at.note(format!("the module has {stated} cores, and gets more for core {highest}"));
        }
        module.cores = module.cores.max(Some(highest + 1));
        module.partitions[window.partition.0].cores.get_or_insert(cores.len() as u64);
    }
    module.cores = module.partitions.iter().map(|it| it.cores).fold(module.cores, Option::max);
}

/// Where a partition has a periodic start, its unmarked windows are not one. Where it has none,
/// it gets the default.
fn settle_periodic_starts(schedule: &mut Schedule<'_>, partitions: &[Partition<'_>]) {
    let marked = schedule.slots.iter().filter(|it| it.periodic_start == Some(true));
    let marked: HashSet<usize> = marked.map(|it| it.window.partition.0).collect();
    for Slot { at, window, periodic_start, .. } in &mut schedule.slots {
        if marked.contains(&window.partition.0) {
            periodic_start.get_or_insert(false);
        } else if periodic_start.take().is_some() {
            let name = &partitions[window.partition.0].name;
            at.note(format!(
                "no window of {name:?} is a periodic start, so the first in each period becomes \
                 one"
            ));
        }
    }
}
