//! Closures as the initialisation process, ordinary processes and the error handler.

use std::cell::Cell;
use std::sync::OnceLock;
use std::time::Duration;

use a653rs::prelude::*;

use crate::bindings::wasm653::apex::process::get_my_id;
use crate::{Wasm653, name, report};

/// A process may be stopped anywhere and started again, so its closure is `Fn`: a `FnMut` would
/// find its captures half changed.
type Body = Box<dyn Fn() + Send + Sync>;

const DEFAULT_STACK_SIZE: StackSize = 64 * 1024;

/// Initialises the partition with a closure, on every kind of start, and then enters NORMAL.
///
/// An error from the closure raises APPLICATION_ERROR. So does a panic in any process, with its
/// message and place.
pub fn run(initialize: impl FnOnce(&mut StartContext<Wasm653>) -> Result<(), Error>) -> ! {
    struct Main<F>(Cell<Option<F>>);

    impl<F: FnOnce(&mut StartContext<Wasm653>) -> Result<(), Error>> Partition<Wasm653> for Main<F> {
        fn cold_start(&self, context: &mut StartContext<Wasm653>) {
            if let Some(Err(error)) = self.0.take().map(|initialize| initialize(context)) {
                report::abort_process(&format!("initialisation failed with {error:?}"));
            }
        }

        fn warm_start(&self, context: &mut StartContext<Wasm653>) {
            self.cold_start(context);
        }
    }

    report::set_panic_hook();
    Main(Cell::new(Some(initialize))).run()
}

/// The attributes of a process whose entry point is a closure.
///
/// Unless they are set, it has the lowest priority, a soft deadline, 64 KiB of stack, and its
/// period as its time capacity.
#[derive(Debug, Clone)]
#[must_use = "no process exists until `create` or `spawn`"]
pub struct ProcessBuilder(ProcessAttribute);

impl ProcessBuilder {
    /// A process with a period, which is a multiple of its partition's.
    ///
    /// # Panics
    ///
    /// If the name is longer than 32 bytes.
    #[track_caller]
    pub fn periodic(name: &str, period: Duration) -> Self {
        Self::new(name, period.into())
    }

    /// A process without a period.
    ///
    /// # Panics
    ///
    /// If the name is longer than 32 bytes.
    #[track_caller]
    pub fn aperiodic(name: &str) -> Self {
        Self::new(name, SystemTime::Infinite)
    }

    #[track_caller]
    fn new(text: &str, period: SystemTime) -> Self {
        Self(ProcessAttribute {
            time_capacity: period.clone(),
            period,
            entry_point: enter_process,
            stack_size: DEFAULT_STACK_SIZE,
            base_priority: MIN_PRIORITY_VALUE,
            deadline: Deadline::Soft,
            name: name(text),
        })
    }

    /// Sets the base priority: 1 to 239, and a larger one is more urgent.
    pub fn priority(self, base_priority: Priority) -> Self {
        Self(ProcessAttribute { base_priority, ..self.0 })
    }

    /// Sets the time from each release to its deadline.
    pub fn time_capacity(self, time_capacity: impl Into<SystemTime>) -> Self {
        Self(ProcessAttribute { time_capacity: time_capacity.into(), ..self.0 })
    }

    /// Sets the bytes of stack.
    pub fn stack_size(self, stack_size: StackSize) -> Self {
        Self(ProcessAttribute { stack_size, ..self.0 })
    }

    /// Sets how serious a missed deadline is.
    pub fn deadline(self, deadline: Deadline) -> Self {
        Self(ProcessAttribute { deadline, ..self.0 })
    }

    /// Creates the process, dormant. Each start calls `body`, and a return from it is STOP_SELF.
    ///
    /// # Errors
    ///
    /// Those of CREATE_PROCESS.
    pub fn create(
        self,
        context: &mut StartContext<Wasm653>,
        body: impl Fn() + Send + Sync + 'static,
    ) -> Result<Process<Wasm653>, Error> {
        let process = context.create_process(self.0)?;
        let end = entries().last().map_or(&FIRST_ENTRY, |last| &last.next);
        end.get_or_init(|| {
            Box::new(Entry { id: process.id(), body: Box::new(body), next: OnceLock::new() })
        });
        Ok(process)
    }

    /// Creates the process and starts it.
    ///
    /// # Errors
    ///
    /// Those of CREATE_PROCESS and START.
    pub fn spawn(
        self,
        context: &mut StartContext<Wasm653>,
        body: impl Fn() + Send + Sync + 'static,
    ) -> Result<Process<Wasm653>, Error> {
        let process = self.create(context, body)?;
        process.start()?;
        Ok(process)
    }
}

/// A link in the list of closures. Processes are created only while main runs alone, and walking
/// the list writes nothing, so a preempted reader holds no lock.
struct Entry {
    id: ProcessId,
    body: Body,
    next: OnceLock<Box<Entry>>,
}

static FIRST_ENTRY: OnceLock<Box<Entry>> = OnceLock::new();

fn entries() -> impl Iterator<Item = &'static Entry> {
    std::iter::successors(FIRST_ENTRY.get(), |entry| entry.next.get()).map(Box::as_ref)
}

extern "C" fn enter_process() {
    let id = get_my_id().ok();
    let entry = entries().find(|entry| Some(entry.id) == id);
    (entry.expect("this entry point serves only processes from a ProcessBuilder").body)();
}

/// Creates the error handler, which calls `handle` once for each error.
///
/// # Errors
///
/// Those of CREATE_ERROR_HANDLER.
pub fn create_error_handler(
    context: &mut StartContext<Wasm653>,
    stack_size: StackSize,
    handle: impl Fn(&ErrorStatus) + Send + Sync + 'static,
) -> Result<(), Error> {
    static HANDLER: OnceLock<Body> = OnceLock::new();

    extern "C" fn enter_handler() {
        HANDLER.get().expect("the handler runs only after initialisation")();
    }

    context.set_error_handler(enter_handler, stack_size)?;
    HANDLER.get_or_init(|| {
        Box::new(move || {
            while let Ok(error) = Wasm653::error_status() {
                handle(&error);
            }
        })
    });
    Ok(())
}
