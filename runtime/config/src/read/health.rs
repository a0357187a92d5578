//! Reads `[partition.health]` and `[module.health]`, which tell the health monitor what to do about
//! each kind of error.

use anyhow::Result;
use wasm653_internal_kernel::config::{HealthTable, Response};
use wasm653_internal_kernel::{Action, Enumeration, ErrorCode, ErrorLevel};

use super::unique::Unique;
use crate::input::{Value, list};

pub(super) const PARTITION_ACTIONS: [Action; 4] =
    [Action::Ignore, Action::Idle, Action::ColdStart, Action::WarmStart];
const MODULE_ACTIONS: [Action; 3] = [Action::Ignore, Action::Shutdown, Action::Reset];

/// The entries of a table whose keys are error codes, in either case.
fn entries(table: Option<Value<'_>>) -> Result<Vec<(ErrorCode, Value<'_>)>> {
    let mut given = Unique::new();
    let entries = table.map(Value::entries).transpose()?.unwrap_or_default();
    let entries = entries.into_iter().map(|(place, value)| {
        let error: ErrorCode = value.key_as("error").map_err(|it| place.report(it))?;
        given.claim(error, value, error, "give each error once")?;
        Ok((error, value))
    });
    entries.collect()
}

pub(super) fn partition_table(table: Option<Value<'_>>) -> Result<HealthTable> {
    let mut health = HealthTable::default();
    for (error, value) in entries(table)? {
        health[error] = response(value)?;
    }
    Ok(health)
}

fn response(value: Value<'_>) -> Result<Response> {
    let (level, given) = if value.is_table() {
        let table = value.table("a response", &["level", "action"])?;
        let level = table.optional("level", |it| it.one_of("level", ErrorLevel::ALL))?;
        (level, table.require("action", "\"cold_start\"")?)
    } else {
        (None, value)
    };
    let action = given.one_of("action", Action::ALL)?;
    let level = level.unwrap_or(match PARTITION_ACTIONS.contains(&action) {
        true => ErrorLevel::Process,
        false => ErrorLevel::Module,
    });
    check_level(given, action, level)?;
    Ok(Response { level, action })
}

fn check_level(given: Value<'_>, action: Action, level: ErrorLevel) -> Result<()> {
    let allowed: &[Action] =
        if level == ErrorLevel::Module { &MODULE_ACTIONS } else { &PARTITION_ACTIONS };
    if allowed.contains(&action) {
        return Ok(());
    }
    let allowed = allowed.iter().map(|it| format!("{:?}", it.name().to_lowercase()));
    let problem = format!("{action} is not an action at {level} level");
    Err(given.error(problem, format!("use {}", list(allowed, "or"))))
}

/// The actions on HARDWARE_FAULT and on POWER_FAIL.
pub(super) fn module_table(table: Option<Value<'_>>) -> Result<[Action; 2]> {
    let mut actions = [Action::Shutdown; 2];
    for (error, value) in entries(table)? {
        let slot = match error {
            ErrorCode::HardwareFault => &mut actions[0],
            ErrorCode::PowerFail => &mut actions[1],
            _ => {
                let problem = format!("{error} is an error of a partition, not of the module");
                return Err(value.error(problem, "move it to a [partition.health] table"));
            }
        };
        *slot = value.one_of("action", Action::ALL)?;
        check_level(value, *slot, ErrorLevel::Module)?;
    }
    Ok(actions)
}
