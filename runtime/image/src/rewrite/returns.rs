//! Lets a process be preempted in a long chain of returns.
//!
//! A return is no check for preemption. On its way out of a deep recursion a process could
//! therefore keep the processor for as long as its stack is deep. So each function that can be a
//! link in such a chain counts: it clears a global as it is entered, which is a check, and adds the
//! length of its *tail* as it returns. The tail is the longest path from a check to the return.
//! Once the count reaches [`LONGEST_CHAIN`], the function has a check of its own.
//!
//! Counting takes no module time, and a short chain has no more checks than it would have without.
//! Most functions need not count at all, because all that can run before their return is known.

use wasmparser::{Operator, ValType};

use super::checks::Paths;
use crate::conventions::Conventions;
use crate::probe::{Probe, Site, Subject};
use crate::survey::{Survey, operators};

/// How many instructions a chain of returns may have before it is checked.
const LONGEST_CHAIN: u32 = 1000;
/// A length that no function's own instructions reach.
const ENDLESS: u32 = u32::MAX / 2;

/// What is known of the end of a function.
#[derive(Clone, Copy, PartialEq)]
enum Tail {
    Unseen,
    /// Its instructions are being followed, so a call of it is recursion.
    Open,
    /// At most so many instructions run between the last check and its return, its callees' included.
    Short(u32),
    /// It counts, and adds so many.
    Counted(u32),
}

/// The probe that writes the counting.
pub(super) struct Returns {
    /// By the function's index in the image.
    tails: Vec<Tail>,
    /// The global that has the count.
    count: u32,
    /// What the function that is being written adds, if it counts.
    weight: Option<u32>,
    /// How many of its blocks are open.
    depth: u32,
}

impl Returns {
    pub fn new(survey: &Survey<'_>, conventions: Option<&Conventions>, count: u32) -> Self {
        let mut tails = tails(survey);
        // An AssemblyScript function that returns an object has already hidden it from the
        // collector, so no other process may run there. Objects are `i32`, like numbers.
        if conventions.and_then(|it| it.stack).is_some_and(|it| it.is_shared()) {
            for (function, tail) in (0..).zip(&mut tails) {
                if survey.type_of(function).results() == [ValType::I32] {
                    *tail = Tail::Short(0);
                }
            }
        }
        Self { tails, count, weight: None, depth: 0 }
    }
}

impl Probe for Returns {
    fn enter(&mut self, site: &mut Site<'_>, _: &[Operator<'_>]) {
        (self.weight, self.depth) = (None, 0);
        if let Subject::Image(function) = site.subject
            && let Tail::Counted(weight) = self.tails[function as usize]
        {
            self.weight = Some(weight);
            site.sink().i32_const(0).global_set(self.count);
        }
    }

    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        use Operator::*;
        let (Some(weight), count) = (self.weight, self.count) else { return };
        let may_return = match operator {
            Block { .. } | Loop { .. } | If { .. } | TryTable { .. } => {
                self.depth += 1;
                false
            }
            End if self.depth > 0 => {
                self.depth -= 1;
                false
            }
            End | Return => true,
            BrTable { targets } => {
                targets.targets().flatten().chain([targets.default()]).any(|it| it == self.depth)
            }
            Br { relative_depth }
            | BrIf { relative_depth }
            | BrOnNull { relative_depth }
            | BrOnNonNull { relative_depth }
            | BrOnCast { relative_depth, .. }
            | BrOnCastFail { relative_depth, .. } => *relative_depth == self.depth,
            _ => false,
        };
        if may_return {
            let mut sink = site.sink();
            sink.global_get(count).i32_const(weight as i32).i32_add().global_set(count);
            sink.global_get(count).i32_const(LONGEST_CHAIN as i32).i32_ge_u();
            site.rarely(|site| {
                let empty = wasm_encoder::BlockType::Empty;
                site.sink().i32_const(0).global_set(count).loop_(empty).end();
            });
        }
    }
}

/// Follows the paths through one function.
struct Walk {
    /// Their lengths since the last check, with the short tails of callees.
    lengths: Paths,
    /// The same, but endless after a call whose tail is not short.
    reach: Paths,
}

impl Walk {
    fn follow(&mut self, operator: &Operator<'_>, tails: &[Tail]) {
        use Operator::*;
        let callee = match operator {
            CallIndirect { .. } | ReturnCallIndirect { .. } => Some(Tail::Open),
            CallRef { .. } | ReturnCallRef { .. } => Some(Tail::Open),
            _ => callee(operator).map(|it| tails[it]),
        };
        let returns = matches!(
            operator,
            Return | ReturnCall { .. } | ReturnCallIndirect { .. } | ReturnCallRef { .. }
        );
        for (paths, unknown) in [(&mut self.lengths, 0), (&mut self.reach, ENDLESS)] {
            match callee {
                Some(Tail::Short(length)) => paths.restart_at(length),
                Some(_) => paths.restart_at(unknown),
                None => {}
            }
            let leave = Br { relative_depth: paths.depth() };
            paths.follow(if returns { &leave } else { operator });
        }
    }

    fn tail(&self) -> Tail {
        let length = self.lengths.unchecked();
        if self.reach.unchecked() < LONGEST_CHAIN {
            Tail::Short(length)
        } else {
            Tail::Counted(length)
        }
    }
}

/// The tail of each function. Callees come before their callers.
fn tails(survey: &Survey<'_>) -> Vec<Tail> {
    let imported = survey.imported_functions() as usize;
    let mut tails = vec![Tail::Short(0); imported];
    tails.resize(survey.functions.len(), Tail::Unseen);
    let open = |function: usize, tails: &mut [Tail]| {
        tails[function] = Tail::Open;
        let walk = Walk { lengths: Paths::plain(), reach: Paths::plain() };
        (function, operators(&survey.bodies[function - imported]).peekable(), walk)
    };
    // Calls can nest as deeply as a guest likes, so this has a stack of its own.
    let mut stack = Vec::new();
    for root in imported..tails.len() {
        if tails[root] == Tail::Unseen {
            stack.push(open(root, &mut tails));
        }
        while let Some((function, operators, walk)) = stack.last_mut() {
            let unseen = operators.peek().and_then(callee).filter(|&it| tails[it] == Tail::Unseen);
            if let Some(callee) = unseen {
                stack.push(open(callee, &mut tails));
            } else if let Some(operator) = operators.next() {
                walk.follow(&operator, &tails);
            } else {
                tails[*function] = walk.tail();
                stack.pop();
            }
        }
    }
    tails
}

fn callee(operator: &Operator<'_>) -> Option<usize> {
    match *operator {
        Operator::Call { function_index } | Operator::ReturnCall { function_index } => {
            Some(function_index as usize)
        }
        _ => None,
    }
}
