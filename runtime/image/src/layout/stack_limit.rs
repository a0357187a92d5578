//! Finds how low main's stack may go, where it lies above the data.
//!
//! Below that stack lie the zeroed variables, which have no data segment. Unless the image exports
//! where they end, all that shows is the address of the last one, and not its size. The room from
//! there to the stack's top holds that variable and the stack, and the rules here split it.

use wasmparser::Operator;

use super::segments::{Segment, fixed_accesses};
use crate::access::Access;
use crate::survey::Survey;
use crate::variables::Variables;

/// How many bytes a linker leaves empty at address 0.
pub(super) const EMPTY: u32 = 1024;
/// The size that the linker gives main's stack unless it is told another.
pub(super) const DEFAULT_STACK: u32 = 65_536;
/// The C library is linked last, and none of its variables is larger than this.
const LIBRARY_VARIABLE: u32 = 2048;

/// Gives the lowest address of main's stack, and whether that is only a guess.
pub(super) fn find(survey: &Survey<'_>, segments: &[Segment], top: u32) -> (u32, bool) {
    let exported =
        ["__stack_low", "__data_end"].into_iter().find_map(|it| survey.address_named(it));
    if let Some(limit) = exported.filter(|&it| it < top) {
        return (limit, false);
    }
    let ends = segments.iter().map(|it| it.addresses.end);
    let data_end = ends.filter(|&end| end <= top).max().unwrap_or(0);
    let accesses = survey.bodies.iter().flat_map(fixed_accesses).map(|(bytes, _)| bytes.end);
    let known_end = accesses.filter(|&end| end <= top).fold(data_end, u32::max);
    let in_code = relocated_addresses(survey).filter(|it| (known_end.max(EMPTY)..top).contains(it));
    let in_code = in_code.max();
    if known_end == 0 && in_code.is_none() {
        return (if top == EMPTY + DEFAULT_STACK { EMPTY } else { 0 }, false);
    }

    // People choose round sizes.
    let last = in_code.unwrap_or(known_end);
    let room = top - last;
    let round = [1 << room.max(1).ilog2(), room - room % DEFAULT_STACK, room - room % 100_000];
    // An array of 64 KiB with the default stack is likelier than none with twice that stack.
    let fits = |&size: &u32| {
        room - size <= LIBRARY_VARIABLE
            && size > 0
            && !(in_code.is_some() && room == 2 * DEFAULT_STACK)
    };
    if let Some(size) = round.into_iter().filter(fits).max() {
        return (top - size, false);
    }
    if let Some(pointed_to) = in_code {
        return match Variables::of(survey).at(pointed_to) {
            Some(variable) => (variable.end.next_multiple_of(16).min(top), false),
            None => (last.max(top.saturating_sub(DEFAULT_STACK)), true),
        };
    }
    // An optimiser has made addresses look like any other number, so the last may not be known.
    if relocated_addresses(survey).next().is_none() {
        return (last.max(top.saturating_sub(DEFAULT_STACK)), true);
    }
    (last.next_multiple_of(16).min(top), false)
}

/// The addresses that the linker has filled in, which it pads to five bytes.
fn relocated_addresses<'a>(survey: &'a Survey<'_>) -> impl Iterator<Item = u32> + 'a {
    survey.bodies.iter().flat_map(move |body| {
        let all =
            body.get_operators_reader().into_iter().flat_map(|it| it.into_iter_with_offsets());
        all.map_while(Result::ok).filter_map(move |(operator, at)| {
            let bytes = survey.bytes(at..body.range().end);
            let (address, number) = match operator {
                Operator::I32Const { value } => (value as u32, bytes.get(1..6)?),
                _ => (Access::of(bytes)?.offset, bytes.get(2..7)?),
            };
            (number[..4].iter().all(|byte| byte & 0x80 != 0) && number[4] == 0).then_some(address)
        })
    })
}
