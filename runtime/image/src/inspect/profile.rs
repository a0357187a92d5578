//! The probe that finds out where a partition's work goes, and the layout of its memory.
//!
//! Each distinct chain of calls has a *node*, which the host makes. A function looks its node up on
//! entry, from its caller's, and adds the fuel of its instructions to that node's weight. It does so
//! before each place where the process can be preempted or can call a service, and it puts the node
//! on a list. So whenever the host looks, that list accounts for all the work since it last did.
//!
//! | Addresses | Hold |
//! |---|---|
//! | [`CALLER`], [`LIST`] | A word each |
//! | From `CACHE` | The node for a caller and a function, by a hash of the two. The host fills it |
//! | From [`NODES`] | The nodes |

use wasm_encoder::ValType::{I32, I64};
use wasmparser::Operator;

use super::cursor::{self, Cursor, at, is_call, is_tail_call};
use crate::gate::Signal;
use crate::probe::{self, Probe, Site, Subject};
use crate::survey::Survey;

/// The name of the memory.
pub const MEMORY: &str = "profile";

/// The address of the node from which the running process made its last call. The host keeps it for
/// each process, as it would a register.
pub const CALLER: u32 = 0;
/// The address of the first node that has gained weight, or of [`END`].
pub const LIST: u32 = 4;
/// What ends that list.
pub const END: u32 = 1;

const CACHE: u32 = 64;
const CACHE_BITS: u32 = 16;
/// In an entry of the cache: the function's index, and the caller's node in the upper half.
pub const ENTRY_KEY: u32 = 0;
/// In an entry of the cache: the node.
pub const ENTRY_NODE: u32 = 8;

/// The address of the first node.
pub const NODES: u32 = CACHE + (16 << CACHE_BITS);
/// The size of a node.
pub const NODE_SIZE: u32 = 16;
/// How many nodes there can be.
pub const MAX_NODES: u32 = 1 << 18;
/// In a node: the fuel, in 64 bits.
pub const WEIGHT: u32 = 0;
/// In a node: the next on the list, or 0 if it is not listed.
pub const NEXT: u32 = 8;
/// The size of the memory.
pub const SIZE: u32 = NODES + MAX_NODES * NODE_SIZE;

/// The numbers of the locals with the function's node, and with the fuel that it has yet to add.
const NODE: u32 = 100;
const FUEL: u32 = 100;

/// The name of each function of an image. An import goes by the name of its service.
pub(super) fn function_names(survey: &Survey<'_>) -> Vec<String> {
    let imported = survey.function_imports().map(|(_, name, _)| name.to_owned());
    let defined = survey.defined().map(|(index, _)| {
        survey.function_names.get(&index).cloned().unwrap_or_else(|| format!("func[{index}]"))
    });
    imported.chain(defined).collect()
}

pub(super) struct ProfileProbe<'a> {
    survey: &'a Survey<'a>,
    cursor: Cursor<'a>,
    /// The import that the next call goes to, by way of its shim.
    import: Option<u32>,
    /// For each open label, whether a branch to it comes to a check or leaves the function.
    labels: Vec<bool>,
    /// The fuel of the instructions since the last that can branch.
    fuel: i64,
}

