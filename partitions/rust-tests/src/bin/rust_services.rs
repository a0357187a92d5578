//! Calls every service through the SDK and checks its result. It prints each group as it passes.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wasm653_sdk::a653rs::bindings::{
    ApexPartitionP4, EmptyIndicator, EventState, MutexState, PortDirection, ProcessState,
};
use wasm653_sdk::prelude::*;
use wasm653_sdk::{Age, Updated};

type Me = Process<Wasm653>;

const FIFO: QueuingDiscipline = QueuingDiscipline::Fifo;
const NOW: SystemTime = SystemTime::Normal(Duration::ZERO);
const MS: Duration = Duration::from_millis(1);
const PERIOD: Duration = Duration::from_millis(20);

/// How far the process `helper` has come.
static PROGRESS: AtomicU32 = AtomicU32::new(0);

fn main() {
    wasm653_sdk::run(|context| {
        let status = PartitionStatus::from(Wasm653::get_partition_status());
        assert_eq!((status.period, status.duration), (PERIOD.into(), (15 * MS).into()));
        assert_eq!((status.identifier, status.lock_level, status.num_assigned_cores), (7, 1, 1));
        assert_eq!(status.operating_mode, OperatingMode::ColdStart);
        assert_eq!(status.start_condition, StartCondition::NormalStart);
        assert_eq!(Me::get_self()?.id(), MAIN_PROCESS_ID);

        context.create_sampling_port_source(name("sampling_out"), 16)?;
        context.create_sampling_port_destination(name("sampling_in"), 16, MS)?;
        context.create_queuing_port_sender(name("queuing_out"), 16, 3, FIFO)?;
        context.create_queuing_port_receiver(name("queuing_in"), 16, 3, FIFO)?;
        context.create_buffer(name("buffer"), 8, 3, FIFO)?;
        context.create_blackboard(name("board"), 12)?;
        context.create_semaphore(name("semaphore"), 1, 2, QueuingDiscipline::Priority)?;
        context.create_event(name("event"))?;
        context.create_mutex(name("mutex"), 30, FIFO)?;

        let checker =
            ProcessBuilder::aperiodic("checker").priority(10).spawn(context, check_all)?;
        context.initialize_process_core_affinity(&checker, 0)?;
        let elsewhere = context.initialize_process_core_affinity(&checker, 1);
        assert_eq!(elsewhere, Err(Error::InvalidConfig));
        ProcessBuilder::aperiodic("helper").priority(20).create(context, helper)?;
        ProcessBuilder::periodic("this name fills all its 32 bytes", PERIOD)
            .priority(15)
            .time_capacity(2 * MS)
            .stack_size(40_000)
            .deadline(Deadline::Hard)
            .create(context, periodic)?;

        wasm653_sdk::create_error_handler(context, 40_000, move |error| {
            assert_eq!(error.error_code, ErrorCode::ApplicationError);
            assert_eq!(error.failed_process_id, checker.id());
            Wasm653::report_application_message(&error.message[..error.length as usize]).unwrap();
        })?;
        context.configure_error_handler(ErrorHandlerConcurrencyControl::ProcessesPause, 0)
    })
}

fn check_all() {
    let groups = [
        ("processes", processes as fn() -> Result<(), Error>),
        ("time", time),
        ("sampling", sampling),
        ("queuing", queuing),
        ("buffers", buffers),
        ("blackboards", blackboards),
        ("semaphores", semaphores),
        ("events", events),
        ("mutexes", mutexes),
        ("health", health),
        ("schedules", schedules),
    ];
    for (group, check) in groups {
        assert_eq!(check(), Ok(()), "{group}");
        println!("{group}");
    }
    assert_eq!(
        Wasm653::set_partition_mode(OperatingMode::Normal).map_err(Error::from),
        Err(Error::NoAction)
    );
    Wasm653::set_partition_mode(OperatingMode::Idle).unwrap();
}

fn now() -> Duration {
    Wasm653::get_time().unwrap_duration()
}

fn helper() {
    PROGRESS.store(1, Relaxed);
    Me::suspend_self(SystemTime::Infinite).unwrap();
    PROGRESS.store(2, Relaxed);
    Me::stop_self();
    PROGRESS.store(3, Relaxed);
}

