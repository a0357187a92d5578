//! What each request of the GDB remote protocol does. gdbstub parses them, and calls these traits.

use std::convert::Infallible;
use std::num::NonZeroUsize;

use gdbstub::arch::{Arch, RegId, Registers};
use gdbstub::common::{Endianness, Pid, Signal, Tid};
use gdbstub::target::ext::base::BaseOps;
use gdbstub::target::ext::base::multithread::{
    MultiThreadBase, MultiThreadResume, MultiThreadResumeOps, MultiThreadSchedulerLocking,
    MultiThreadSchedulerLockingOps, MultiThreadSingleStep, MultiThreadSingleStepOps,
};
use gdbstub::target::ext::base::single_register_access::{
    SingleRegisterAccess, SingleRegisterAccessOps,
};
use gdbstub::target::ext::breakpoints::{
    Breakpoints, BreakpointsOps, HwWatchpoint, HwWatchpointOps, SwBreakpoint, SwBreakpointOps,
    WatchKind,
};
use gdbstub::target::ext::host_info::{HostInfo, HostInfoOps, HostInfoResponse};
use gdbstub::target::ext::libraries::{Libraries, LibrariesOps};
use gdbstub::target::ext::monitor_cmd::{ConsoleOutput, MonitorCmd, MonitorCmdOps};
use gdbstub::target::ext::process_info::{ProcessInfo, ProcessInfoOps, ProcessInfoResponse};
use gdbstub::target::ext::wasm::{Wasm, WasmOps};
use gdbstub::target::{TargetError, TargetResult};
use wasm653_internal_image::inspect::debug::{FRAME_LOCAL, THREAD_REGISTER, Value};
use wasm653_internal_kernel::Slot;

use super::debuggee::{CODE, Debuggee, copy, frame_part, thread_id, thread_register};
use super::monitor;
use super::requests::Requests;
use crate::output::file_name;

const TRIPLE: &str = "wasm32-unknown-unknown-wasm";

/// All that a client can see and ask for.
pub struct Target {
    pub debuggee: Debuggee,
    pub requests: Requests,
}

impl Target {
    /// The process with this thread id.
    pub fn slot(&self, id: usize) -> Option<Slot> {
        self.debuggee.threads().into_iter().find(|&slot| thread_id(slot) == id)
    }

    pub fn registers(&self, slot: Slot) -> [u64; 2] {
        let mut registers = [self.debuggee.program_counter(slot); 2];
        registers[usize::from(THREAD_REGISTER)] = thread_register(slot);
        registers
    }

    fn set_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
        is_added: bool,
    ) -> bool {
        let (on_read, on_write) = (kind != WatchKind::Write, kind != WatchKind::Read);
        self.requests.set_watchpoint(address, length, on_read, on_write, is_added)
    }

    /// Only a client that reads the image's own DWARF asks for a value in this way. It does not name
    /// the thread, so with several of them it gets no answer rather than another thread's value.
    fn read_value(&self, frame: usize, value: Option<Value>, buffer: &mut [u8]) -> usize {
        let threads = self.debuggee.threads().into_iter();
        let mut values = threads.filter_map(|slot| self.debuggee.value(slot, frame, value?));
        values.next().filter(|_| values.next().is_none()).map_or(0, |bytes| copy(bytes, buffer))
    }
}

/// Wasm has no registers. A thread is given its program counter, and one that stands for itself.
pub enum Wasm32 {}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct RegisterFile([u64; 2]);

#[derive(Debug)]
pub struct Register(usize);

impl Arch for Wasm32 {
    type Usize = u64;
    type Registers = RegisterFile;
    type BreakpointKind = usize;
    type RegId = Register;

    fn target_description_xml() -> Option<&'static str> {
        Some(concat!(
            r#"<target version="1.0"><architecture>wasm32</architecture><feature name="wasm653">"#,
            r#"<reg name="pc" bitsize="64" type="code_ptr" generic="pc"/>"#,
            r#"<reg name="thread" bitsize="64" type="uint64"/></feature></target>"#,
        ))
    }
}

impl Registers for RegisterFile {
    type ProgramCounter = u64;

    fn pc(&self) -> u64 {
        self.0[0]
    }

    fn gdb_serialize(&self, write: impl FnMut(Option<u8>)) {
        self.0.iter().flat_map(|it| it.to_le_bytes()).map(Some).for_each(write);
    }

