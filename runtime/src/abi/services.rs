//! The table of services, and a call of one, whatever the ABI.

use wasm653_apex_wit::{Function, standard_name};
use wasm653_internal_kernel::config::MAX_FILE_NAME_LENGTH;
use wasm653_internal_kernel::services::{Call, Message, Outcome, Unmet};
use wasm653_internal_kernel::{Enumeration, ErrorCode, Name, RaisedError, ReturnCode};

use super::values::{Inputs, Output, Outputs};
use crate::EventKind;
use crate::cpu::{Abort, Bearing, Machine, Manner, Unfinished};

type Handler = fn(&mut Call<'_>, &mut Inputs<'_>, &mut Outputs) -> Outcome;

/// Each service is the kernel's method of the same name, and takes its arguments by their types.
macro_rules! services {
    ($($name:ident($($argument:ident),*),)*) => {
        const HANDLERS: &[(&str, Handler)] = &[$(
            (stringify!($name), |call, _inputs, outputs| {
                $(let $argument = _inputs.take();)*
                call.$name($($argument),*).give(outputs)
            }),
        )*];
    };
}

services! {
    get_partition_status(),
    set_partition_mode(operating_mode),
    get_process_id(name),
    get_process_status(id),
    create_process(attributes),
    set_priority(id, priority),
    suspend_self(time_out),
    suspend(id),
    resume(id),
    stop_self(),
    stop(id),
    start(id),
    delayed_start(id, delay_time),
    lock_preemption(),
    unlock_preemption(),
    get_my_id(),
    get_my_index(),
    initialize_process_core_affinity(id, processor_core_id),
    get_my_processor_core_id(),
    timed_wait(delay_time),
    periodic_wait(),
    get_time(),
    replenish(budget_time),
    create_sampling_port(name, max_message_size, port_direction, refresh_period),
    write_sampling_message(id, message),
    read_sampling_message(id),
    get_sampling_port_id(name),
    get_sampling_port_status(id),
    create_queuing_port(name, max_message_size, max_nb_message, port_direction, queuing_discipline),
    send_queuing_message(id, message, time_out),
    receive_queuing_message(id, time_out),
    get_queuing_port_id(name),
    get_queuing_port_status(id),
    clear_queuing_port(id),
    create_buffer(name, max_message_size, max_nb_message, queuing_discipline),
    send_buffer(id, message, time_out),
    receive_buffer(id, time_out),
    get_buffer_id(name),
    get_buffer_status(id),
    create_blackboard(name, max_message_size),
    display_blackboard(id, message),
    read_blackboard(id, time_out),
    clear_blackboard(id),
    get_blackboard_id(name),
    get_blackboard_status(id),
    create_semaphore(name, current_value, maximum_value, queuing_discipline),
    wait_semaphore(id, time_out),
    signal_semaphore(id),
    get_semaphore_id(name),
    get_semaphore_status(id),
    create_event(name),
    set_event(id),
    reset_event(id),
    wait_event(id, time_out),
    get_event_id(name),
    get_event_status(id),
    create_mutex(name, mutex_priority, queuing_discipline),
    acquire_mutex(id, time_out),
    release_mutex(id),
    reset_mutex(id, process_id),
    get_mutex_id(name),
    get_mutex_status(id),
    get_process_mutex_state(id),
    report_application_message(message),
    create_error_handler(entry_point, stack_size),
    get_error_status(),
    raise_application_error(error_code, message),
    configure_error_handler(concurrency_control, processor_core_id),
    set_module_schedule(id),
    get_module_schedule_status(),
    get_module_schedule_id(name),
    read_updated_sampling_message(id),
    read_sampling_message_conditional(id, ref_time_stamp),
    get_sampling_port_current_status(id),
    create_logbook(name, max_message_size, max_nb_logged_messages, max_nb_in_progress_messages),
    write_logbook(id, message),
    overwrite_logbook(id, message),
    read_logbook(id, logbook_entry),
    clear_logbook(id),
    get_logbook_id(name),
    get_logbook_status(id),
    open_new_file(name),
    open_file(name, file_mode),
    close_file(id),
    read_file(id, in_length),
    write_file(id, message),
    seek_file(id, offset, whence),
    resize_file(id, new_size),
    sync_file(id),
    remove_file(name),
    rename_file(old_name, new_name),
    get_file_status(id),
    get_volume_status(name),
    make_directory(name),
    open_directory(name),
    read_directory(id),
    rewind_directory(id),
    close_directory(id),
    sync_directory(id),
    remove_directory(name),
    rename_directory(old_name, new_name),
    get_memory_block_status(name),
}

/// A function of the WIT, bound to the kernel.
#[derive(Clone, Copy)]
pub(crate) struct Service {
    pub function: &'static Function,
    /// Only `abort-process` has none.
    handler: Option<Handler>,
    creates: bool,
    uses_storage: bool,
    bearing: Bearing,
}

impl Service {
    pub fn new(function: &'static Function) -> Self {
        let name = function.name.trim_end_matches("-into").replace('-', "_");
        let handler =
            HANDLERS.iter().find(|(its_name, _)| *its_name == name).map(|&(_, handler)| handler);
        let uses_storage = function.has_errno || name.contains("logbook");
        Self {
            function,
            handler,
            creates: name.starts_with("create_"),
            uses_storage,
            bearing: Bearing::of(&name),
        }
    }

