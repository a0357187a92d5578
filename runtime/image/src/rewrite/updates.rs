//! Finds the stretches of a function that may be atomic operations, in which no check may fall.
//!
//! For a target without threads, compilers turn an atomic update into a plain load, some
//! arithmetic and a plain store, and a process that is preempted between the two undoes another's
//! update. No trace of the difference is left. So every load counts as the start of one if a store
//! of its width and offset follows, before any branch or call.

use std::collections::HashMap;
use std::ops::Range;

use wasmparser::{FunctionBody, MemArg, Operator};

use crate::probe::ends_straight_code;
use crate::survey::operators;

/// The updates of a function, in order, each as the numbers of its instructions. Those that overlap
/// are joined, but none is longer than `most`, because a process must stay interruptible.
pub(super) fn find(body: &FunctionBody<'_>, most: u32) -> Vec<Range<u32>> {
    let mut updates: Vec<Range<u32>> = Vec::new();
    // For each width and offset, the load with which an update would begin. The operand may load
    // from the same offset too, so that is the first load since the last store, if there is one.
    let mut loads: HashMap<(u8, u64), u32> = HashMap::new();
    let mut last_store = 0;
    for (operator, number) in operators(body).zip(0..) {
        let key = |memarg: MemArg| (memarg.max_align, memarg.offset);
        match access(&operator) {
            Some(Access::Load(memarg)) => {
                let first = loads.entry(key(memarg)).or_insert(number);
                *first = if *first < last_store { number } else { *first };
            }
            Some(Access::Store(memarg)) => {
                last_store = number;
                let load = loads.remove(&key(memarg)).filter(|load| number - load < most / 2);
                let Some(mut start) = load else { continue };
                while let Some(earlier) =
                    updates.pop_if(|it| it.end > start && number - it.start < most)
                {
                    start = start.min(earlier.start);
                }
                updates.push(start.max(updates.last().map_or(0, |it| it.end))..number + 1);
            }
            None if ends_straight_code(&operator) && !loads.is_empty() => loads = HashMap::new(),
            None => {}
        }
    }
    updates
}

enum Access {
    Load(MemArg),
    Store(MemArg),
}

/// How an instruction reaches memory, if it is one that an atomic operation can become.
fn access(operator: &Operator<'_>) -> Option<Access> {
    use Operator::*;
    match *operator {
        I32Load { memarg }
        | I64Load { memarg }
        | F32Load { memarg }
        | F64Load { memarg }
        | I32Load8S { memarg }
        | I32Load8U { memarg }
        | I32Load16S { memarg }
        | I32Load16U { memarg }
        | I64Load8S { memarg }
        | I64Load8U { memarg }
        | I64Load16S { memarg }
        | I64Load16U { memarg }
        | I64Load32S { memarg }
        | I64Load32U { memarg } => Some(Access::Load(memarg)),
        I32Store { memarg }
        | I64Store { memarg }
        | F32Store { memarg }
        | F64Store { memarg }
        | I32Store8 { memarg }
        | I32Store16 { memarg }
        | I64Store8 { memarg }
        | I64Store16 { memarg }
        | I64Store32 { memarg } => Some(Access::Store(memarg)),
        _ => None,
    }
}
