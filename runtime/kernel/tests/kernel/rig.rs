//! A small module, and a stand-in for its processor. All times are nanoseconds.

use std::collections::{BTreeSet, HashMap};

pub use wasm653_internal_kernel::config::{
    Allotment, Channel, ChannelIndex, ChannelKind, CoreList, DelayedStart, Module, PartitionIndex,
    Port, Response, Schedule, WhenFull, Window, ZeroPeriod,
};
pub use wasm653_internal_kernel::services::*;
pub use wasm653_internal_kernel::{
    ErrorCode::*, OperatingMode::*, PortDirection::*, ProcessState::*, QueuingDiscipline::Fifo,
    StartCondition::*, Updated::*, Validity::*, *,
};

pub const A: PartitionIndex = PartitionIndex(0);
pub const B: PartitionIndex = PartitionIndex(1);
pub const LOOP: ChannelIndex = ChannelIndex(1);
pub const LINK: ChannelIndex = ChannelIndex(2);

pub const FOREVER: SystemTime = SystemTime::INFINITE;
/// Overflows the clock at any time but 0.
pub const FAR: SystemTime = SystemTime(i64::MAX);
pub const BY_PRIORITY: QueuingDiscipline = QueuingDiscipline::Priority;
pub const NEGATIVE: Message = Message::Impossible(-1);
pub const ENTRY: EntryPoint = EntryPoint { address: 7, flaw: None };
pub const NO_ENTRY: EntryPoint = EntryPoint { address: 8, flaw: Some("is no function") };
pub const LONG_NAME: &str = "a name of thirty-three characters";

/// Three aperiodic processes, most urgent first.
pub const P: NewProcess = process("p", 30);
pub const Q: NewProcess = process("q", 20);
pub const S: NewProcess = process("s", 10);

pub const fn process(name: &str, priority: i32) -> NewProcess<'_> {
    NewProcess {
        period: FOREVER,
        time_capacity: FOREVER,
        entry_point: ENTRY,
        stack_size: 4096,
        base_priority: Priority(priority),
        deadline: Unchecked(Ok(Deadline::Soft)),
        name: name.as_bytes(),
    }
}

