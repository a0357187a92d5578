//! Reads what outlives a restart: `[[volume]]`, `[[memory_block]]` and `[[partition.logbook]]`.

use anyhow::Result;
use wasm653_internal_kernel::config::{
    Logbook, MAX_MESSAGE_SIZE, MAX_VOLUME_SIZE, MemoryBlock, Partition, PartitionIndex, Storage,
    VOLUME_BLOCK_SIZE, Volume, is_entry_name,
};
use wasm653_internal_kernel::{Duration, FileMode};

use super::origin::Origin;
use super::unique::Unique;
use crate::folder::read_folder;
use crate::input::units::Size;
use crate::input::{Place, Table, Value};
use crate::{limits, names};

const DEFAULT_SYNC_TIME: Duration = Duration::from_nanos(500_000);
const VOLUME_KEYS: &[&str] = &["name", "size", "from", "access", "sync_time"];
const LOGBOOK_KEYS: &[&str] =
    &["name", "max_message_size", "max_logged_messages", "max_in_progress_messages"];

/// `tables` are those of the partitions.
pub(super) fn read(
    file: Table<'_>,
    tables: &[Table<'_>],
    partitions: &[Partition],
    origin: &mut Origin<'_>,
) -> Result<Storage> {
    let mut reader = Reader { partitions, origin, total: 0, storage: Storage::default() };
    for (index, table) in tables.iter().enumerate() {
        reader.logbooks(*table, PartitionIndex(index))?;
    }
    reader.volumes(file)?;
    reader.memory_blocks(file)?;
    Ok(reader.storage)
}

struct Reader<'a, 'o> {
    partitions: &'a [Partition],
    origin: &'a mut Origin<'o>,
    /// The bytes of all that has been read so far.
    total: u64,
    storage: Storage,
}

impl Reader<'_, '_> {
    fn count(&mut self, bytes: u64, table: Table<'_>) -> Result<()> {
        self.total += bytes;
        if self.total > limits::TOTAL_STORAGE {
            let (total, limit) = (Size(self.total), Size(limits::TOTAL_STORAGE));
            let problem = format!("the storage so far comes to {total}, and the limit is {limit}");
            return Err(table.error(problem, "make some of it smaller"));
        }
        Ok(())
    }

    fn logbooks(&mut self, table: Table<'_>, partition: PartitionIndex) -> Result<()> {
        let mut taken = Unique::new();
        for value in table.items("logbook", limits::STORES)? {
            let table = value.table("[[partition.logbook]]", LOGBOOK_KEYS)?;
            let given = table.require("name", "\"faults\"")?;
            let name = given.blame(names::apex_name("logbook", given.text()?))?;
            let what = format_args!("the logbook name {name:?}");
            taken.claim(names::folded(name), given, what, "rename one of them")?;
            let count = |key, example| table.require(key, example)?.integer(1..=limits::COUNT);
            let logbook = Logbook {
                partition,
                name,
                max_message_size: table
                    .require("max_message_size", "64")?
                    .size(1..=MAX_MESSAGE_SIZE)?,
                max_logged_messages: count("max_logged_messages", "100")?,
                max_in_progress_messages: count("max_in_progress_messages", "4")?,
                entries: Vec::new(),
            };
            self.count(logbook.size(), table)?;
            self.storage.logbooks.push(logbook);
        }
        Ok(())
    }

    fn volumes(&mut self, file: Table<'_>) -> Result<()> {
        let mut taken = Unique::new();
        for value in file.items("volume", limits::STORES)? {
            let table = value.table("[[volume]]", VOLUME_KEYS)?;
            let given = table.require("name", "\"data\"")?;
            let name = names::label("volume", given)?;
            // The name is also that of a host folder, beside the one that `--storage` keeps for
            // itself, on a host that may ignore case.
            if !is_entry_name(&name) || name.starts_with('.') || name.contains(':') {
                return Err(given.error(
                    format!("{name:?} cannot be the name of a volume"),
                    "use at most 63 bytes, with no slash, backslash or colon, and no dot in front",
                ));
            }
            let what = format_args!("the volume name {name:?}");
            taken.claim(name.to_lowercase(), given, what, "rename one of them")?;
            let sizes = VOLUME_BLOCK_SIZE as u32..=MAX_VOLUME_SIZE as u32;
            let size = u64::from(table.require("size", "\"8MiB\"")?.size(sizes)?);
            self.count(size, table)?;
            let sync_time =
                table.optional("sync_time", |it| it.duration(Duration::ZERO..=limits::TIME))?;
            let mut volume = Volume {
                name,
                size: size - size % VOLUME_BLOCK_SIZE,
                sync_time: sync_time.unwrap_or(DEFAULT_SYNC_TIME),
                access: self.access(table)?,
                origin: None,
                entries: Vec::new(),
            };
            if let Some(from) = table.get("from") {
                let folder = from.blame(self.origin.folder(from.text()?))?;
                volume.origin = folder.canonicalize().ok();
                volume.entries = from.blame(read_folder(&folder, &volume))?;
            }
            self.storage.volumes.push(volume);
        }
        Ok(())
    }

    fn memory_blocks(&mut self, file: Table<'_>) -> Result<()> {
        let (mut taken, mut total) = (Unique::new(), 0);
        for value in file.items("memory_block", limits::STORES)? {
            let table = value.table("[[memory_block]]", &["name", "size", "from", "access"])?;
            let given = table.require("name", "\"terrain\"")?;
            let name = given.blame(names::apex_name("memory block", given.text()?))?;
            let size = table.require("size", "\"1MiB\"")?.size(1..=limits::TOTAL_BLOCKS)?;
            let access = self.access(table)?;
            for &(partition, _) in &access {
                let what =
                    format_args!("for {:?}, the name {name:?}", self.partitions[partition.0].name);
                taken.claim((partition, names::folded(name)), given, what, "rename one of them")?;
            }
            let contents =
                table.optional("from", |it| self.contents(it, size))?.unwrap_or_default();
            let block = MemoryBlock { name, size, access, contents: contents.into() };
            total += block.span();
            if total > limits::TOTAL_BLOCKS {
                let (total, limit) = (Size(total.into()), Size(limits::TOTAL_BLOCKS.into()));
                let problem =
                    format!("the blocks so far come to {total}, and the limit is {limit}");
                return Err(table.error(problem, "make some of them smaller"));
            }
            self.storage.memory_blocks.push(block);
        }
        Ok(())
    }

    fn contents(&mut self, from: Value<'_>, size: u32) -> Result<Vec<u8>> {
        let path = self.origin.place(from.text()?);
        self.origin.file(from.text()?, size.into()).map_err(|error| {
            let fix = "name a file that fits the block's `size`, from this file's folder";
            from.error(format!("cannot read {}: {error}", path.display()), fix)
        })
    }

    fn access(&self, table: Table<'_>) -> Result<Vec<(PartitionIndex, FileMode)>> {
        let example = format!("{{ {:?} = \"read_write\" }}", self.partitions[0].name);
        let entries = table.require("access", &example).and_then(Value::entries)?;
        let right = |(place, value): (Place, Value<'_>)| {
            let partition = names::find_partition(self.partitions, value.key());
            let partition = partition.map_err(|mistake| place.report(mistake))?;
            Ok((partition, value.one_of("right", &[FileMode::Read, FileMode::ReadWrite])?))
        };
        entries.into_iter().map(right).collect()
    }
}
