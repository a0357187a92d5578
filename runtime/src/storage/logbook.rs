//! Keeps a logbook as a text file: a line with its sizes, and then a line for each entry, oldest
//! first, in hexadecimal.
//!
//! Entries are appended, and the file is written afresh when it has grown to twice the logbook's
//! length. A last line without its end may have been cut short by a kill. So it is read as an aborted
//! entry, unless it is as long as an entry can be.

use std::collections::VecDeque;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use wasm653_internal_kernel::config::Logbook;

use super::disk::{replace, write_to};

const ABORTED: &str = "aborted";

type Entry = Option<Arc<[u8]>>;

pub(super) struct LogbookFile {
    path: PathBuf,
    header: String,
    most: usize,
    /// The last `most` entries.
    entries: VecDeque<Entry>,
    /// How many the file has.
    lines: usize,
}

/// A name as a part of a file's name, in a form that no host confuses with another.
fn escaped(name: &[u8]) -> String {
    let is_plain = |it: u8| matches!(it, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-');
    let escape = |&it: &u8| if is_plain(it) { char::from(it).into() } else { format!("%{it:02X}") };
    name.iter().map(escape).collect()
}

fn lines<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> String {
    let mut text = String::new();
    for entry in entries {
        match entry {
            Some(bytes) => bytes.iter().for_each(|byte| _ = write!(text, "{byte:02x}")),
            None => text += ABORTED,
        }
        text.push('\n');
    }
    text
}

/// Gives `None` for a line that is no entry of at most `longest` bytes.
fn entry(line: &[u8], longest: usize) -> Option<Entry> {
    let digit = |it: &u8| char::from(*it).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(&pair[0])? * 16 + digit(pair.get(1)?)?) as u8);
    let bytes: Option<Arc<[u8]>> = line.trim_ascii().chunks(2).map(byte).collect();
    if !line.ends_with(b"\n") {
        Some(bytes.filter(|it| it.len() == longest))
    } else if line.trim_ascii() == ABORTED.as_bytes() {
        Some(None)
    } else {
        bytes.filter(|it| (1..=longest).contains(&it.len())).map(Some)
    }
}

impl LogbookFile {
    /// Gives a logbook the entries of its file, and makes the file if there is none.
    pub fn open(
        folder: &Path,
        scratch: &Path,
        partition: &str,
        logbook: &mut Logbook,
    ) -> Result<Self> {
        let name = escaped(&logbook.name.as_bytes().to_ascii_lowercase());
        let mut file = Self {
            path: folder.join(format!("{}.{name}.txt", escaped(partition.as_bytes()))),
            header: format!(
                "max_message_size = {}, max_logged_messages = {}\n",
                logbook.max_message_size, logbook.max_logged_messages
            ),
            most: logbook.max_logged_messages as usize,
            entries: VecDeque::new(),
            lines: 0,
        };
        match fs::read(&file.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            text => {
                let text = text.with_context(|| format!("cannot read {}", file.path.display()))?;
                file.parse(&text, logbook)?;
            }
        }
        file.rewrite(scratch)?;
        logbook.entries = file.entries.iter().cloned().collect();
        Ok(file)
    }

    fn parse(&mut self, text: &[u8], logbook: &Logbook) -> Result<()> {
        // An editor or Git may have changed the line ends, or left spaces and empty lines.
        let mut lines = text.split_inclusive(|&it| it == b'\n');
        let header = lines.next().unwrap_or_default();
        if header.trim_ascii() != self.header.trim_ascii().as_bytes() {
            bail!(
                "{} was written for {:?}, but the logbook {} has {}\nhelp: configure the sizes that \
                 it was written for, or move the file away",
                self.path.display(),
                String::from_utf8_lossy(&header[..header.len().min(80)]).trim_end(),
                logbook.name,
                self.header.trim_end(),
            );
        }
        for (line, number) in lines.zip(2..).filter(|it| !it.0.trim_ascii().is_empty()) {
            let Some(entry) = entry(line, logbook.max_message_size as usize) else {
                bail!(
                    "line {number} of {} is no entry of this logbook\nhelp: correct or remove the \
                     line, or move the file away",
                    self.path.display()
                );
            };
            self.remember(entry);
        }
        Ok(())
    }

    fn remember(&mut self, entry: Entry) {
        if self.entries.len() == self.most {
            self.entries.pop_front();
        }
        self.entries.push_back(entry);
        self.lines += 1;
    }

    fn rewrite(&mut self, scratch: &Path) -> Result<()> {
        self.lines = self.entries.len();
        let text = self.header.clone() + &lines(&self.entries);
        write_to(&self.path, |path| replace(path, scratch, |file| file.write_all(text.as_bytes())))
    }

    pub fn engrave(&mut self, entries: &[Entry], scratch: &Path) -> Result<()> {
        entries.iter().for_each(|it| self.remember(it.clone()));
        if self.lines > 2 * self.most {
            return self.rewrite(scratch);
        }
        write_to(&self.path, |path| {
            let mut file = File::options().append(true).open(path)?;
            file.write_all(lines(entries).as_bytes())?;
            file.sync_data()
        })
    }

    pub fn clear(&mut self, scratch: &Path) -> Result<()> {
        self.entries.clear();
        self.rewrite(scratch)
    }
}