impl<'a> ProfileProbe<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        Self { survey, cursor: Cursor::default(), import: None, labels: Vec::new(), fuel: 0 }
    }

    /// Leaves on the stack the node for a call of `function` from the one at [`CALLER`].
    fn look_up(site: &mut Site<'_>, function: u32) {
        let (memory, entry, key) = (site.memory(MEMORY), site.local(I32, 0), site.local(I64, 0));
        let mut sink = site.sink();
        sink.i32_const(0).i64_load32_u(at(memory, CALLER)).i64_const(32).i64_shl();
        sink.i64_const(function.into()).i64_or().local_tee(key).local_get(key);
        // This is Fibonacci hashing, which takes the upper bits of a product.
        sink.i64_const(0x9e37_79b9_7f4a_7c15_u64 as i64).i64_mul();
        sink.i64_const((64 - CACHE_BITS).into()).i64_shr_u().i32_wrap_i64().i32_const(4).i32_shl();
        sink.local_tee(entry).i64_load(at(memory, CACHE + ENTRY_KEY)).i64_ne();
        site.rarely(|site| {
            site.sink().local_get(entry).i32_const(CACHE as i32).i32_add();
            site.sink().i32_const(function as i32);
            site.signal(Signal::UnknownCall);
        });
        site.sink().local_get(entry).i32_load(at(memory, CACHE + ENTRY_NODE));
    }

    /// Adds the fuel so far to the local, so that another path can join this one.
    fn gather(&mut self, site: &mut Site<'_>) {
        if self.fuel > 0 {
            let (local, fuel) = (site.local(I64, FUEL), std::mem::take(&mut self.fuel));
            site.sink().local_get(local).i64_const(fuel).i64_add().local_set(local);
        }
    }

    /// Adds the fuel so far to the node, and lists that.
    fn deliver(&mut self, site: &mut Site<'_>) {
        self.gather(site);
        let (memory, node, fuel) =
            (site.memory(MEMORY), site.local(I32, NODE), site.local(I64, FUEL));
        let (weight, next, list) = (at(memory, WEIGHT), at(memory, NEXT), at(memory, LIST));
        let mut sink = site.sink();
        sink.local_get(node).local_get(node).i64_load(weight).local_get(fuel).i64_add();
        sink.i64_store(weight).i64_const(0).local_set(fuel);
        sink.local_get(node).i32_load(next).i32_eqz();
        site.rarely(|site| {
            site.sink().local_get(node).i32_const(0).i32_load(list).i32_store(next);
            site.sink().i32_const(0).local_get(node).i32_store(list);
        });
    }

    fn call(&mut self, site: &mut Site<'_>) {
        self.deliver(site);
        let (caller, node) = (at(site.memory(MEMORY), CALLER), site.local(I32, NODE));
        site.sink().i32_const(0).local_get(node).i32_store(caller);
        if let Some(import) = self.import.take() {
            site.sink().i32_const(0);
            Self::look_up(site, import);
            site.sink().i32_store(caller);
        }
    }

    fn branch(&mut self, site: &mut Site<'_>, mut depths: impl Iterator<Item = u32>) {
        if depths.any(|depth| self.labels.iter().nth_back(depth as usize) == Some(&true)) {
            self.deliver(site);
        } else {
            self.gather(site);
        }
    }
}

impl Probe for ProfileProbe<'_> {
    fn memories(&self) -> &'static [&'static str] {
        &[MEMORY]
    }

    /// The work of a function that the rewrite has added counts as its caller's.
    fn enter(&mut self, site: &mut Site<'_>, operators: &[Operator<'_>]) {
        let body = cursor::body(self.survey, site);
        self.cursor = body.map(|body| Cursor::new(body, operators)).unwrap_or_default();
        // Entering a function costs one fuel.
        (self.labels, self.fuel, self.import) = (vec![true], 1, None);
        let (memory, node) = (site.memory(MEMORY), site.local(I32, NODE));
        match site.subject {
            Subject::Image(function) => Self::look_up(site, function),
            Subject::Added => _ = site.sink().i32_const(0).i32_load(at(memory, CALLER)),
        }
        site.sink().local_set(node);
    }

    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        use Operator::*;
        for instruction in self.cursor.advance(site) {
            self.import = match instruction.operator {
                Call { function_index } | ReturnCall { function_index } => Some(function_index),
                _ => None,
            };
            self.import.take_if(|function| *function >= self.survey.imported_functions());
        }
        self.fuel += i64::from(probe::costs_fuel(operator));
        match operator {
            _ if is_call(operator) || is_tail_call(operator) => self.call(site),
            Block { .. } | TryTable { .. } => self.labels.push(false),
            If { .. } => {
                self.gather(site);
                self.labels.push(false);
            }
            Loop { .. } => {
                self.deliver(site);
                self.labels.push(true);
            }
            Else => self.gather(site),
            End => {
                self.labels.pop();
                if self.labels.is_empty() { self.deliver(site) } else { self.gather(site) }
            }
            Br { relative_depth }
            | BrIf { relative_depth }
            | BrOnNull { relative_depth }
            | BrOnNonNull { relative_depth }
            | BrOnCast { relative_depth, .. }
            | BrOnCastFail { relative_depth, .. } => {
                self.branch(site, [*relative_depth].into_iter())
            }
            BrTable { targets } => {
                self.branch(site, targets.targets().flatten().chain([targets.default()]))
            }
            Return | Unreachable | Throw { .. } | ThrowRef => self.deliver(site),
            // These cost one more fuel for each byte, and are checks too.
            MemoryFill { .. } | MemoryCopy { .. } | MemoryInit { .. } => {
                let (length, fuel) = (site.local(I32, 0), site.local(I64, FUEL));
                site.sink().local_tee(length).local_get(length).i64_extend_i32_u();
                site.sink().local_get(fuel).i64_add().local_set(fuel);
                self.deliver(site);
            }
            _ => {}
        }
    }

    fn after(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        if cursor::skips_turns(site, operator) {
            site.with_operands(&[I32, I64], |site, skipped| {
                let fuel = site.local(I64, FUEL);
                site.sink().local_get(skipped[0]).i64_extend_i32_u().local_set(fuel);
            });
        }
    }
}