    /// Calls it for the running process. Gives `None` if the process must be suspended and then
    /// call again: because its time is up, or because it waits.
    #[inline(always)]
    pub fn call(
        &self,
        machine: &mut Machine,
        inputs: &mut Inputs<'_>,
        outputs: &mut Outputs,
    ) -> Result<Option<ReturnCode>, Abort> {
        if !machine.may_call_service() {
            Ok(None)
        } else if self.uses_storage {
            self.call_storage(machine, inputs, outputs)
        } else {
            self.call_kernel(machine, inputs, outputs)
        }
    }

    /// A service that promises safety has no outputs, and returns only when the disk has its commit.
    #[cold]
    fn call_storage(
        &self,
        machine: &mut Machine,
        inputs: &mut Inputs<'_>,
        outputs: &mut Outputs,
    ) -> Result<Option<ReturnCode>, Abort> {
        if let Unfinished::Commit(commit) = machine.task().unfinished {
            return Ok(machine
                .await_commit(commit, Manner::Sleeping)
                .then_some(ReturnCode::NoError));
        }
        // The other services of a logbook make no commit, and never wait.
        let may_commit = self.function.has_errno || self.function.name == "clear-logbook";
        if !machine.disk_keeps_up() && may_commit {
            return Ok(None);
        }
        let code = self.call_kernel(machine, inputs, outputs)?;
        let commit = machine.kernel.take_promise();
        if code.is_none() || commit > machine.kernel.commits().0 {
            machine.task().unfinished = Unfinished::Commit(commit);
            return Ok(None);
        }
        Ok(code)
    }

    #[inline(always)]
    fn call_kernel(
        &self,
        machine: &mut Machine,
        inputs: &mut Inputs<'_>,
        outputs: &mut Outputs,
    ) -> Result<Option<ReturnCode>, Abort> {
        let Some(handler) = self.handler else { return Err(abort(inputs.bytes)) };
        if machine.races.is_some() {
            machine.catch_up_on_accesses();
        }
        let waited = matches!(std::mem::take(&mut machine.task().unfinished), Unfinished::Wait);
        let mut call = machine.kernel.call(self.creates || machine.publisher.explains_refusals);
        let outcome = if waited { call.finish_wait() } else { handler(&mut call, inputs, outputs) };
        drop(call);
        debug_assert!(
            waited || inputs.is_used_up(),
            "{} does not match the WIT",
            self.function.name
        );
        let code = match outcome {
            Ok(()) => Some(ReturnCode::NoError),
            Err(Unmet::Refused { code, reason }) => {
                if let Some(reason) = reason {
                    self.explain(machine, inputs, code, reason.into());
                }
                Some(code)
            }
            Err(Unmet::Waiting) => {
                machine.task().unfinished = Unfinished::Wait;
                None
            }
            Err(Unmet::Unreadable) => return Err(unreadable(inputs.bytes)),
        };
        if machine.races.is_some() {
            machine.note_service(self.bearing, waited, code, [inputs.numbers(), outputs.numbers()]);
        }
        let sent = if let (Message::Bytes(bytes), false) = (inputs.bytes, waited) {
            bytes.len()
        } else {
            0
        };
        machine.end_service(!waited, sent + machine.kernel.message().len());
        Ok(code)
    }

    /// Whether the kernel serves it, and so judges its arguments.
    pub fn is_of_kernel(&self) -> bool {
        self.handler.is_some()
    }

    /// Whether the bytes that it takes are a name, and not a message.
    pub fn takes_name(&self) -> bool {
        let first = self.function.inputs.first();
        first.is_some_and(|it| matches!(&*it.ty.name, "name" | "process-attribute"))
    }

    #[cold]
    fn explain(
        &self,
        machine: &mut Machine,
        inputs: &mut Inputs<'_>,
        code: ReturnCode,
        reason: String,
    ) {
        let name = self.takes_name().then(|| {
            let bytes: &[u8] = inputs.take();
            Name::new(bytes).map_or_else(
                || String::from_utf8_lossy(bytes).into_owned(),
                |name| name.to_string(),
            )
        });
        let file_name = inputs.file_names[0].map(|it| &it[..it.len().min(MAX_FILE_NAME_LENGTH)]);
        let name = name.or(file_name.map(|it| String::from_utf8_lossy(it).into_owned()));
        let service = standard_name(self.function.name.trim_end_matches("-into"));
        machine.report(EventKind::Refusal { service, name, code: code.name(), reason });
    }
}

#[cold]
fn unreadable(message: Message<'_>) -> Abort {
    let cause = format!("its message of {} bytes runs out of its memory", message.length());
    Abort::from(RaisedError::new(ErrorCode::MemoryViolation, cause))
}

#[cold]
fn abort(message: Message<'_>) -> Abort {
    let text = if let Message::Bytes(bytes) = message { bytes } else { b"aborted" };
    Abort::from(RaisedError::new(ErrorCode::ApplicationError, &text[..text.len().min(4096)]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_has_exactly_the_services_of_the_wit() {
        let in_wit: Vec<String> =
            wasm653_apex_wit::services().map(|it| it.name.replace('-', "_")).collect();
        assert_eq!(HANDLERS.iter().map(|(name, _)| *name).collect::<Vec<_>>(), in_wit);
    }

    #[test]
    fn every_function_but_abort_has_a_handler() {
        let interfaces = wasm653_apex_wit::interfaces().iter().filter(|it| !it.is_for_components());
        let functions = interfaces.flat_map(|it| &it.functions);
        let unbound: Vec<&str> =
            functions.filter(|it| Service::new(it).handler.is_none()).map(|it| &*it.name).collect();
        assert_eq!(unbound, ["abort-process"]);
    }
}
