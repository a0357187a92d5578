//! Prints the lines that the user sees while a module runs.
//!
//! Each line begins with the module time and the partition. A `|` then opens the partition's own
//! words, and a `!` opens the runtime's. A guest cannot change that prefix, so it cannot pass its
//! text off as the health monitor's.

use std::fmt::Write;
use std::io;

use unicode_width::UnicodeWidthStr;

use super::terminal::{StandardStream, Terminal};
use super::text::{count, exact, pad, plain, rounded};
use super::{backtrace, race};
use crate::{Event, EventKind, Observer, Summary};

/// What stands for the partition in an event of the whole module.
const MODULE: &str = "(module)";

// The parameters of the terminal's "select graphic rendition".
const FAINT: &str = "2";
const ALARM: &str = "1;31";
const CAUTION: &str = "33";
const NORMAL: &str = "0";
const PARTITION_COLOURS: [&str; 6] = ["36", "32", "35", "34", "96", "92"];

/// Prints what partitions say on standard output, and what happens to them on standard error.
pub struct Console {
    terminal: Terminal,
    partitions: Vec<String>,
    /// The columns that the widest partition name takes.
    width: usize,
    has_colour: [bool; 2],
    line: String,
    lost_timeline: u64,
}

impl Console {
    /// A console for a module with these partitions.
    pub fn new(terminal: Terminal, partitions: Vec<String>) -> Self {
        let widths = partitions.iter().map(|name| plain(name).width());
        let has_colour =
            [StandardStream::Out, StandardStream::Err].map(|it| terminal.has_colour(it));
        Self {
            terminal,
            width: widths.fold(MODULE.len(), usize::max),
            partitions,
            has_colour,
            line: String::new(),
            lost_timeline: 0,
        }
    }

    fn print(&mut self, stream: StandardStream, event: &Event, style: &str, text: &str) {
        let (line, has_colour) = (&mut self.line, self.has_colour[stream as usize]);
        let set = |line: &mut String, style: &str| {
            if has_colour {
                line.extend(["\x1b[0;", style, "m"]);
            }
        };
        let partition = event.partition.as_deref().unwrap_or(MODULE);
        line.clear();
        set(line, FAINT);
        let _ = write!(line, "{:4}.{:06}s ", event.time.as_secs(), event.time.subsec_micros());
        if has_colour {
            let index = self.partitions.iter().position(|name| name == partition);
            set(line, index.map_or(NORMAL, |it| PARTITION_COLOURS[it % PARTITION_COLOURS.len()]));
        }
        pad(line, &plain(partition), self.width);
        line.push_str(if stream == StandardStream::Out { " | " } else { " ! " });
        set(line, style);
        line.push_str(&plain(text));
        set(line, NORMAL);
        line.push('\n');
        self.terminal.write(stream, line);
    }

    fn say(&mut self, event: &Event, style: &str, text: &str) {
        self.print(StandardStream::Err, event, style, text);
    }
}

impl Observer for Console {
    fn event(&mut self, event: &Event) -> io::Result<()> {
        let process = || event.process.as_ref().map_or(String::new(), |it| format!(" in {it}"));
        match &event.kind {
            EventKind::Output { text } => self.print(StandardStream::Out, event, NORMAL, text),
            EventKind::Health { error, cause, action, backtrace, time_spent } => {
                self.say(event, ALARM, &format!("{error}{}: {cause} -> {action}", process()));
                let shares: Vec<_> = time_spent
                    .iter()
                    .map(|share| format!("{} {}", rounded(share.time), share.what))
                    .collect();
                if !shares.is_empty() {
                    self.say(event, NORMAL, &format!("  time went: {}", shares.join(", ")));
                }
                for line in backtrace::lines(backtrace) {
                    self.say(event, FAINT, &format!("  {line}"));
                }
            }
            EventKind::Refusal { service, name, code, reason } => {
                let name = name.as_ref().map_or(String::new(), |name| format!(" {name}"));
                self.say(
                    event,
                    CAUTION,
                    &format!("{service}{name}: {reason} ({code}{})", process()),
                );
            }
            EventKind::Race { variable, address, accesses } => {
                self.say(event, ALARM, &race::heading(variable.as_deref(), *address));
                for line in race::lines(accesses) {
                    self.say(event, NORMAL, &format!("  {line}"));
                }
            }
            EventKind::Warning { text } => self.say(event, CAUTION, &format!("warning: {text}")),
            EventKind::Mode { mode: "IDLE", .. } => self.say(event, CAUTION, "stopped: IDLE"),
            // Every partition starts and enters NORMAL. Only a restart is news.
            EventKind::Mode { mode, start_condition }
                if *mode != "NORMAL" && *start_condition != "NORMAL_START" =>
            {
                self.say(event, CAUTION, &format!("restart: {mode} ({start_condition})"));
            }
            EventKind::Schedule { name, major_frame } if !event.time.is_zero() => {
                let text =
                    format!("switch to schedule {name}, major frame {}", exact(*major_frame));
                self.say(event, NORMAL, &text);
            }
            EventKind::Lost { events, timeline } => {
                self.lost_timeline += timeline;
                if events > timeline {
                    let lines = count(events - timeline, "line");
                    self.say(
                        event,
                        CAUTION,
                        &format!("{lines} lost: the output could not keep up"),
                    );
                }
            }
            // Stalls are many on a busy host, and the summary counts them.
            _ => {}
        }
        // A stream that fails leaves the other at work. The command asks the terminal about both.
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        if self.lost_timeline > 0 {
            let events = count(self.lost_timeline, "timeline event");
            let text = format!("warning: the files could not keep up, and miss {events}\n");
            self.terminal.write(StandardStream::Err, &text);
        }
        Ok(())
    }
}
