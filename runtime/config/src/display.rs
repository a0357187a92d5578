//! Prints a description for people, as `wasm653 check` shows it.

use std::fmt::{self, Display, Formatter};

use wasm653_internal_kernel::config::{Channel, ChannelKind, PartitionIndex, Schedule, WhenFull};
use wasm653_internal_kernel::{Action, CoreIndex, Duration, Enumeration, FileMode, PAGE_SIZE};

use crate::input::is_unprintable;
use crate::input::units::{Frequency, Size};
use crate::{Description, UdpEnds, names};

/// The schedules with their idle gaps, the memory map and the channels, laid out for people.
impl Display for Description {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let cores = self.kernel.cores;
        let cores = if cores > 1 { format!(", {cores} cores") } else { String::new() };
        writeln!(
            f,
            "module {}: tick {}, cpu {}{cores}",
            self.name,
            self.kernel.tick,
            Frequency(self.cpu_hz)
        )?;
        for (index, schedule) in self.kernel.schedules.iter().enumerate() {
            let Schedule { name, id, major_frame, .. } = schedule;
            let initial = if index == 0 { ", initial" } else { "" };
            writeln!(f, "\nschedule {name} (id {}{initial}): major frame {major_frame}", id.0)?;
            for core in (0..self.kernel.cores).map(CoreIndex) {
                if self.kernel.cores > 1 {
                    writeln!(f, "  core {}", core.0)?;
                }
                self.show_windows(f, schedule, core)?;
                writeln!(f)?;
            }
            self.show_allotments(f, schedule)?;
        }
        writeln!(f, "\nmemory")?;
        self.show_memory(f)?;
        if !self.kernel.channels.is_empty() {
            writeln!(f, "\nchannels")?;
            self.show_channels(f)?;
        }
        let stores = self.stores();
        if !stores.is_empty() {
            writeln!(f, "\nstorage")?;
            table(f, ["name", "kind", "size", "access"], stores)?;
        }
        Ok(())
    }
}

impl Description {
    fn show_windows(
        &self,
        f: &mut Formatter<'_>,
        schedule: &Schedule,
        core: CoreIndex,
    ) -> fmt::Result {
        let idle = |from: Duration, to: Duration| {
            (from < to).then(|| row([&from, &(to - from), &"(idle)", &""]))
        };
        let mut rows = Vec::new();
        let mut end = Duration::ZERO;
        for window in &schedule.windows {
            let Some(logical) = window.cores.iter().position(|it| it == core) else { continue };
            rows.extend(idle(end, window.offset));
            let partition = &self.kernel.partitions[window.partition.0];
            let name = match partition.cores {
                1 => &partition.name,
                _ => &format!("{} (its core {logical})", partition.name),
            };
            let start = if window.periodic_start { "periodic start" } else { "" };
            rows.push(row([&window.offset, &window.duration, name, &start]));
            end = window.end();
        }
        rows.extend(idle(end, schedule.major_frame));
        table(f, ["offset", "duration", "partition", ""], rows)
    }

    fn show_allotments(&self, f: &mut Formatter<'_>, schedule: &Schedule) -> fmt::Result {
        let mut times = vec![Duration::ZERO; schedule.partitions.len()];
        schedule.windows.iter().for_each(|it| times[it.partition.0] += it.duration);
        let names = self.kernel.partitions.iter().map(|it| &it.name);
        let rows = names.zip(&schedule.partitions).zip(times);
        let rows = rows.map(|((name, allotment), time)| {
            let share = 100.0 * time.as_nanos() as f64 / schedule.major_frame.as_nanos() as f64;
            let action = allotment.change_action;
            let notes = [
                (time == Duration::ZERO).then(|| "no window".to_owned()),
                allotment.may_set_schedule.then(|| "may set the schedule".to_owned()),
                (action != Action::Ignore).then(|| format!("{action} on a switch to it")),
            ];
            let notes = notes.into_iter().flatten().collect::<Vec<_>>().join(", ");
            row([&name, &allotment.period, &allotment.duration, &format!("{share:.1}%"), &notes])
        });
        table(f, ["partition", "period", "duration", "share", ""], rows.collect())
    }

