//! Finds the addresses of a module's data segments, and which of them holds the constants.

use std::ops::Range;

use wasmparser::{DataKind, FunctionBody, Operator};

use crate::access::{Access, Effect};
use crate::survey::{Survey, constant, operators};

/// A data segment that has a place in the memory.
pub(crate) struct Segment {
    pub index: u32,
    pub addresses: Range<u32>,
    is_thread_local: bool,
}

/// The segments, in the order of their addresses.
pub(crate) fn of(survey: &Survey<'_>) -> Vec<Segment> {
    let segment = |index: u32, start: u32, is_thread_local| {
        let end = start.saturating_add(survey.data[index as usize].data.len() as u32);
        Segment { index, addresses: start..end, is_thread_local }
    };
    let mut all = Vec::new();
    for (index, data) in (0..).zip(&survey.data) {
        if let DataKind::Active { offset_expr, .. } = &data.kind {
            all.extend(constant(offset_expr).map(|start| segment(index, start, false)));
        }
    }
    // For a shared memory the start function copies each segment to its place. It gives the address
    // of the thread-local one to a global on the way.
    let (mut numbers, mut thread_locals) = (Vec::new(), None);
    let start = survey.defined().find(|&(index, _)| Some(index) == survey.start);
    for operator in start.into_iter().flat_map(|(_, body)| operators(body)) {
        match (operator, &numbers[..]) {
            (Operator::I32Const { value }, _) => numbers.push(value as u32),
            (Operator::GlobalSet { .. }, _) => thread_locals = numbers.pop(),
            (Operator::MemoryInit { data_index, .. }, &[.., start, 0, _]) => {
                all.push(segment(data_index, start, Some(start) == thread_locals));
                numbers.clear();
            }
            _ => numbers.clear(),
        }
    }
    all.retain(|it| !it.addresses.is_empty());
    all.sort_by_key(|it| it.addresses.start);
    all
}

/// The addresses of the constants, if it is clear which they are.
pub(super) fn constants(survey: &Survey<'_>, segments: &[Segment]) -> Option<Range<u32>> {
    let name = |segment: &Segment| survey.data_names.get(&segment.index).copied();
    if segments.iter().any(|it| name(it).is_some()) {
        let is_constant = |it: &&Segment| name(it).is_some_and(|it| it.starts_with(".rodata"));
        let mut run = segments.iter().skip_while(|it| !is_constant(it)).take_while(is_constant);
        let first = run.next()?;
        return Some(first.addresses.start..run.last().unwrap_or(first).addresses.end);
    }
    // `wasm653 cc` marks them, in a way that stripping leaves.
    if let Some(start) = survey.address_named("__wasm653_constants") {
        return Some(start..survey.address_named("__wasm653_variables")?);
    }
    // The constants come before the variables. One segment alone could be either.
    let has_data = |it: &&Segment| survey.data[it.index as usize].data.iter().any(|&it| it != 0);
    let mut filled = segments.iter().filter(|it| !it.is_thread_local).filter(has_data);
    let (first, _) = (filled.next()?.addresses.clone(), filled.next()?);
    let is_written = survey.bodies.iter().flat_map(fixed_accesses).any(|(bytes, effect)| {
        effect != Effect::Read && bytes.start < first.end && bytes.end > first.start
    });
    (!is_written).then_some(first)
}

/// The accesses of a function whose addresses are written into the code.
pub(super) fn fixed_accesses(body: &FunctionBody<'_>) -> Vec<(Range<u32>, Effect)> {
    let (mut values, mut all) = (crate::values::Values::default(), Vec::new());
    let reader = body.get_operators_reader().into_iter().flat_map(|it| it.into_iter_with_offsets());
    for (operator, at) in reader.map_while(Result::ok) {
        if let Some(access) = Access::of(&body.as_bytes()[at - body.range().start..])
            && let Some(start) = values.address_of(access)
        {
            all.push((start..start.saturating_add(access.width), access.effect));
        }
        values.follow(&operator);
    }
    all
}
