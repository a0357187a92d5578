//! The classic `ARINC_653_Module` schema, in which times are decimal seconds.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use wasm653_internal_kernel::config::{PartitionIndex, Window};

use super::channels;
use super::health::{self, Rule};
use super::model::{Module, Schedule, Slot, Terms, Timing};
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
        // AIR gives the size in an extension of its own.
        for memory in at.descend(&["PartitionConfiguration", "Memory"]) {
            partition.add_memory(memory.require("Size")?.count()?);
        }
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
            .map(|it| (it.text("WindowIdentifier"), it.text("Cores")))
            .collect();
        for at in at.children("Window_Schedule") {
            let configured =
                (!cores.is_empty()).then(|| *cores.get(&at.text("WindowIdentifier"))?);
            schedule.slots.push(Slot {
                at,
                window: Window {
                    partition: PartitionIndex(partition),
                    offset: at.require("WindowStartSeconds")?.time(SECOND)?,
                    duration: at.require("WindowDurationSeconds")?.time(SECOND)?,
                    periodic_start: false,
                },
                periodic_start: at.optional("PartitionPeriodStart", |it| it.boolean())?,
                core: at.text("Core|Cores|CoreId").or(configured.flatten()),
            });
        }
    }
    Ok(schedule)
}

/// The system table gives each error its level in each state, and the other two give actions.
fn health_tables<'a>(module: &mut Module<'a>, root: Element<'a>) -> Result<()> {
    const STATE: &str = "System_State_Entry";
    let key = |state: Element<'a>, entry: Element<'a>| {
        (health::key(state, "SystemState"), health::key(entry, "ErrorIdentifier"))
    };
    let mut state_names = HashMap::new();
    let (mut levels, mut errors) = (HashMap::new(), health::Errors::default());
    for state in root.descend(&["System_HM_Table", STATE]) {
        state_names.insert(health::key(state, "SystemState"), state.text("Description"));
        for entry in state.children("Error_ID_Level") {
            levels.insert(key(state, entry), entry);
            errors.learn(health::key(entry, "ErrorIdentifier"), entry);
        }
    }
    let in_force = |table: Element<'a>, entries| -> Vec<_> {
        let name = |state: Element<'a>| {
            state
                .text("Description")
                .or_else(|| *state_names.get(&health::key(state, "SystemState"))?)
        };
        let states = health::states_in_force(table.children(STATE), name, "SystemState");
        let entries =
            |state: Element<'a>| state.children(entries).map(move |it| (key(state, it), it));
        states.into_iter().flat_map(entries).collect()
    };
    let rule = |key: &(String, String), at: Element<'a>| {
        let system = levels.get(key).copied();
        errors.rule(
            &key.1,
            at,
            system,
            system.and_then(|it| it.text("ErrorLevel")),
            at.text("Action"),
        )
    };

    let mut module_actions = HashMap::new();
    for table in root.children("Module_HM_Table") {
        for state in table.children(STATE) {
            module_actions.extend(state.children("Error_ID_Action").map(|it| (key(state, it), it)));
        }
        let rules =
            in_force(table, "Error_ID_Action").into_iter().filter_map(|(key, at)| rule(&key, at));
        health::apply_to_module(module, rules);
    }
    let mut shared: Vec<Rule<'a>> = Vec::new();
    for (key, at) in root.children("System_HM_Table").flat_map(|it| in_force(it, "Error_ID_Level"))
    {
        let is_module_level =
            at.text("ErrorLevel").is_some_and(|it| it.eq_ignore_ascii_case("MODULE"));
        match module_actions.get(&key).filter(|_| is_module_level) {
            Some(&action) => shared.extend(rule(&key, action)),
            None => errors.note_if_unknown(&key.1, at),
        }
    }
    let shared = health::firsts(shared.into_iter());
    let mut own: Vec<Vec<Rule<'a>>> = module.partitions.iter().map(|_| Vec::new()).collect();
    for table in root.children("Partition_HM_Table") {
        let entries = in_force(table, "Error_ID_Action");
        if entries.is_empty() {
            table.dismiss();
        } else {
            own[module.partition_of(table)?]
                .extend(entries.iter().filter_map(|(key, at)| rule(key, *at)));
        }
    }
    for (partition, own) in module.partitions.iter_mut().zip(own) {
        health::apply(partition, shared.iter().copied().chain(own));
    }
    Ok(())
}
