//! The 2015 `MODULE` schema, in which times are nanoseconds.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use wasm653_internal_kernel::Duration;
use wasm653_internal_kernel::layout::common_multiple;

use super::health::{self, Rule};
use super::model::{Module, Schedule, Slot, Terms, Timing};
use super::xml::{Element, simplified};

pub(super) fn read(root: Element<'_>) -> Result<Module<'_>> {
    let mut module = Module { name: root.text("Name"), ..Module::default() };
    let mut cores = Vec::new();
    for at in root.descend(&["Partitions", "Partition"]) {
        let definition = at.children("PartitionDefinition").next().unwrap_or(at);
        let name = definition.require("Name")?.text.to_owned();
        let partition =
            module.add_partition(at, name, definition.optional("Identifier", |it| it.id())?)?;
        partition.may_set_schedule =
            definition.optional("SetModuleSchedule", |it| it.boolean())? == Some(true);
        cores.push(match definition.get("Affinity") {
            Some(any) if any.text.starts_with('-') => {
                definition.note("a negative Affinity names no core, so the partition gets core 0");
                Vec::new()
            }
            affinity => affinity.map_or(Ok(Vec::new()), |it| it.counts())?,
        });
        if let Some(times) = at.children("PartitionPeriodicity").next() {
            let time = |name| times.optional(name, |it| it.time(1));
            partition.timing = Timing { period: time("Period")?, duration: time("Duration")? };
        }
        for region in at.descend(&["MemoryRegions", "MemoryRegion"]) {
            partition.add_memory(region.require("Size")?.count()?);
        }
        for port in at.descend(&["PartitionPorts", "PartitionPort"]) {
            partition.add_ports(port)?;
        }
    }
    let mut schedules = Vec::new();
    // Some files have one <Schedules> for each schedule, and others one round them all.
    for at in root.children("Schedules").chain(root.descend(&["Schedules", "Schedule"])) {
        if at.children("PartitionTimeWindow").next().is_some() {
            let initial = at.optional("InitialModuleSchedule", |it| it.boolean())?;
            schedules.push((initial != Some(true), schedule(&module, at, &cores)?));
        }
    }
    schedules.sort_by_key(|(later, _)| *later);
    module.schedules = schedules.into_iter().map(|it| it.1).collect();
    for at in root.children("HealthMonitoring") {
        health_tables(&mut module, at)?;
    }
    Ok(module)
}

/// `cores` has the affinity of each partition.
fn schedule<'a>(module: &Module<'a>, at: Element<'a>, cores: &[Vec<u64>]) -> Result<Schedule<'a>> {
    let (mut slots, mut terms) = (Vec::new(), BTreeMap::<usize, Terms>::new());
    for at in at.children("PartitionTimeWindow") {
        let partition = module.partition_of(at)?;
        let (offset, duration) = (at.require("Offset")?.time(1)?, at.require("Duration")?.time(1)?);
        slots.push(Slot {
            periodic_start: at.optional("PeriodicProcessingStart", |it| it.boolean())?,
            cores: at
                .optional("Core|Cores|CoreId", |it| it.counts())?
                .unwrap_or_else(|| cores[partition].clone()),
            ..Slot::new(at, partition, offset, duration)
        });
        if at.optional("SetModuleSchedule", |it| it.boolean())? == Some(true) {
            terms.entry(partition).or_default().may_set_schedule = true;
        }
        if let Some(action) = at.get("ScheduleChangeAction|ChangeAction") {
            terms.entry(partition).or_default().change_action =
                Some(action.word(health::PARTITION_ACTIONS)?);
        }
    }
    Ok(Schedule {
        at,
        name: at.text("ScheduleName|Name"),
        id: at.optional("ScheduleIdentifier", |it| it.id())?,
        major_frame: match at.get("MajorFrameDuration") {
            Some(stated) => stated.time(1)?,
            None => major_frame(module, at, &slots)?,
        },
        slots,
        terms,
    })
}

/// Where a file states no major frame, it is the shortest that holds the windows and whole periods.
fn major_frame(module: &Module<'_>, at: Element<'_>, slots: &[Slot<'_>]) -> Result<Duration> {
    let mut periods =
        slots.iter().filter_map(|it| module.partitions[it.window.partition.0].timing.period);
    let end =
        slots.iter().map(|it| it.window.offset + it.window.duration).max().unwrap_or_default();
    let frame = periods
        .try_fold(Duration::NANOSECOND, common_multiple)
        .and_then(|cycle| end.as_nanos().checked_next_multiple_of(cycle.as_nanos()))
        .map(Duration::from_nanos)
        .ok_or_else(|| {
            at.error(
                "the periods have no common multiple to be the major frame",
                "correct the periods, which are in nanoseconds and above 0",
            )
        })?;
    at.note(format!(
        "the major frame is taken to be {frame}, the shortest that holds the windows and whole \
         periods"
    ));
    Ok(frame)
}

fn health_tables<'a>(module: &mut Module<'a>, at: Element<'a>) -> Result<()> {
    const ID: &str = "ErrorIdentifierRef";
    let mut errors = health::Errors::default();
    let declared = || {
        at.descend(&["SystemErrors", "SystemError"])
            .map(|it| (health::key(it, "ErrorIdentifier"), it))
    };
    declared().for_each(|(id, error)| errors.learn(id, error));
    at.descend(&["PartitionHM", "ErrorAction"])
        .for_each(|it| errors.learn(health::key(it, ID), it));
    // This notes each error that has no code, even if no table names it.
    declared().for_each(|(id, error)| _ = errors.code(&id, error, None));
    let rules = |table: Element<'a>| -> Vec<Rule<'a>> {
        let rule = |entry: Element<'a>| {
            let (id, level) = (health::key(entry, ID), entry.text("ErrorLevel"));
            let level = level.or(entry.text("ModuleRecoveryAction").and(Some("MODULE")));
            // An entry with no action only hands the error on to the partition's table.
            let action = entry.text("PartitionRecoveryAction|ModuleRecoveryAction")?;
            errors.rule(&id, entry, None, level, Some(action))
        };
        health::firsts(table.children("ErrorAction").filter_map(rule))
    };

    // These tables have no levels that could tell their states apart. The start-up states come
    // first, so where the states disagree the last one wins, and the others are noted.
    let mut states: Vec<_> = at.children("ModuleHM").collect();
    states.reverse();
    states.iter().for_each(|it| _ = (it.get("StateIdentifier"), it.get("Description")));
    for rule in health::apply_to_module(module, states.into_iter().flat_map(rules)) {
        rule.at.note("errors in the module's own code have no counterpart");
    }
    let shared: HashMap<_, _> =
        at.children("MultiPartitionHM").map(|it| (it.text("TableName"), rules(it))).collect();
    let mut done = vec![false; module.partitions.len()];
    for table in at.children("PartitionHM") {
        match owner(module, table)? {
            Some(index) if !std::mem::replace(&mut done[index], true) => {
                let shared = shared.get(&table.text("MultiPartitionHMTableNameRef"));
                let shared = shared.into_iter().flatten().copied();
                health::apply(&mut module.partitions[index], shared.chain(rules(table)));
            }
            _ => {
                table.note("this <PartitionHM> names no partition that lacks one, and is left out");
                table.dismiss();
            }
        }
    }
    Ok(())
}

/// The partition that a health table names, or else whose name is in the table's own.
fn owner(module: &Module<'_>, table: Element<'_>) -> Result<Option<usize>> {
    let title = simplified(table.text("TableName").unwrap_or(""));
    if table.get("PartitionNameRef").is_some() {
        return module.partition_of(table).map(Some);
    }
    let names = module.partitions.iter().map(|it| simplified(&it.name)).enumerate();
    let named = names.filter(|(_, name)| !name.is_empty() && title.contains(name));
    let index = named.max_by_key(|(_, name)| name.len()).map(|it| it.0);
    if index.is_some() {
        table.note("<PartitionHM> is given to the partition whose name is in its TableName");
    }
    Ok(index)
}