    fn show_memory(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = self.kernel.memory_map().into_iter().enumerate().map(|(index, block)| {
            let (partition, program) = (&self.kernel.partitions[index], &self.programs[index]);
            let addresses = block.addresses();
            row([
                &format!("{:#010x}..{:#010x}", addresses.start, addresses.end),
                &partition.name,
                &partition.identifier,
                &Size(u64::from(block.pages) * PAGE_SIZE),
                &Size(self.kernel.port_storage(PartitionIndex(index))),
                &program.path.replace(is_unprintable, "\u{fffd}"),
            ])
        });
        table(f, ["addresses", "partition", "id", "budget", "ports", "image"], rows.collect())
    }

    fn show_channels(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut links = self.links.iter().peekable();
        let rows = self.kernel.channels.iter().enumerate().map(|(index, channel)| {
            let (size, kind) =
                (Size(channel.max_message_size.into()), names::kind_name(channel.kind));
            let holds = match channel.kind {
                ChannelKind::Sampling => size.to_string(),
                ChannelKind::Queuing { max_messages, when_full } => {
                    let policy = if when_full == WhenFull::Hold { "hold" } else { "drop" };
                    format!("{max_messages} x {size}, {policy}")
                }
            };
            let link = links.next_if(|link| link.channel.0 == index);
            row([&channel.name, &kind, &holds, &self.route(channel, link)])
        });
        table(f, ["name", "kind", "messages", "route"], rows.collect())
    }

    fn stores(&self) -> Vec<[String; 4]> {
        let name = |partition: PartitionIndex| &self.kernel.partitions[partition.0].name;
        let rights = |access: &[(PartitionIndex, FileMode)]| {
            let right = |&(it, mode): &(_, FileMode)| {
                format!("{} {}", name(it), mode.name().to_lowercase())
            };
            access.iter().map(right).collect::<Vec<_>>().join(", ")
        };
        let storage = &self.kernel.storage;
        let volumes = (storage.volumes.iter()).map(|it| {
            row([&format!("/{}", it.name), &"volume", &Size(it.size), &rights(&it.access)])
        });
        let logbooks = storage.logbooks.iter().map(|it| {
            let size = format!("{} x {}", it.max_logged_messages, Size(it.max_message_size.into()));
            row([&it.name, &"logbook", &size, name(it.partition)])
        });
        let blocks = (storage.memory_blocks.iter())
            .map(|it| row([&it.name, &"memory block", &Size(it.size.into()), &rights(&it.access)]));
        volumes.chain(logbooks).chain(blocks).collect()
    }

    fn route(&self, channel: &Channel, link: Option<&UdpEnds>) -> String {
        let ends = |ports: &[_], addresses: &[std::net::SocketAddr]| {
            let ports = ports.iter().map(|it| names::port_name(&self.kernel.partitions, it));
            let ends: Vec<_> =
                ports.chain(addresses.iter().map(|it| format!("udp://{it}"))).collect();
            if ends.is_empty() { "(none)".to_owned() } else { ends.join(", ") }
        };
        let from = ends(channel.source.as_slice(), link.map_or(&[], |it| it.source.as_slice()));
        let to = ends(&channel.destinations, link.map_or(&[], |it| &it.destinations));
        format!("{from} -> {to}")
    }
}

fn row<const N: usize>(cells: [&dyn Display; N]) -> [String; N] {
    cells.map(ToString::to_string)
}

fn table<const N: usize>(
    f: &mut Formatter<'_>,
    head: [&str; N],
    mut rows: Vec<[String; N]>,
) -> fmt::Result {
    rows.insert(0, head.map(str::to_owned));
    // The last column needs no padding, and may be wider than a format allows.
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..N - 1).filter_map(width).chain([0]).collect();
    rows.iter().try_for_each(|row| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$}"));
        writeln!(f, "{}", cells.collect::<String>().trim_end())
    })
}
