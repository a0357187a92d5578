//! The classic `ARINC_653_Module` schema, in which times are decimal seconds.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use super::channels;
use super::health::{self, Rule};
use super::model::{Module, Schedule, Slot, Terms, Timing};
use super::states::State;
use super::xml::Element;
use crate::input::units::SECOND;

pub(super) fn read(root: Element<'_>) -> Result<Module<'_>> {
    let mut module = Module { name: root.text("ModuleName"), ..Module::default() };
    for at in root.children("Partition") {
        let id = at.optional("PartitionIdentifier", |it| it.id())?;
        let name = match (at.text("PartitionName"), id) {
            (None, Some(id)) => format!("partition{id}"),
            _ => at.require("PartitionName")?.text.to_owned(),
        };
        let partition = module.add_partition(at, name, id)?;
        partition.add_ports(at)?;
        // AIR gives the cores and the size in an extension of its own.
        for extension in at.children("PartitionConfiguration") {
            partition.cores = extension.optional("Cores", |it| it.count())?;
        }
        for memory in at.descend(&["PartitionConfiguration", "Memory"]) {
            partition.add_memory(memory.require("Size")?.count()?);
        }
    }
    for extension in root.children("AIR_Configuration") {
        module.cores = extension.optional("RequiredCores|air_cores", |it| it.count())?;
    }
    for at in root.children("Partition_Memory") {
        let index = module.partition_of(at)?;
        for region in at.children("Memory_Requirements") {
            module.partitions[index].add_memory(region.require("SizeBytes")?.count()?);
        }
    }
    let mut schedules = Vec::new();
    for at in root.children("Module_Schedule") {
        let initial = at.optional("InitialModuleSchedule", |it| it.boolean())?;
        schedules.push((initial != Some(true), schedule(&module, at)?));
    }
    schedules.sort_by_key(|(later, _)| *later);
    module.schedules = schedules.into_iter().map(|it| it.1).collect();
    channels::connect(&mut module, root.descend(&["Connection_Table", "Channel"]))?;
    health_tables(&mut module, root)?;
    Ok(module)
}

fn schedule<'a>(module: &Module<'a>, at: Element<'a>) -> Result<Schedule<'a>> {
    let mut schedule = Schedule {
        at,
        name: at.text("ScheduleName"),
        id: at.optional("ScheduleIdentifier", |it| it.id())?,
        major_frame: at.require("MajorFrameSeconds")?.time(SECOND)?,
        slots: Vec::new(),
        terms: BTreeMap::new(),
    };
    for at in at.children("Partition_Schedule") {
        let partition = module.partition_of(at)?;
        let seconds = |name| at.optional(name, |it| it.time(SECOND));
        let terms = Terms {
            timing: Timing {
                period: seconds("PeriodSeconds")?,
                duration: seconds("PeriodDurationSeconds")?,
            },
            may_set_schedule: at.optional("SetModuleSchedule", |it| it.boolean())? == Some(true),
            change_action: at.optional("ScheduleChangeAction|ChangeAction", |it| {
                it.word(health::PARTITION_ACTIONS)
            })?,
        };
        if *schedule.terms.entry(partition).or_insert(terms) != terms {
            at.note(
                "an earlier <Partition_Schedule> has this partition, so only the windows are taken",
            );
        }
        let cores: HashMap<_, _> = at
            .children("WindowConfiguration")
            .map(|it| (it.text("WindowIdentifier"), it.get("Cores")))
            .collect();
        for at in at.children("Window_Schedule") {
            let configured =
                (!cores.is_empty()).then(|| *cores.get(&at.text("WindowIdentifier"))?);
            if matches!(configured, Some(None)) {
                at.note("no <WindowConfiguration> gives this window's cores, so it gets the first");
            }
            let cores = at.get("Core|Cores|CoreId").or(configured.flatten());
            let offset = at.require("WindowStartSeconds")?.time(SECOND)?;
            let duration = at.require("WindowDurationSeconds")?.time(SECOND)?;
            schedule.slots.push(Slot {
                periodic_start: at.optional("PartitionPeriodStart", |it| it.boolean())?,
                cores: cores.map_or(Ok(Vec::new()), |it| it.counts())?,
                ..Slot::new(at, partition, offset, duration)
            });
        }
    }
    Ok(schedule)
}

/// The system table gives each error its level in each state, and the other two give actions.
fn health_tables<'a>(module: &mut Module<'a>, root: Element<'a>) -> Result<()> {
    let state = State::choose(root);
    let of_all = |tables, name| -> Vec<_> {
        root.children(tables).flat_map(|table| state.entries(table, name)).collect()
    };
    let mut errors = health::Errors::default();
    let system = of_all("System_HM_Table", "Error_ID_Level");
    let elsewhere = root.descend(&["System_HM_Table", "System_State_Entry", "Error_ID_Level"]);
    for entry in system.iter().map(|it| it.1).chain(elsewhere) {
        errors.learn(health::key(entry, "ErrorIdentifier"), entry);
    }
    let levels: HashMap<_, _> = system.iter().rev().cloned().collect();
    let level = |id: &String| levels.get(id).and_then(|it| it.text("ErrorLevel"));
    let rule = |id: &String, at: Element<'a>, level| {
        errors.rule(id, at, levels.get(id).copied(), level, at.text("Action"))
    };

    let module_actions = of_all("Module_HM_Table", "Error_ID_Action");
    let rules = module_actions.iter().filter_map(|(id, at)| rule(id, *at, Some("MODULE")));
    health::apply_to_module(module, rules);
    let module_actions: HashMap<_, _> = module_actions.into_iter().rev().collect();
    // An error at module level has one action for all partitions. The others may lack an action.
    let (mut shared, mut unanswered) = (Vec::new(), Vec::new());
    for (id, at) in &system {
        let is_module_level = level(id).is_some_and(|it| it.eq_ignore_ascii_case("MODULE"));
        match module_actions.get(id).filter(|_| is_module_level) {
            Some(&action) => shared.extend(rule(id, action, level(id))),
            None => unanswered.extend(errors.code(id, *at, None).map(|code| (code, id, *at))),
        }
    }
    let shared = health::firsts(shared.into_iter());
    let mut own: Vec<Vec<Rule<'a>>> = module.partitions.iter().map(|_| shared.clone()).collect();
    for table in root.children("Partition_HM_Table") {
        let entries = state.entries(table, "Error_ID_Action");
        if entries.is_empty() {
            table.dismiss();
        } else {
            own[module.partition_of(table)?]
                .extend(entries.iter().filter_map(|(id, at)| rule(id, *at, level(id))));
        }
    }
    unanswered.sort_by_key(|it| it.0);
    unanswered.dedup_by_key(|it| it.0);
    for (partition, mut rules) in module.partitions.iter_mut().zip(own) {
        for &(code, id, at) in &unanswered {
            if rules.iter().all(|it| it.code != code) {
                rules.extend(rule(id, at, level(id)));
            }
        }
        health::apply(partition, rules.into_iter());
    }
    Ok(())
}
