//! Maps health tables, which go by system state and by each system's own error ids, to ours, which
//! go by the standard's error codes alone.

use std::collections::HashMap;

use wasm653_internal_kernel::config::{HealthTable, Response};
use wasm653_internal_kernel::{Action, Enumeration, ErrorCode, ErrorLevel};

use super::model::{Module, Partition};
use super::xml::Element;
use crate::input::units::scaled;

pub(super) const PARTITION_ACTIONS: &[(&str, Action)] = &[
    ("IGNORE", Action::Ignore),
    ("IDLE", Action::Idle),
    ("COLD_START", Action::ColdStart),
    ("COLD_RESTART", Action::ColdStart),
    ("WARM_START", Action::WarmStart),
    ("WARM_RESTART", Action::WarmStart),
];

/// The words in a description that tell its error code. The first that fits counts.
const CLUES: &[(&[&str], ErrorCode)] = &[
    (&["deadline", "time duration exceeded"], ErrorCode::DeadlineMissed),
    (&["stack"], ErrorCode::StackOverflow),
    (&["segmentation", "memory violation", "memory protection"], ErrorCode::MemoryViolation),
    (&["divide", "division", "floating", "numeric", "overflow error"], ErrorCode::NumericError),
    (&["illegal", "invalid os call"], ErrorCode::IllegalRequest),
    (&["power"], ErrorCode::PowerFail),
    (&["hardware"], ErrorCode::HardwareFault),
    (&["application error"], ErrorCode::ApplicationError),
];

/// The identifier of a state or an error, in one spelling.
pub(super) fn key(at: Element<'_>, attribute: &str) -> String {
    let text = at.text(attribute).unwrap_or("");
    scaled(text, 1).map_or_else(|_| text.to_owned(), |it| it.to_string())
}

/// What a table says to do about an error that has a code.
#[derive(Clone, Copy)]
pub(super) struct Rule<'a> {
    pub(super) at: Element<'a>,
    pub(super) code: ErrorCode,
    response: Response,
}

/// What the file says anywhere about each error id.
#[derive(Default)]
pub(super) struct Errors<'a> {
    codes: HashMap<String, ErrorCode>,
    descriptions: HashMap<String, &'a str>,
}

fn stated_code(at: Element<'_>) -> Option<ErrorCode> {
    at.text("ErrorCode").and_then(ErrorCode::from_name)
}

impl<'a> Errors<'a> {
    pub(super) fn learn(&mut self, id: String, at: Element<'a>) {
        if let Some(code) = stated_code(at) {
            self.codes.entry(id.clone()).or_insert(code);
        }
        if let Some(description) = at.text("Description") {
            self.descriptions.entry(id).or_insert(description);
        }
    }

    /// The code that the file states for an error, or else that its description suggests.
    pub(super) fn code(
        &self,
        id: &str,
        at: Element<'a>,
        system: Option<Element<'a>>,
    ) -> Option<ErrorCode> {
        let description = at.text("Description").or_else(|| system?.text("Description"));
        let stated = stated_code(at).or_else(|| stated_code(system?));
        if let Some(code) = stated.or(self.codes.get(id).copied()).or(ErrorCode::from_name(id)) {
            return Some(code);
        }
        let description =
            description.or(self.descriptions.get(id).copied()).or(at.text("ErrorCode"));
        let words = description.unwrap_or(id).to_lowercase().replace('_', " ");
        let clue = CLUES.iter().find(|(clues, _)| clues.iter().any(|it| words.contains(it)));
        let error = description.map_or(id.to_owned(), |it| format!("{id} ({it})"));
        at.note(match clue {
            Some((_, code)) => format!("error {error} is taken to be {code}"),
            None => format!("error {error} is none of the standard's error codes, and is left out"),
        });
        clue.map(|it| it.1)
    }

    /// The rule for the entry `at`. `system` is the system table's entry for the same error.
    pub(super) fn rule(
        &self,
        id: &str,
        at: Element<'a>,
        system: Option<Element<'a>>,
        level: Option<&str>,
        action: Option<&str>,
    ) -> Option<Rule<'a>> {
        let code = self.code(id, at, system)?;
        let name = action.unwrap_or_else(|| {
            let default = HealthTable::default()[code].action;
            at.note(format!(
                "where no table gives {code} an action, it gets the default, {default}"
            ));
            default.name()
        });
        let listed = PARTITION_ACTIONS.iter().find(|it| it.0.eq_ignore_ascii_case(name));
        let Some(action) = listed.map(|it| it.1).or(Action::from_name(name)) else {
            at.note(format!("the action {name:?} has no counterpart"));
            return None;
        };
        let stated = level.and_then(ErrorLevel::from_name);
        let taken = match (action, stated) {
            (Action::Shutdown | Action::Reset, _) => ErrorLevel::Module,
            (Action::Ignore, Some(level)) | (_, Some(level @ ErrorLevel::Process)) => level,
            (_, Some(_)) => ErrorLevel::Partition,
            (_, None) => ErrorLevel::Process,
        };
        match level {
            _ if stated == Some(taken) => {}
            Some(level) => {
                at.note(format!("{action} at {level} level is taken to be at {taken} level"))
            }
            None => at.note(format!("{code} has no level, and is taken to be at {taken} level")),
        }
        Some(Rule { at, code, response: Response { level: taken, action } })
    }
}

/// The first rule for each code. Later ones that differ are noted.
pub(super) fn firsts<'a>(rules: impl Iterator<Item = Rule<'a>>) -> Vec<Rule<'a>> {
    let mut firsts: Vec<Rule<'a>> = Vec::new();
    for rule in rules {
        match firsts.iter().find(|it| it.code == rule.code) {
            None => firsts.push(rule),
            Some(first) if first.response == rule.response => {}
            Some(&Rule { code, response: Response { level, action }, .. }) => {
                rule.at.note(format!(
                    "{code} already leads to {action} at {level} level, so this entry is left out"
                ))
            }
        }
    }
    firsts
}

pub(super) fn apply<'a>(partition: &mut Partition<'_>, rules: impl Iterator<Item = Rule<'a>>) {
    partition.health = firsts(rules).into_iter().map(|it| (it.code, it.response)).collect();
}

/// Gives the module the first rule for each of its two errors, and returns the rules for others.
pub(super) fn apply_to_module<'a>(
    module: &mut Module<'_>,
    rules: impl Iterator<Item = Rule<'a>>,
) -> Vec<Rule<'a>> {
    let (own, others): (Vec<_>, _) = rules.partition(|Rule { code, response, .. }| {
        matches!(code, ErrorCode::HardwareFault | ErrorCode::PowerFail)
            && matches!(response.action, Action::Ignore | Action::Shutdown | Action::Reset)
    });
    for Rule { at, code, response } in own {
        let first = *module.health.entry(code).or_insert(response.action);
        if first != response.action {
            at.note(format!("{code} already leads to {first}, so this entry is left out"));
        }
    }
    others
}
