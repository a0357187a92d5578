//! Reads `[[partition]]`, but for its times, ports and logbooks, which the readers of schedules,
//! channels and storage take from the same table.

use std::sync::Arc;

use anyhow::Result;
use wasm653_internal_kernel::config::{
    Accept, Limits, MAX_MESSAGE_SIZE, MAX_PROCESSES, Partition, ZeroPeriod,
};
use wasm653_internal_kernel::{MAX_CORES, PAGE_SIZE};

use super::health;
use super::unique::Unique;
use crate::input::{Table, Value};
use crate::{Program, Tolerated, limits, names};

const DEFAULT_MEMORY: u32 = 16 << 20;
const KEYS: &[&str] = &[
    "name",
    "id",
    "image",
    "memory",
    "cores",
    "period",
    "duration",
    "args",
    "env",
    "may_set_schedule",
    "health",
    "limits",
    "accept",
    "port",
    "logbook",
];

/// The partitions of a file. Each list has one entry for each.
#[derive(Default)]
pub(super) struct Partitions<'a> {
    pub(super) tables: Vec<Table<'a>>,
    pub(super) partitions: Vec<Partition>,
    /// Without their bytes.
    pub(super) programs: Vec<Program>,
}

pub(super) fn read(file: Table<'_>, module_cores: usize) -> Result<Partitions<'_>> {
    let mut all = Partitions::default();
    let (mut taken_names, mut taken_ids) = (Unique::new(), Unique::new());
    for (value, position) in file.items("partition", limits::PARTITIONS)?.into_iter().zip(1..) {
        let table = value.table("[[partition]]", KEYS)?;
        let given = table.require("name", "\"sensors\"")?;
        let name = names::label("partition", given)?;
        let what = format_args!("the partition name {name:?}");
        taken_names.claim(name.clone(), given, what, "rename one of them")?;

        let identifier = table.optional("id", |it| it.integer(0..=i32::MAX))?.unwrap_or(position);
        taken_ids.claim(
            identifier,
            table.get("id").unwrap_or(value),
            format_args!("the partition id {identifier}"),
            "give each partition its own `id`; the default is its place in the file, from 1",
        )?;

        let memory = table.optional("memory", |it| it.size(PAGE_SIZE as u32..=limits::MEMORY))?;
        all.programs.push(program(table, &name)?);
        all.partitions.push(Partition {
            name,
            identifier,
            cores: table.optional("cores", |it| cores(it, module_cores))?.unwrap_or(1),
            pages: memory.unwrap_or(DEFAULT_MEMORY) / PAGE_SIZE as u32,
            health: health::partition_table(table.get("health"))?,
            limits: table.optional("limits", system_limits)?.unwrap_or_default(),
            accept: table.optional("accept", accept)?.unwrap_or_default(),
        });
        all.tables.push(table);
    }
    if all.tables.is_empty() {
        let fix = "add a [[partition]] with a `name`, an `image`, a `period` and a `duration`";
        return Err(file.error("the module has no partition", fix));
    }
    Ok(all)
}

fn cores(value: Value<'_>, module_cores: usize) -> Result<usize> {
    match value.integer(1..=MAX_CORES as u32)? as usize {
        cores if cores > module_cores => Err(value.error(
            format!("the partition asks for {cores} cores, but the module has {module_cores}"),
            format!("set `cores = {cores}` in [module], or give the partition fewer"),
        )),
        cores => Ok(cores),
    }
}

fn program(table: Table<'_>, name: &str) -> Result<Program> {
    let image = table.require("image", &format!("{:?}", format!("{name}.wasm")))?;
    let args = table.items("args", limits::ARGUMENTS)?;
    let env = table.optional("env", Value::entries)?.unwrap_or_default();
    if let Some((place, _)) = env.get(limits::ARGUMENTS) {
        let problem =
            format!("`env` has {} entries, and the limit is {}", env.len(), limits::ARGUMENTS);
        return Err(place.error(problem, "use fewer"));
    }
    let env = env.into_iter().map(|(place, value)| match value.key() {
        name if name.is_empty() || name.contains(['=', '\0']) => Err(place.error(
            format!("{name:?} cannot be the name of an environment variable"),
            "use a name that is not empty and has no `=` or NUL",
        )),
        name => Ok((name.to_owned(), c_string(value)?)),
    });
    Ok(Program {
        path: image.text()?.to_owned(),
        bytes: Arc::default(),
        place: image.place(),
        args: args.into_iter().map(c_string).collect::<Result<_>>()?,
        env: env.collect::<Result<_>>()?,
        tolerated: table.optional("accept", tolerated)?.unwrap_or_default(),
        accepted_races: table.optional("accept", accepted_races)?.unwrap_or_default(),
    })
}

fn c_string(value: Value<'_>) -> Result<String> {
    match value.text()? {
        text if text.contains('\0') => {
            Err(value.error("a NUL would end this text early in the partition", "remove it"))
        }
        text => Ok(text.to_owned()),
    }
}

fn system_limits(value: Value<'_>) -> Result<Limits> {
    let mut all = Limits::default();
    let counts = [
        ("processes", &mut all.processes, MAX_PROCESSES),
        ("sampling_ports", &mut all.sampling_ports, limits::COUNT),
        ("queuing_ports", &mut all.queuing_ports, limits::COUNT),
        ("buffers", &mut all.buffers, limits::COUNT),
        ("blackboards", &mut all.blackboards, limits::COUNT),
        ("semaphores", &mut all.semaphores, limits::COUNT),
        ("events", &mut all.events, limits::COUNT),
        ("mutexes", &mut all.mutexes, limits::COUNT),
        ("open_files", &mut all.open_files, limits::OPEN_FILES),
        ("messages", &mut all.messages, limits::COUNT),
    ];
    let keys: Vec<&str> = counts.iter().map(|it| it.0).chain(["message_size"]).collect();
    let table = value.table("[partition.limits]", &keys)?;
    for (key, count, most) in counts {
        *count = table.optional(key, |it| it.integer(0..=most))?.unwrap_or(*count);
    }
    if let Some(size) = table.get("message_size") {
        all.message_size = size.size(1..=MAX_MESSAGE_SIZE)?;
    }
    Ok(all)
}

fn accept_table(value: Value<'_>) -> Result<Table<'_>> {
    const KEYS: &[&str] = &[
        "zero_period",
        "zero_time_capacity",
        "smaller_ports",
        "null_access",
        "constant_writes",
        "races",
    ];
    value.table("[partition.accept]", KEYS)
}

fn tolerated(value: Value<'_>) -> Result<Tolerated> {
    let table = accept_table(value)?;
    let flag = |key| table.optional(key, Value::boolean).map(Option::unwrap_or_default);
    Ok(Tolerated { null_access: flag("null_access")?, constant_writes: flag("constant_writes")? })
}

fn accepted_races(value: Value<'_>) -> Result<Vec<String>> {
    let names = accept_table(value)?.items("races", limits::ARGUMENTS)?;
    names.into_iter().map(|name| Ok(name.text()?.to_owned())).collect()
}

fn accept(value: Value<'_>) -> Result<Accept> {
    let table = accept_table(value)?;
    let readings =
        [("aperiodic", ZeroPeriod::Aperiodic), ("partition_period", ZeroPeriod::PartitionPeriod)];
    let flag = |key| table.optional(key, Value::boolean).map(Option::unwrap_or_default);
    Ok(Accept {
        zero_period: table
            .optional("zero_period", |it| it.word("reading", &readings))?
            .unwrap_or_default(),
        zero_time_capacity: flag("zero_time_capacity")?,
        smaller_ports: flag("smaller_ports")?,
    })
}
