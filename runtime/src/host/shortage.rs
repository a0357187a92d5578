//! Recognises that the host has run out of something, and names the limit that the user can raise.
//!
//! Wasmtime keeps a guest inside its memory by reserving all 4 GiB that a wasm address can reach,
//! and gives each process a native stack with a guard page. Little of that is ever touched, so a
//! module meets the limits on addresses and on mappings long before memory itself runs out.

use std::{fmt, io};

use super::allowance::Allowance;
use super::system;

/// The addresses that wasmtime reserves for one memory, with its guards.
const MEMORY_BYTES: u64 = (4 << 30) + (64 << 20);
/// The addresses of one process's native stack, with room for its guard page.
const STACK_BYTES: u64 = (2 << 20) + (64 << 10);
/// A memory or a stack is one mapping that can be used, and one beside it that cannot.
const MAPPINGS_EACH: u64 = 2;

/// Whether an error from wasmtime means that the host had no memory, addresses or mappings to give.
pub(crate) fn is_exhausted(error: &wasmtime::Error) -> bool {
    let is_out_of_memory = |error: &io::Error| error.kind() == io::ErrorKind::OutOfMemory;
    #[cfg(unix)]
    if error.downcast_ref::<rustix::io::Errno>().is_some() {
        return true;
    }
    error.is::<wasmtime::OutOfMemory>() || error.downcast_ref().is_some_and(is_out_of_memory)
}

/// Says why the host has failed, as the rest of a sentence that ends in "because".
pub(crate) fn explain_exhaustion(error: &wasmtime::Error) -> String {
    format!("{} ({})", Shortage::now(), error.root_cause())
}

/// What the host lacks.
#[derive(Debug, PartialEq)]
pub(super) enum Shortage {
    AddressSpace { limit: u64 },
    Mappings { limit: u64 },
    Memory,
}

impl Shortage {
    /// The likeliest cause of a failure that has just happened. What was being made then has been
    /// given back, so a limit counts if the memories of one more partition would not fit under it.
    pub fn now() -> Self {
        let needs = Needs { memories: 2, processes: 2 };
        needs.shortage(system::address_space(), system::mappings()).unwrap_or(Self::Memory)
    }
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AddressSpace { limit } => write!(
                f,
                "the host limits the address space to {} KiB, and a partition reserves about 8 GiB \
                 of addresses: raise `ulimit -v`",
                limit >> 10
            ),
            Self::Mappings { limit } => write!(
                f,
                "the host allows {limit} memory mappings, and a process needs {MAPPINGS_EACH}: \
                 raise `vm.max_map_count` with sysctl"
            ),
            Self::Memory => f.write_str(
                "the host has no memory left: lower the partitions' `memory`, or raise `ulimit -d`",
            ),
        }
    }
}

/// What a module takes from the host.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Needs {
    pub memories: u64,
    pub processes: u64,
}

impl Needs {
    /// What the user should know, if this host cannot give so much.
    pub fn warning(self) -> Option<String> {
        let shortage = self.shortage(system::address_space(), system::mappings())?;
        Some(format!(
            "this module cannot run here with all of the {} processes that it may have, because \
             {shortage}",
            self.processes
        ))
    }

    fn shortage(self, space: Option<Allowance>, mappings: Option<Allowance>) -> Option<Shortage> {
        let bytes = self.memories * MEMORY_BYTES + self.processes * STACK_BYTES;
        let count = (self.memories + self.processes) * MAPPINGS_EACH;
        let lacking = |allowance: Option<Allowance>, amount| {
            allowance.filter(|it| !it.has_room_for(amount)).map(|it| it.limit)
        };
        (lacking(mappings, count).map(|limit| Shortage::Mappings { limit }))
            .or(lacking(space, bytes).map(|limit| Shortage::AddressSpace { limit }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_module_exceeds_the_mappings_of_a_stock_linux_and_half_of_it_does_not() {
        let stock = Some(Allowance { used: 200, limit: 65_530 });
        let needs =
            |partitions: u64| Needs { memories: 2 * partitions, processes: 130 * partitions };
        assert_eq!(needs(256).shortage(None, stock), Some(Shortage::Mappings { limit: 65_530 }));
        assert_eq!(needs(128).shortage(None, stock), None);
    }

    #[test]
    fn a_partition_needs_the_addresses_of_two_memories() {
        let (needs, space) = (Needs { memories: 2, processes: 4 }, |gib: u64| gib << 30);
        let lacks = |limit| needs.shortage(Some(Allowance { used: 0, limit }), None).is_some();
        assert!(lacks(space(8)) && !lacks(space(9)));
    }
}
