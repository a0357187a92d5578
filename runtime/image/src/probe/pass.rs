//! The last step of the rewrite: it goes through each finished function, writes what each
//! instruction costs, and lets the probes add their code.

use wasm_encoder::{BranchHint, BranchHints, Encode};
use wasmparser::{BinaryReader, FunctionBody, Operator};

use super::site::{ProcessGlobals, Site, Subject};
use crate::access::{Access, VECTOR};
use crate::error::ImageError;
use crate::source_map::{Detour, Offsets, Probed, original_offset};
use crate::values::Values;

/// Something that adds free code to a module. It sees the rewritten instructions, in which the
/// partition's memory has the index 0 and the control memory the index 1.
pub trait Probe {
    /// The names of the further memories that its code uses. The host makes one of each for the
    /// partition, and the guest cannot reach them.
    fn memories(&self) -> &'static [&'static str] {
        &[]
    }

    /// Is called at the entry of each function, with all of its instructions.
    fn enter(&mut self, _site: &mut Site<'_>, _operators: &[Operator<'_>]) {}

    /// Is called before each instruction.
    fn before(&mut self, _site: &mut Site<'_>, _operator: &Operator<'_>) {}

    /// Is called after each instruction but a function's last `end`.
    fn after(&mut self, _site: &mut Site<'_>, _operator: &Operator<'_>) {}
}

/// The pass over one module.
pub(crate) struct Pass<'a, 'b> {
    probes: &'a mut [&'b mut dyn Probe],
    globals: Option<ProcessGlobals>,
    stack_pointer: Option<u32>,
    /// The memories that the probes have asked for, in the order of their indices.
    pub memories: Vec<&'static str>,
    /// Marks the branches to the probes' rare code. It belongs before the code section.
    pub hints: BranchHints,
    /// What the pass has done to each function, in the order in which they were given.
    pub probed: Vec<Probed>,
}

impl<'a, 'b> Pass<'a, 'b> {
    pub fn new(
        probes: &'a mut [&'b mut dyn Probe],
        globals: Option<ProcessGlobals>,
        stack_pointer: Option<u32>,
    ) -> Self {
        let memories = probes.iter().flat_map(|probe| probe.memories()).copied().collect();
        let (hints, probed) = (BranchHints::new(), Vec::new());
        Self { probes, globals, stack_pointer, memories, hints, probed }
    }

    /// Gives the final body of the function that has this `index` in the new module. `origin` is
    /// its index in the image and where its code comes from, unless the rewrite has added it.
    pub fn function(
        &mut self,
        index: u32,
        parameters: usize,
        bytes: &[u8],
        origin: Option<(u32, &Offsets)>,
    ) -> Result<Vec<u8>, ImageError> {
        let body = FunctionBody::new(BinaryReader::new(bytes, 0));
        let mut declarations = body.get_locals_reader()?;
        let (groups, groups_start) = (declarations.get_count(), declarations.original_position());
        let mut first_local = parameters as u32;
        for _ in 0..groups {
            first_local += declarations.read()?.0;
        }
        let (mut operators, mut starts) = (Vec::new(), Vec::new());
        for item in body.get_operators_reader()?.into_iter_with_offsets() {
            let (operator, start) = item?;
            operators.push(operator);
            starts.push(start);
        }
        starts.push(bytes.len());

        let followed = if self.probes.is_empty() { &[] } else { &operators[..] };
        let mut site = Site {
            subject: origin.map_or(Subject::Added, |(index, _)| Subject::Image(index)),
            origin: 0,
            begins_origin: false,
            access: None,
            globals: self.globals,
            memories: &self.memories,
            values: Values::new(self.stack_pointer, followed.iter()),
            code: Vec::with_capacity(2 * bytes.len()),
            owed: 0,
            first_local,
            locals: Vec::new(),
            unlikely: Vec::new(),
            objections: Vec::new(),
            detours: Vec::new(),
        };
        self.probes.iter_mut().for_each(|probe| probe.enter(&mut site, &operators));
        for (operator, range) in operators.iter().zip(starts.windows(2)) {
            let (start, instruction) = (range[0] as u32, &bytes[range[0]..range[1]]);
            if self.probes.is_empty() {
                copy(&mut site, operator, instruction, start);
                continue;
            }
            let origin = origin.map_or(0, |(_, offsets)| original_offset(offsets, start));
            site.begins_origin = std::mem::replace(&mut site.origin, origin) != origin;
            site.access = Access::of(instruction);
            self.probes.iter_mut().for_each(|probe| probe.before(&mut site, operator));
            copy(&mut site, operator, instruction, start);
            site.values.follow(operator);
            if range[1] < bytes.len() {
                self.probes.iter_mut().for_each(|probe| probe.after(&mut site, operator));
            }
        }

        let mut output = Vec::with_capacity(starts[0] + site.code.len() + 16);
        (groups + site.locals.len() as u32).encode(&mut output);
        output.extend_from_slice(&bytes[groups_start..starts[0]]);
        for (ty, _) in &site.locals {
            1_u32.encode(&mut output);
            ty.encode(&mut output);
        }
        let header = output.len() as u32;
        output.append(&mut site.code);
        if !site.unlikely.is_empty() {
            let hint =
                |at: &u32| BranchHint { branch_func_offset: header + at, branch_hint_value: 0 };
            self.hints.function_hints(index, site.unlikely.iter().map(hint));
        }
        let (detours, objections) = (site.detours, site.objections);
        self.probed.push(Probed { function: index, header, detours, objections });
        Ok(output)
    }
}

/// Whether an instruction costs one fuel. These are wasmtime's own prices.
pub(crate) fn costs_fuel(operator: &Operator<'_>) -> bool {
    use Operator::*;
    !matches!(operator, Nop | Drop | Block { .. } | Loop { .. } | Unreachable | Return | Else | End)
}

/// Writes an instruction that began at `start`, and what it costs.
fn copy(site: &mut Site<'_>, operator: &Operator<'_>, instruction: &[u8], start: u32) {
    use Operator::*;
    // The engine still charges for two branches.
    site.owed += usize::from(costs_fuel(operator) && !matches!(operator, Br { .. } | BrIf { .. }));
    // Wasmtime adds fuel up only at a branch, a call or the like, so the `nop`s can wait until then.
    if !matches!(instruction[0], 0x1a..=0x24 | 0x28..=0x3e | 0x41..=0xc4 | VECTOR) {
        site.pay();
    }
    let at = site.code.len() as u32;
    if site.detours.last().is_none_or(|last| at - last.after != start - last.before) {
        site.detours.push(Detour { after: at, before: start });
    }
    if !matches!(operator, Nop) {
        site.code.extend_from_slice(instruction);
    }
}