    /// The values do not matter, because writing them is refused.
    fn gdb_deserialize(&mut self, _: &[u8]) -> Result<(), ()> {
        Ok(())
    }
}

impl RegId for Register {
    fn from_raw_id(number: usize) -> Option<(Self, Option<NonZeroUsize>)> {
        (number < 2).then_some((Self(number), NonZeroUsize::new(8)))
    }
}

/// Writes the methods by which gdbstub learns that a trait is implemented.
macro_rules! supports {
    ($($method:ident: $ops:ty),* $(,)?) => {$(
        fn $method(&mut self) -> Option<$ops> {
            Some(self)
        }
    )*};
}

impl gdbstub::target::Target for Target {
    type Arch = Wasm32;
    type Error = Infallible;

    fn base_ops(&mut self) -> BaseOps<'_, Wasm32, Infallible> {
        BaseOps::MultiThread(self)
    }

    supports! {
        support_breakpoints: BreakpointsOps<'_, Self>,
        support_monitor_cmd: MonitorCmdOps<'_, Self>,
        support_libraries: LibrariesOps<'_, Self>,
        support_host_info: HostInfoOps<'_, Self>,
        support_process_info: ProcessInfoOps<'_, Self>,
        support_wasm: WasmOps<'_, Self>,
    }
}

impl MultiThreadBase for Target {
    fn read_registers(
        &mut self,
        registers: &mut RegisterFile,
        thread: Tid,
    ) -> TargetResult<(), Self> {
        registers.0 = self.registers(self.slot(thread.get()).ok_or(())?);
        Ok(())
    }

    fn write_registers(&mut self, _: &RegisterFile, _: Tid) -> TargetResult<(), Self> {
        Err(TargetError::NonFatal)
    }

    fn read_addrs(&mut self, address: u64, buffer: &mut [u8], _: Tid) -> TargetResult<usize, Self> {
        Some(self.debuggee.read(address, buffer)).filter(|&it| it > 0).ok_or(TargetError::NonFatal)
    }

    fn write_addrs(&mut self, address: u64, bytes: &[u8], _: Tid) -> TargetResult<(), Self> {
        self.debuggee.write(address, bytes).then_some(()).ok_or(TargetError::NonFatal)
    }

    fn list_active_threads(&mut self, list: &mut dyn FnMut(Tid)) -> Result<(), Infallible> {
        self.debuggee.threads().into_iter().filter_map(|it| Tid::new(thread_id(it))).for_each(list);
        Ok(())
    }

    supports! {
        support_single_register_access: SingleRegisterAccessOps<'_, Tid, Self>,
        support_resume: MultiThreadResumeOps<'_, Self>,
    }
}

impl SingleRegisterAccess<Tid> for Target {
    fn read_register(
        &mut self,
        thread: Tid,
        register: Register,
        buffer: &mut [u8],
    ) -> TargetResult<usize, Self> {
        let registers = self.registers(self.slot(thread.get()).ok_or(())?);
        Ok(copy(&registers[register.0].to_le_bytes(), buffer))
    }

    fn write_register(&mut self, _: Tid, _: Register, _: &[u8]) -> TargetResult<(), Self> {
        Err(TargetError::NonFatal)
    }
}