fn processes() -> Result<(), Error> {
    assert_eq!(Me::get_self()?.id(), Me::from_name(name("CHECKER"))?.id());
    assert_eq!((Me::get_my_index()?, Me::get_my_processor_core_id()), (1, 0));
    assert_eq!(Me::from_name(name("check")).err(), Some(Error::InvalidConfig));
    assert_eq!(Me::suspend_self(MS.into()), Err(Error::TimedOut));

    let helper = Me::from_name(name("helper"))?;
    let seen = || (PROGRESS.load(Relaxed), helper.status().process_state);
    assert_eq!(Me::lock_preemption(), Ok(1));
    helper.start()?;
    assert_eq!(seen(), (0, ProcessState::Ready));
    assert_eq!(Me::unlock_preemption(), Ok(0));
    assert_eq!(seen(), (1, ProcessState::Waiting));
    assert_eq!(Me::unlock_preemption(), Err(Error::NoAction));
    helper.set_priority(25)?;
    assert_eq!(helper.status().current_priority, 25);
    helper.resume()?;
    assert_eq!(seen(), (2, ProcessState::Dormant));

    helper.delayed_start(MS.into())?;
    helper.suspend()?;
    Wasm653::timed_wait(2 * MS)?;
    assert_eq!(seen(), (2, ProcessState::Waiting));
    helper.stop()?;
    assert_eq!(seen(), (2, ProcessState::Dormant));
    Ok(())
}

fn periodic() {
    let deadline = || Me::get_self().unwrap().status().deadline_time.unwrap_duration();
    let first = deadline();
    Wasm653::periodic_wait().unwrap();
    assert_eq!(deadline(), first + PERIOD);
    let before = now();
    Wasm653::replenish(5 * MS).unwrap();
    assert!((before..now()).contains(&(deadline() - 5 * MS)));
    PROGRESS.store(4, Relaxed);
}

fn time() -> Result<(), Error> {
    assert_eq!(Wasm653::periodic_wait(), Err(Error::InvalidMode));
    let long_name = name("this name fills all its 32 bytes");
    let process = Me::from_name(long_name.clone())?;
    let attributes = process.status().attributes;
    assert_eq!((attributes.period, attributes.time_capacity), (PERIOD.into(), (2 * MS).into()));
    assert_eq!((attributes.stack_size, attributes.base_priority), (40_000, 15));
    assert_eq!((attributes.deadline, attributes.name), (Deadline::Hard, long_name));

    process.start()?;
    let before = now();
    Wasm653::timed_wait(3 * PERIOD)?;
    assert!((3 * PERIOD..3 * PERIOD + MS).contains(&(now() - before)));
    assert_eq!(PROGRESS.load(Relaxed), 4);
    Ok(())
}

fn sampling() -> Result<(), Error> {
    let room = &mut [0; 16];
    let output = Wasm653::get_sampling_port_source(name("sampling_out"))?;
    let input = Wasm653::get_sampling_port_destination(name("sampling_in"))?;
    assert_eq!(input.receive(room), Err(Error::NoAction));
    assert_eq!(input.receive_updated(room)?, (Updated::EmptyPort, None));
    assert_eq!(input.receive_updated(&mut [0; 15]), Err(Error::ReadError));

    let before = now();
    output.send(b"abc")?;
    let abc = &b"abc"[..];
    let current = input.current_status();
    let stamp = current.time_stamp;
    assert!((before..now()).contains(&stamp));
    assert_eq!((current.message_age, current.updated), (Age::Fresh, Updated::NewMessage));
    assert_eq!((current.refresh_period, current.max_message_size), (MS.into(), 16));
    assert_eq!(input.receive_updated(room)?, (Updated::NewMessage, Some(abc)));
    assert_eq!(input.receive_updated(room)?, (Updated::ConsumedMessage, None));
    assert_eq!(input.receive_conditional(before, room)?, (stamp, Some(abc)));
    assert_eq!(input.receive_conditional(stamp, room)?, (stamp, None));
    assert_eq!(input.receive(room)?, (Validity::Valid, abc));
    let status = SamplingPortStatus {
        refresh_period: MS.into(),
        max_message_size: 16,
        port_direction: PortDirection::Destination,
        last_msg_validity: Validity::Valid,
    };
    assert_eq!(input.status(), status);

    Wasm653::timed_wait(2 * MS)?;
    assert_eq!(input.receive(room)?, (Validity::Invalid, abc));
    Ok(())
}

