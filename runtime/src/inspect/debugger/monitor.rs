//! The `monitor` commands, which show what the kernel knows and LLDB does not.

use wasm653_internal_config::input::units::parse_duration;
use wasm653_internal_kernel::{Enumeration, Instant, ObjectOverview, Slot};

use super::debuggee::{Debuggee, thread_id};
use crate::output::{columns, plain};

const HELP: &str = "\
time        Show the module time, and whose window it is
processes   Show each process with its state, priority and deadline
ports       Show each port with its messages and its waiters
objects     Show each buffer, blackboard, semaphore, event and mutex with its waiters
until TIME  Stop when module time reaches TIME, such as 150ms. Then `continue`
";

/// Carries out a command, and gives its answer. `until` is the module time at which to stop.
pub fn answer(command: &str, debuggee: &Debuggee, until: &mut Option<Instant>) -> String {
    let overview = &debuggee.overview;
    match command.split_whitespace().collect::<Vec<_>>()[..] {
        ["time"] => time(debuggee),
        ["processes"] => processes(debuggee),
        ["ports"] => objects("port", &overview.ports),
        ["objects"] => objects("object", &overview.objects),
        ["until", time] => match parse_duration(time).map(|it| Instant::ZERO + it.into()) {
            Ok(time) if time > overview.now => {
                *until = Some(time);
                format!("The module will stop at {time}, once you continue.\n")
            }
            Ok(_) => format!("error: it is {} already, and time cannot go back\n", overview.now),
            Err(error) => format!("error: {}\n", plain(&format!("{error:#}"))),
        },
        [] | ["help"] => HELP.to_owned(),
        _ => format!("error: `{}` is not one of these commands:\n{HELP}", plain(command)),
    }
}

fn time(debuggee: &Debuggee) -> String {
    let overview = &debuggee.overview;
    let mut text = format!("module time {}, in major frame {}\n", overview.now, overview.frame);
    for (core, window) in overview.windows.iter().enumerate() {
        let owner = window.map_or("no partition", |partition| &debuggee.names[partition.0]);
        text += &format!("core {core} is in a window of {owner}\n");
    }
    text + &format!("{} is in mode {}\n", debuggee.names[debuggee.partition.0], overview.mode)
}

fn processes(debuggee: &Debuggee) -> String {
    let row = |slot: Slot| {
        let process = debuggee.overview.processes.get(slot.index())?;
        Some(vec![
            process.name.to_string(),
            process.state.name().to_owned(),
            process.waiting_on.clone().unwrap_or("-".to_owned()),
            process.priority.0.to_string(),
            process.deadline.map_or("-".to_owned(), |it| it.to_string()),
            thread_id(slot).to_string(),
        ])
    };
    let headings = ["process", "state", "waiting on", "priority", "deadline", "tid"];
    columns(&headings, 3, &Vec::from_iter(debuggee.threads().into_iter().filter_map(row)))
}

fn objects(noun: &str, objects: &[ObjectOverview]) -> String {
    if objects.is_empty() {
        return format!("The partition has created no {noun}.\n");
    }
    let row = |object: &ObjectOverview| {
        let waiters: Vec<String> = object.waiters.iter().map(ToString::to_string).collect();
        let waiters = if waiters.is_empty() { "-".to_owned() } else { waiters.join(", ") };
        vec![object.title.clone(), object.state.clone(), waiters]
    };
    columns(&[noun, "state", "waiters"], 3, &Vec::from_iter(objects.iter().map(row)))
}
