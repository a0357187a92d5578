//! Chooses the one system state whose entries are taken from the classic health tables.
//!
//! Those tables have entries for each state of the system, such as start-up or a partition switch.
//! Ours say only what happens while a partition's code runs. Every system numbers and describes its
//! states as it likes, and the descriptions mislead. But an error can have the level PROCESS only
//! where processes run, so the structure of the tables tells the state.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::health::key;
use super::xml::Element;
use crate::input::list;

const ENTRY: &str = "System_State_Entry";

/// The identifier of the state that a table's entry is for.
fn id(entry: Element<'_>) -> String {
    key(entry, "SystemState")
}

/// What the tables hold for one state. The fields are in the order of their weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    process_errors: usize,
    partition_errors: usize,
    partition_actions: usize,
}

/// The chosen state.
pub(super) struct State(Option<String>);

impl State {
    /// Chooses, and notes both a choice that is a guess and each state that is left out.
    pub(super) fn choose(root: Element<'_>) -> Self {
        let tables = ["System_HM_Table", "Partition_HM_Table", "Module_HM_Table"];
        let entries: Vec<_> = tables.iter().flat_map(|it| root.descend(&[it, ENTRY])).collect();
        let mut states: Vec<(Element<'_>, Evidence)> = Vec::new();
        let mut places = HashMap::new();
        for &entry in &entries {
            let place = *places.entry(id(entry)).or_insert(states.len());
            if place == states.len() {
                states.push((entry, Evidence::default()));
            }
            let at_level = |level: &str| {
                let levels =
                    entry.children("Error_ID_Level").filter_map(|it| it.text("ErrorLevel"));
                levels.filter(|it| it.eq_ignore_ascii_case(level)).count()
            };
            states[place].1.process_errors += at_level("PROCESS");
            states[place].1.partition_errors += at_level("PARTITION");
        }
        for entry in root.descend(&["Partition_HM_Table", ENTRY]) {
            states[places[&id(entry)]].1.partition_actions +=
                entry.children("Error_ID_Action").count();
        }
        let Some(&(chosen, best)) = states.iter().min_by_key(|it| Reverse(it.1)) else {
            return Self(None);
        };

        let name = |entry: Element<'_>| {
            let first = states[places[&id(entry)]].0;
            let description = first.text("Description").or(entry.text("Description"));
            id(entry) + &description.map(|it| format!(" ({it})")).unwrap_or_default()
        };
        let rivals: Vec<_> = states.iter().filter(|it| it.1.process_errors > 0).collect();
        let doubt = match rivals[..] {
            [] if states.len() > 1 => Some("no state has".to_owned()),
            [_, _, ..] => {
                Some(format!("states {} have", list(rivals.iter().map(|it| id(it.0)), "and")))
            }
            _ => None,
        };
        if let Some(doubt) = doubt {
            let reason = match best {
                _ if states.iter().filter(|it| it.1 == best).count() > 1 => {
                    "is the first of those that leave the most to partitions"
                }
                Evidence { process_errors: 1.., .. } => "leaves the most to processes",
                _ => "leaves the most to partitions",
            };
            chosen.note(format!(
                "{doubt} errors at PROCESS level, so state {} is chosen for the health tables, \
                 since it {reason}",
                name(chosen)
            ));
        }
        for &entry in &entries {
            let name = name(entry);
            if id(entry) == id(chosen) {
                entry.get("Description");
            } else {
                entry.note(format!(
                    "state {name} is left out, since health tables here have no states"
                ));
                entry.dismiss();
            }
        }
        Self(Some(id(chosen)))
    }

    /// The elements of this name that a table has for the state, each with its error's identifier.
    pub(super) fn entries<'a>(&self, table: Element<'a>, name: &str) -> Vec<(String, Element<'a>)> {
        let states = table.children(ENTRY).filter(|&it| Some(id(it)) == self.0);
        states.flat_map(|it| it.children(name)).map(|it| (key(it, "ErrorIdentifier"), it)).collect()
    }
}