fn queuing() -> Result<(), Error> {
    let room = &mut [0; 16];
    let sender = Wasm653::get_queuing_port_sender(name("queuing_out"))?;
    let receiver = Wasm653::get_queuing_port_receiver(name("queuing_in"))?;
    for message in ["one", "two", "three", "dropped"] {
        sender.send(message.as_bytes(), NOW)?;
    }
    assert_eq!(receiver.receive(room, NOW)?, (&b"one"[..], true));
    let status = QueuingPortStatus {
        nb_message: 2,
        max_nb_message: 3,
        max_message_size: 16,
        port_direction: PortDirection::Destination,
        waiting_processes: 0,
    };
    assert_eq!(receiver.status(), status);
    assert_eq!(receiver.receive(room, NOW)?, (&b"two"[..], false));
    receiver.clear();
    assert_eq!(receiver.receive(room, MS.into()), Err(Error::TimedOut));
    Ok(())
}

fn buffers() -> Result<(), Error> {
    let buffer = Wasm653::get_buffer(name("buffer"))?;
    buffer.send(&mut { *b"hello" }, NOW)?;
    let status = BufferStatus {
        nb_message: 1,
        max_nb_message: 3,
        max_message_size: 8,
        waiting_processes: 0,
    };
    assert_eq!(buffer.status(), status);
    assert_eq!(buffer.receive(&mut [0; 8], NOW)?, b"hello");
    assert_eq!(buffer.receive(&mut [0; 8], NOW), Err(Error::NotAvailable));
    Ok(())
}

fn blackboards() -> Result<(), Error> {
    let board = Wasm653::get_blackboard(name("board"))?;
    board.display(b"notice")?;
    assert_eq!(board.read(NOW, &mut [0; 12])?, b"notice");
    assert_eq!((board.status().empty_indicator, board.size()), (EmptyIndicator::Occupied, 12));
    board.clear();
    assert_eq!(board.read(NOW, &mut [0; 12]), Err(Error::NotAvailable));
    Ok(())
}

fn semaphores() -> Result<(), Error> {
    let semaphore = Wasm653::get_semaphore(name("semaphore"))?;
    assert_eq!((semaphore.current(), semaphore.maximum()), (1, 2));
    semaphore.signal()?;
    assert_eq!(semaphore.signal(), Err(Error::NoAction));
    semaphore.wait(NOW)?;
    assert_eq!(semaphore.current(), 1);
    Ok(())
}

fn events() -> Result<(), Error> {
    let event = Wasm653::get_event(name("event"))?;
    event.set();
    assert_eq!(event.status().event_state, EventState::Up);
    event.wait(NOW)?;
    event.reset();
    assert_eq!(event.wait(MS.into()), Err(Error::TimedOut));
    Ok(())
}

fn mutexes() -> Result<(), Error> {
    let (mutex, me) = (Wasm653::get_mutex(name("mutex"))?, Me::get_self()?);
    for _ in 0..3 {
        mutex.acquire(NOW)?;
    }
    mutex.release()?;
    let status = MutexStatus {
        mutex_owner: me.id(),
        mutex_state: MutexState::Owned,
        mutex_priority: 30,
        lock_count: 2,
        waiting_processes: 0,
    };
    assert_eq!(mutex.status(), status);
    assert_eq!(me.get_process_mutex_state(), MutexOwnedStatus::Owned(mutex.id()));
    mutex.reset(&me)?;
    assert_eq!(me.get_process_mutex_state(), MutexOwnedStatus::NoMutexOwned);
    Ok(())
}

fn health() -> Result<(), Error> {
    assert_eq!(Wasm653::error_status().err(), Some(Error::InvalidConfig));
    Wasm653::raise_application_error(b"through the handler")
}

fn schedules() -> Result<(), Error> {
    let first = Wasm653::get_module_schedule_id(name("first").into())?;
    let second = Wasm653::get_module_schedule_id(name("second").into())?;
    Wasm653::set_module_schedule(second)?;
    let status = Wasm653::get_module_schedule_status()?;
    assert_eq!((status.current_schedule, status.next_schedule), (first, second));

    let frame_end = PERIOD * (now().as_millis() / PERIOD.as_millis() + 1) as u32;
    Wasm653::timed_wait(PERIOD)?;
    let status = Wasm653::get_module_schedule_status()?;
    assert_eq!(status.current_schedule, second);
    assert_eq!(status.time_of_last_schedule_switch, frame_end.into());
    Ok(())
}