/// A process with a period and a time capacity. Either may be -1.
pub fn timed(process: NewProcess<'_>, period: i64, capacity: i64) -> NewProcess<'_> {
    NewProcess { period: SystemTime(period), time_capacity: SystemTime(capacity), ..process }
}

/// A number that is no value of the enumeration.
pub fn unknown<E>() -> Unchecked<E> {
    Unchecked(Err(99))
}

pub fn ns(nanos: u64) -> Duration {
    Duration::from_nanos(nanos)
}

pub fn name(text: &str) -> Name {
    Name::new(text).unwrap()
}

/// Windows are (partition, offset, duration, periodic start).
pub fn schedule(id: i64, frame: u64, windows: &[(PartitionIndex, u64, u64, bool)]) -> Schedule {
    let allotment = |partition| Allotment {
        period: ns(frame),
        duration: ns(windows.iter().filter(|it| it.0 == partition).map(|it| it.2).sum()),
        may_set_schedule: partition == A,
        change_action: Action::Ignore,
    };
    let window = |&(partition, offset, duration, periodic_start)| Window {
        partition,
        offset: ns(offset),
        duration: ns(duration),
        periodic_start,
        cores: CoreList::first(1),
    };
    Schedule {
        id: ScheduleId(id),
        name: name(&format!("schedule{id}")),
        major_frame: ns(frame),
        windows: windows.iter().map(window).collect(),
        partitions: vec![allotment(A), allotment(B)],
    }
}

/// Windows are (partition, offset, duration, cores), and each is a periodic start.
pub fn schedule_on_cores(
    id: i64,
    frame: u64,
    windows: &[(PartitionIndex, u64, u64, &[usize])],
) -> Schedule {
    let plain = Vec::from_iter(windows.iter().map(|it| (it.0, it.1, it.2, true)));
    let mut schedule = schedule(id, frame, &plain);
    for (window, (.., cores)) in schedule.windows.iter_mut().zip(windows) {
        window.cores = cores.iter().copied().map(CoreIndex).collect();
    }
    schedule
}

pub fn queue(when_full: WhenFull) -> ChannelKind {
    ChannelKind::Queuing { max_messages: 2, when_full }
}

/// A channel for messages of 4 bytes. The first end is the source.
pub fn channel(kind: ChannelKind, ends: &[(PartitionIndex, &str)]) -> Channel {
    let mut ports = ends.iter().map(|&(partition, port)| Port { partition, name: name(port) });
    Channel {
        name: ends[0].1.to_owned(),
        kind,
        max_message_size: 4,
        source: ports.next(),
        destinations: ports.collect(),
        transmits: false,
    }
}

fn module() -> Module {
    let partition = |name: &str, identifier| config::Partition {
        name: name.to_owned(),
        identifier,
        pages: 128,
        cores: 1,
        health: Default::default(),
        limits: Default::default(),
        accept: Default::default(),
    };
    Module {
        tick: ns(10),
        cores: 1,
        partitions: vec![partition("a", 11), partition("b", 12)],
        schedules: vec![
            schedule(1, 100, &[(A, 0, 40, true), (B, 50, 40, true)]),
            schedule(2, 50, &[(B, 0, 10, true), (A, 20, 20, true)]),
            schedule(3, 200, &[(B, 0, 100, true)]),
        ],
        channels: vec![
            channel(ChannelKind::Sampling, &[(A, "out"), (A, "in"), (B, "in")]),
            channel(queue(WhenFull::Hold), &[(A, "tx"), (A, "rx")]),
            channel(queue(WhenFull::Hold), &[(A, "link"), (B, "link")]),
        ],
        storage: Default::default(),
        delayed_start: DelayedStart::AfterWindow,
        on_hardware_fault: Action::Reset,
        on_power_fail: Action::Shutdown,
    }
}

/// One call of a [`script!`].
pub struct Step {
    pub text: &'static str,
    pub caller: &'static str,
    pub service: &'static str,
    pub code: &'static str,
    pub message: &'static str,
    pub reason: &'static str,
}

pub struct Rig {
    pub kernel: Kernel,
    pub records: Vec<Record>,
    /// Each service and code that a step has confirmed.
    pub confirmed: BTreeSet<(&'static str, ReturnCode)>,
    /// The service that each caller waits in.
    waiting_in: HashMap<&'static str, &'static str>,
}

impl Rig {
    /// In each frame of 100, `a` has 0 to 40 and `b` has 50 to 90. It is time 0, and `a`'s main runs.
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    pub fn with(change: impl FnOnce(&mut Module)) -> Self {
        let mut module = module();
        change(&mut module);
        let mut kernel = Kernel::new(
            &module,
            &[Image { pages: 2, stacks: Stacks::Carved, thread_locals: 0 }; 2],
        );
        kernel.set_timeline(true);
        kernel.serve_interrupts();
        Self { kernel, records: Vec::new(), confirmed: BTreeSet::new(), waiting_in: HashMap::new() }
    }

    /// Begins again with a changed module, and remembers what was confirmed.
    pub fn anew(&mut self, change: impl FnOnce(&mut Module)) {
        *self = Self { confirmed: std::mem::take(&mut self.confirmed), ..Self::with(change) };
    }

    #[track_caller]
    pub fn check(&mut self) {
        self.kernel.take_records(&mut self.records);
        assert_eq!(self.kernel.check_invariants(), Ok(()));
    }

    pub fn at(&mut self, time: u64) {
        self.kernel.catch_up(Instant::from_nanos(time));
        self.check();
    }

    /// The name of the running process, or `nobody`.
    pub fn running(&self) -> String {
        let name =
            self.kernel.running().and_then(|it| self.kernel.process_name(it.partition, it.slot));
        name.map_or("nobody".to_owned(), |name| name.to_string().replace(['(', ')'], ""))
    }

    #[track_caller]
    pub fn runs(&self, process: &str) {
        assert_eq!(self.running(), process, "at {}", self.kernel.now());
    }

    /// Asserts that `process` gets the processor at `time`, and did not have it just before.
    #[track_caller]
    pub fn wakes(&mut self, process: &str, time: u64) {
        self.at(time - 1);
        assert_ne!(self.running(), process, "it runs before {time}");
        self.at(time);
        self.runs(process);
    }

    #[track_caller]
    pub fn call(&mut self, step: &Step) -> Call<'_> {
        assert_eq!(self.running(), step.caller, "{} at {}", step.text, self.kernel.now());
        self.kernel.call(true)
    }

    #[track_caller]
    pub fn expect(&mut self, step: &Step, outcome: Outcome) {
        self.check();
        let context = format!("{} at {} gave {outcome:?}", step.text, self.kernel.now());
        assert_eq!(String::from_utf8_lossy(self.kernel.message()), step.message, "{context}");
        let code = match outcome {
            Ok(()) => ReturnCode::NoError,
            Err(Unmet::Refused { code, reason }) => {
                assert!(reason.is_some_and(|it| it.contains(step.reason)), "{context}");
                code
            }
            Err(Unmet::Unreadable) => return assert_eq!("Unreadable", step.code, "{context}"),
            Err(Unmet::Waiting) => {
                self.waiting_in.insert(step.caller, step.service);
                return assert_eq!("Waits", step.code, "{context}");
            }
        };
        assert_eq!(format!("{code:?}"), step.code, "{context}");
        let service = match step.service {
            "finish_wait" => self.waiting_in.remove(step.caller).expect("the caller waited"),
            service => service,
        };
        self.confirmed.insert((service, code));
    }

    /// Main creates and starts processes.
    pub fn start(&mut self, processes: &[NewProcess]) {
        for &process in processes {
            let id = self.kernel.call(true).create_process(process).unwrap();
            self.kernel.call(true).start(id).unwrap();
        }
        self.check();
    }

    /// Main creates and starts processes, and enters NORMAL.
    pub fn normal(&mut self, processes: &[NewProcess]) {
        self.start(processes);
        self.kernel.call(true).set_partition_mode(Normal.into()).unwrap();
        self.check();
    }

    /// The main of `a` creates the error handler and an object of each kind, all named `it` and with
    /// the id 1. Ports 1 and 2 of each kind are a source and its destination.
    pub fn furnish(&mut self, discipline: QueuingDiscipline) {
        let (mut call, discipline) = (self.kernel.call(true), discipline.into());
        for (sampling, queuing, direction) in [("out", "tx", Source), ("in", "rx", Destination)] {
            call.create_sampling_port(sampling.as_bytes(), 4, direction.into(), SystemTime(10))
                .unwrap();
            call.create_queuing_port(queuing.as_bytes(), 4, 2, direction.into(), discipline)
                .unwrap();
        }
        call.create_buffer(b"it", 4, 2, discipline).unwrap();
        call.create_blackboard(b"it", 4).unwrap();
        call.create_semaphore(b"it", 0, 2, discipline).unwrap();
        call.create_event(b"it").unwrap();
        call.create_mutex(b"it", Priority(50), discipline).unwrap();
        call.create_error_handler(ENTRY, 4096).unwrap();
    }

    /// A furnished partition in NORMAL at time 1, with `p`, `q` and `s` as 1, 2 and 3.
    pub fn busy(&mut self) {
        self.furnish(Fifo);
        self.normal(&[P, Q, S]);
        self.at(1);
    }

    /// The running process traps.
    pub fn trap(&mut self, error: ErrorCode) {
        let fault = RaisedError { error, cause: b"trap".to_vec(), address: 0x1234 };
        self.kernel.fault(self.kernel.running().unwrap(), fault);
        self.check();
    }

    /// The running process raises an error, so that the handler runs and has read it.
    pub fn enter_handler(&mut self) {
        self.kernel.call(true).raise_application_error(ApplicationError.into(), "".into()).unwrap();
        self.kernel.call(true).get_error_status().unwrap();
    }

    #[track_caller]
    pub fn is(&self, process: &str, expected: ProcessState) {
        let state = self.records.iter().rev().find_map(|it| match it.what {
            Happening::State { state, .. } if it.process == Some(name(process)) => Some(state),
            _ => None,
        });
        assert_eq!(state.unwrap_or(Dormant), expected, "{process} at {}", self.kernel.now());
    }

    #[track_caller]
    pub fn modes(&self, expected: [OperatingMode; 2]) {
        assert_eq!(Vec::from_iter(self.kernel.partition_figures().map(|it| it.mode)), expected);
    }

    /// Asserts every health event so far, each as `time process ERROR ACTION`.
    #[track_caller]
    pub fn health(&mut self, expected: &[&str]) {
        self.check();
        let events = self.records.iter().filter_map(|it| {
            let Happening::Health { error, action, .. } = &it.what else { return None };
            let (process, action) = (it.process.unwrap_or(name("-")), action.map(Action::name));
            Some(format!(
                "{} {process} {error} {}",
                it.time.as_nanos(),
                action.unwrap_or("handler")
            ))
        });
        assert_eq!(Vec::from_iter(events), expected);
    }

    /// Asserts that there has been exactly one warning.
    #[track_caller]
    pub fn warned(&mut self, part: &str) {
        self.check();
        let warnings = Vec::from_iter(self.records.iter().filter_map(|it| match &it.what {
            Happening::Warning { text } => Some(text),
            _ => None,
        }));
        assert!(matches!(warnings[..], [text] if text.contains(part)), "{warnings:?}");
    }
}
