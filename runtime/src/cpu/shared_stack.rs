//! Lets an AssemblyScript image's processes share its one stack.
//!
//! That stack holds only the roots of the garbage collector, which looks for them from the stack
//! pointer up to the stack's end. So the running process has the stack, and copies of the others'
//! lie above it.

use wasm653_internal_image::StackKind;
use wasm653_internal_kernel::{ErrorCode, RaisedError, Slot};

use super::ending::Abort;
use super::partition::Partition;

impl Partition {
    /// Parks the stack of the process that ran last, and puts this one's in its place.
    pub(super) fn put_stack_in_place(&mut self, slot: Slot) {
        let stack = self.program.conventions().and_then(|it| it.stack);
        let (Some(stack), Some(space)) =
            (stack, self.space.as_mut().filter(|it| it.resident != Some(slot)))
        else {
            return;
        };
        let StackKind::Shared { parking_end, pointer_address } = stack.kind else { return };
        let in_bounds = "the loader has checked that the stack lies in the memory";

        if let Some(last) = space.resident.replace(slot) {
            let pointer = space.control.get(pointer_address).clamp(stack.limit, stack.top);
            let others: usize = self.tasks.iter().map(|task| task.parked.len()).sum();
            let (task, length) = (&mut self.tasks[last.index()], (stack.top - pointer) as usize);
            if others + length <= (parking_end - stack.top) as usize {
                task.parked
                    .extend_from_slice(space.memory.read(pointer.into(), length).expect(in_bounds));
            } else if task.context.take().is_some() {
                let fault = RaisedError::new(
                    ErrorCode::StackOverflow,
                    "its calls are nested too deeply to be set aside for another process",
                );
                task.ended = Some(Err(Abort::from(fault).into()));
            }
        }

        let own = &mut self.tasks[slot.index()].parked;
        if own.is_empty() {
            own.resize(16.min((stack.top - stack.limit) as usize), 0);
        }
        let pointer = stack.top - own.len() as u32;
        space.memory.write(pointer.into(), own).expect(in_bounds);
        space.control.set(pointer_address, pointer);
        own.clear();

        let mut end = u64::from(stack.top);
        for task in &self.tasks {
            space.memory.write(end, &task.parked).expect(in_bounds);
            end += task.parked.len() as u64;
        }
        let parked = (end - u64::from(stack.top)) as usize;
        let stale = std::mem::replace(&mut space.parked, parked).saturating_sub(parked);
        space.memory.write(end, &vec![0; stale]).expect(in_bounds);
    }
}
