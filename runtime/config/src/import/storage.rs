//! Reads shared memory and logbooks. The standard's schemas leave them to each system, so every
//! dialect has elements of its own for them, and each is looked for whatever the file's root is.

use std::collections::HashMap;

use anyhow::Result;
use wasm653_internal_kernel::FileMode::{self, Read, ReadWrite};

use super::model::{Logbook, MemoryBlock, Module};
use super::xml::{Attribute, Element};
use crate::input::Mistake;

pub(super) fn read<'a>(module: &mut Module<'a>, root: Element<'a>) -> Result<()> {
    for at in root.descend(&["LogbookSystem", "LogicalDevice", "LogBook"]) {
        let owner = at.require("OwnerPartitionName")?.text;
        let names = || module.partitions.iter().map(|it| &it.name);
        let index = names().position(|it| it == owner);
        let index =
            index.ok_or_else(|| at.report(Mistake::unknown("partition", owner, names())))?;
        module.partitions[index].logbooks.push(logbook(at)?);
    }
    for partition in &mut module.partitions {
        for at in partition.at.descend(&["ARINC653_Logbooks", "Logbook"]) {
            partition.logbooks.push(logbook(at)?);
        }
    }
    // AIR lists the partitions in the block, and JetOS the blocks in the partition.
    for at in root.children("SharedMemory").chain(root.descend(&["Memory_Blocks", "Memory_Block"]))
    {
        let mut block = block(at)?;
        for access in at.children("PartitionAccess") {
            block
                .access
                .insert(module.partition_of(access)?, right(access.require("Permissions")?)?);
        }
        module.memory_blocks.push(block);
    }
    let own = blocks_of_partitions(module)?;
    share(module, root, own)
}

fn logbook(at: Element<'_>) -> Result<Logbook<'_>> {
    Ok(Logbook {
        name: at.require("Name|LogbookName")?.text,
        max_message_size: at.require("MaxMessageSize")?.size()?,
        max_logged_messages: at.require("MaxNbLoggedMessages")?.count()?,
        max_in_progress_messages: at.require("MaxNbInProgressMessages")?.count()?,
    })
}

fn block(at: Element<'_>) -> Result<MemoryBlock<'_>> {
    let (name, size) = (at.require("Name")?.text, at.require("Size")?.size()?);
    Ok(MemoryBlock { at, name, size, access: Default::default() })
}

fn right(attribute: Attribute<'_>) -> Result<FileMode> {
    let reads = ["R", "RX", "READ_ONLY"].map(|it| (it, Read));
    let writes = ["RW", "RWX", "W", "READ_WRITE"].map(|it| (it, ReadWrite));
    attribute.word(&[&reads[..], &writes].concat())
}

/// Grants each partition the module's blocks that it refers to. Gives those that it declares itself,
/// by its place and their names.
fn blocks_of_partitions<'a>(module: &mut Module<'a>) -> Result<Vec<(usize, MemoryBlock<'a>)>> {
    let mut own = Vec::new();
    for (index, partition) in module.partitions.iter().enumerate() {
        let listed = partition.at.descend(&["Memory_Blocks", "Memory_Block"]);
        for at in listed.chain(partition.at.children("Memory_Block")) {
            let mode = at.optional("UserAccess|Access", right)?.unwrap_or_else(|| {
                at.note("a block with no access right is taken to be read and written");
                ReadWrite
            });
            let Some(name) = at.text("NameRef") else {
                own.push((index, MemoryBlock { access: [(index, mode)].into(), ..block(at)? }));
                continue;
            };
            let names = || module.memory_blocks.iter().map(|it| it.name);
            let found = names().position(|it| it == name);
            let found = found.ok_or_else(|| at.report(Mistake::unknown("block", name, names())))?;
            module.memory_blocks[found].access.insert(index, mode);
        }
    }
    Ok(own)
}

/// Joins the partitions' own blocks as the file says, and adds them to the module.
fn share<'a>(
    module: &mut Module<'a>,
    root: Element<'a>,
    own: Vec<(usize, MemoryBlock<'a>)>,
) -> Result<()> {
    let places: HashMap<_, _> =
        own.iter().zip(0..).map(|(it, at)| ((it.0, it.1.name), at)).collect();
    let mut own: Vec<Option<MemoryBlock<'a>>> = own.into_iter().map(|it| Some(it.1)).collect();
    for entry in root.descend(&["Shared_Memory_Blocks", "Shared_Memory_Blocks_Entry"]) {
        let mut joined: Option<MemoryBlock<'a>> = None;
        for at in entry.children("Memory_Block_Ref") {
            let key = (module.partition_of(at)?, at.require("NameRef")?.text);
            let part = places.get(&key).and_then(|&place: &usize| own[place].take());
            let part = part.ok_or_else(|| {
                let problem = format!("the partition has no block {:?} left to share", key.1);
                at.error(problem, "declare the block, and name it in only one entry")
            })?;
            let Some(first) = &mut joined else {
                joined = Some(part);
                continue;
            };
            if (part.name, part.size) != (first.name, first.size) {
                at.note(format!(
                    "a shared block has one name and size here, so {:?} becomes {:?}, with the \
                     larger size",
                    part.name, first.name
                ));
            }
            first.size = first.size.max(part.size);
            first.access.extend(part.access);
        }
        module.memory_blocks.extend(joined);
    }
    module.memory_blocks.extend(own.into_iter().flatten());
    module.memory_blocks.retain(|it| {
        if it.access.is_empty() {
            it.at.note(format!("no partition has access to {:?}, so it is left out", it.name));
        }
        !it.access.is_empty()
    });
    Ok(())
}