impl MultiThreadResume for Target {
    fn resume(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    /// Each stop has done that already.
    fn clear_resume_actions(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_resume_action_continue(
        &mut self,
        thread: Tid,
        _: Option<Signal>,
    ) -> Result<(), Infallible> {
        let slot = self.slot(thread.get());
        self.requests.resumed.0.extend(slot);
        Ok(())
    }

    supports! {
        support_single_step: MultiThreadSingleStepOps<'_, Self>,
        support_scheduler_locking: MultiThreadSchedulerLockingOps<'_, Self>,
    }
}

impl MultiThreadSingleStep for Target {
    fn set_resume_action_step(&mut self, thread: Tid, _: Option<Signal>) -> Result<(), Infallible> {
        if let Some(slot) = self.slot(thread.get()) {
            self.requests.add_step(&self.debuggee, slot);
        }
        self.set_resume_action_continue(thread, None)
    }
}

impl MultiThreadSchedulerLocking for Target {
    fn set_resume_action_scheduler_lock(&mut self) -> Result<(), Infallible> {
        self.requests.resumed.1 = true;
        Ok(())
    }
}

impl Breakpoints for Target {
    supports! {
        support_sw_breakpoint: SwBreakpointOps<'_, Self>,
        support_hw_watchpoint: HwWatchpointOps<'_, Self>,
    }
}

fn code_offset(address: u64) -> Option<u32> {
    address.checked_sub(CODE)?.try_into().ok()
}

impl SwBreakpoint for Target {
    fn add_sw_breakpoint(&mut self, address: u64, _: usize) -> TargetResult<bool, Self> {
        Ok(code_offset(address).is_some_and(|it| self.requests.add_breakpoint(&self.debuggee, it)))
    }

    fn remove_sw_breakpoint(&mut self, address: u64, _: usize) -> TargetResult<bool, Self> {
        Ok(code_offset(address)
            .is_some_and(|it| self.requests.remove_breakpoint(&self.debuggee, it)))
    }
}

impl HwWatchpoint for Target {
    fn add_hw_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        Ok(self.set_watchpoint(address, length, kind, true))
    }

    fn remove_hw_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        Ok(self.set_watchpoint(address, length, kind, false))
    }
}

impl MonitorCmd for Target {
    fn handle_monitor_cmd(
        &mut self,
        command: &[u8],
        mut output: ConsoleOutput<'_>,
    ) -> Result<(), Infallible> {
        let command = String::from_utf8_lossy(command);
        output.write_raw(
            monitor::answer(&command, &self.debuggee, &mut self.requests.until).as_bytes(),
        );
        Ok(())
    }
}

impl Libraries for Target {
    /// LLDB would take the image from a file of this name, so it is one that no file has.
    fn get_libraries(
        &self,
        offset: u64,
        length: usize,
        buffer: &mut [u8],
    ) -> TargetResult<usize, Self> {
        let name = file_name(&self.debuggee.names[self.debuggee.partition.0]);
        let list = format!(
            r#"<library-list><library name="/wasm653/{name}"><section address="{CODE:#x}"/></library></library-list>"#
        );
        let rest = list.as_bytes().get(offset as usize..).unwrap_or_default();
        Ok(copy(&rest[..rest.len().min(length)], buffer))
    }
}

impl HostInfo for Target {
    fn host_info(&self, write: &mut dyn FnMut(&HostInfoResponse<'_>)) -> Result<(), Infallible> {
        write(&HostInfoResponse::Triple(TRIPLE));
        write(&HostInfoResponse::Endianness(Endianness::Little));
        write(&HostInfoResponse::PointerSize(4));
        Ok(())
    }
}

impl ProcessInfo for Target {
    fn process_info(
        &self,
        write: &mut dyn FnMut(&ProcessInfoResponse<'_>),
    ) -> Result<(), Infallible> {
        write(&ProcessInfoResponse::Pid(Pid::MIN));
        write(&ProcessInfoResponse::Triple(TRIPLE));
        write(&ProcessInfoResponse::Endianness(Endianness::Little));
        write(&ProcessInfoResponse::PointerSize(4));
        Ok(())
    }
}

impl Wasm for Target {
    fn wasm_call_stack(&self, thread: Tid, write: &mut dyn FnMut(u64)) -> Result<(), Infallible> {
        if let Some(slot) = self.slot(thread.get()) {
            write(self.debuggee.program_counter(slot));
            self.debuggee
                .frames(slot)
                .skip(1)
                .for_each(|frame| write(CODE + u64::from(frame.offset)));
        }
        Ok(())
    }

    fn read_wasm_local(
        &self,
        _: Tid,
        frame: usize,
        index: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Infallible> {
        Ok(match u32::try_from(index).ok() {
            Some(FRAME_LOCAL) => copy(&frame_part(frame).to_le_bytes(), buffer),
            index => self.read_value(frame, index.map(Value::Local), buffer),
        })
    }

    fn read_wasm_global(
        &self,
        _: Tid,
        frame: usize,
        index: usize,
        buffer: &mut [u8],
    ) -> Result<usize, Infallible> {
        Ok(self.read_value(frame, u32::try_from(index).ok().map(Value::Global), buffer))
    }

    /// The probe keeps no operands.
    fn read_wasm_stack(
        &self,
        _: Tid,
        _: usize,
        _: usize,
        _: &mut [u8],
    ) -> Result<usize, Infallible> {
        Ok(0)
    }
}
