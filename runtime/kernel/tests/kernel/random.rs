//! Seeded random calls, faults and time. The invariants are checked after every step.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use fastrand::Rng;

use crate::rig::*;

const NAMES: [&str; 4] = ["p", "q", "s", "t"];

fn any<E: Enumeration>(rng: &mut Rng) -> E {
    *rng.choice(E::ALL).unwrap()
}

/// Names the seed of a run that fails.
struct Seed(u64);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}", self.0);
        }
    }
}

/// Main creates the objects and four processes. Queuing port 3 of `a` and port 1 of `b` are the link.
fn initialise(r: &mut Rig, rng: &mut Rng, timed_too: bool) {
    let in_a = r.kernel.current_partition() == Some(A);
    if in_a {
        r.furnish(any(rng));
    }
    let (direction, discipline) =
        (if in_a { Source } else { Destination }, any::<QueuingDiscipline>(rng));
    script! { r;
        main: create_queuing_port("link", 4, 2, direction, discipline) => NoError;
        main: create_mutex("other", 35, discipline) => NoError;
    }
    for name in NAMES {
        let (period, capacity) = rng.choice([(-1, -1), (-1, -1), (-1, 300), (200, 150)]).unwrap();
        let process = process(name, rng.i32(1..4) * 10);
        r.start(&[if timed_too { timed(process, period, capacity) } else { process }]);
    }
}

fn call_at_random(call: &mut Call, rng: &mut Rng) -> Outcome {
    let (id, near) = (rng.i64(0..6), rng.i64(1..3));
    let time = SystemTime(rng.choice([0, 0, -1, 1, 7, 45, 130, i64::MAX, i64::MAX - 500]).unwrap());
    let bytes = rng.u32(..).to_le_bytes();
    let (process, message) = (ProcessId(id), Message::Bytes(&bytes[..rng.usize(..=4)]));
    let port = QueuingPortId(rng.i64(1..4));
    let address = Address(near as u32);
    match rng.u32(..55) {
        0..2 => call.set_priority(process, Priority(rng.choice([1, 10, 20, 30, 60]).unwrap())),
        2 => call.suspend_self(time),
        3 => call.suspend(process),
        4..7 => call.resume(process),
        7 => call.stop(process),
        8..11 => call.start(process),
        11 => call.delayed_start(process, time),
        12 => call.lock_preemption().1,
        13..16 => call.unlock_preemption().1,
        16 => call.timed_wait(time),
        17 => call.periodic_wait(),
        18 => call.replenish(time),
        19 => call.write_sampling_message(SamplingPortId(near), message),
        20 => call.read_updated_sampling_message(SamplingPortId(near)).1,
        21..25 => call.send_queuing_message(port, message, time),
        25..28 => call.receive_queuing_message(port, time),
        28 => call.clear_queuing_port(port),
        29..31 => call.send_buffer(BufferId(1), message, time),
        31 => call.receive_buffer(BufferId(1), time),
        32 => call.display_blackboard(BlackboardId(1), message),
        33 => {
            call.clear_blackboard(BlackboardId(1)).and(call.read_blackboard(BlackboardId(1), time))
        }
        34 => call.wait_semaphore(SemaphoreId(1), time),
        35 => call.signal_semaphore(SemaphoreId(1)),
        36 => call.set_event(EventId(1)),
        37 => call.reset_event(EventId(1)).and(call.wait_event(EventId(1), time)),
        38..40 => call.acquire_mutex(MutexId(near), time),
        40..42 => call.release_mutex(MutexId(near)),
        42 => call.reset_mutex(MutexId(near), process),
        43 => call.set_module_schedule(ScheduleId(rng.i64(1..4))),
        44 => call.raise_application_error(ApplicationError.into(), message),
        45 => {
            call.stop_self();
            Ok(())
        }
        46 if rng.u32(..8) == 0 => call.set_partition_mode(any::<OperatingMode>(rng).into()),
        48..51 => call.lock_address(address, time).map(drop),
        51..53 => call.unlock_address(address),
        53 => call.wait_for_notification(address, time),
        54 => {
            call.notify(address, rng.u32(..3));
            Ok(())
        }
        _ => call.get_error_status().map(drop),
    }
}

fn disturb_at_random(r: &mut Rig, rng: &mut Rng) {
    let channel = ChannelIndex(rng.usize(..3));
    let effects =
        [Disturbance::None, Disturbance::None, Disturbance::Drop, Disturbance::Delay(ns(30))];
    match rng.u32(..8) {
        0 => r.kernel.hardware_fault(),
        1 => {
            r.kernel.set_halted(true);
            r.at(r.kernel.now().as_nanos() + rng.u64(..200));
            r.kernel.set_halted(false);
        }
        2 => drop(r.kernel.arrive(channel, vec![rng.u8(..); rng.usize(..6)])),
        3 => r.kernel.disturb(channel, rng.choice(effects).unwrap()),
        4 => drop(r.kernel.grow_memory(A, rng.u32(..8))),
        5 if r.kernel.running().is_some() => r.trap(any(rng)),
        _ => {
            let process = Name::new(rng.choice(["p", "q", "s", "(main)", "(handler)"]).unwrap());
            let _ = r.kernel.inject(PartitionIndex(rng.usize(..2)), process, any(rng));
        }
    }
}

/// Each queued message is received or dropped at most once, as it was sent and in order, and none
/// is passed over. Gives how many were received.
fn check_records(records: &[Record], queue: ChannelIndex) -> usize {
    let (mut in_flight, mut received) = (BTreeMap::new(), 0);
    for record in records {
        match &record.what {
            Happening::Sent { channel, sequence, bytes, .. } if *channel == queue => {
                assert_eq!(in_flight.insert(*sequence, bytes), None);
            }
            Happening::Dropped { channel, sequence, .. } if *channel == queue => {
                in_flight.remove(sequence);
            }
            Happening::Received { channel, sequence, bytes, .. } if *channel == queue => {
                assert_eq!(in_flight.pop_first(), Some((*sequence, bytes)));
                received += 1;
            }
            _ => {}
        }
    }
    assert!(records.is_sorted_by_key(|it| it.time));
    received
}

#[test]
fn the_invariants_hold_whatever_happens() {
    let mut received = 0;
    for seed in (0..150).map(Seed) {
        let rng = &mut Rng::with_seed(seed.0);
        let mut r = Rig::with(|module| {
            for partition in &mut module.partitions {
                partition.pages = 64;
                for &error in ErrorCode::ALL {
                    let actions =
                        [Action::Ignore, Action::Ignore, Action::ColdStart, Action::WarmStart];
                    partition.health[error].action = rng.choice(actions).unwrap();
                }
            }
            for allotment in module.schedules.iter_mut().flat_map(|it| &mut it.partitions) {
                allotment.may_set_schedule = true;
                allotment.change_action = Action::ALL[rng.usize(..12).saturating_sub(8)];
            }
            module.channels[LINK.0].kind =
                queue(rng.choice([WhenFull::Hold, WhenFull::Drop]).unwrap());
            module.delayed_start =
                rng.choice([DelayedStart::AfterWindow, DelayedStart::NextWindow]).unwrap();
        });
        let (mut seen, mut waiting) = (BTreeSet::new(), BTreeSet::new());
        for _ in 0..1500 {
            let running = r.kernel.running().map(|it| (it.slot, (it.partition, it.activation)));
            match (rng.u32(..100), running) {
                (_, Some((Slot::MAIN, who))) if seen.insert(who) => initialise(&mut r, rng, true),
                (0..3, _) => disturb_at_random(&mut r, rng),
                (3..12, _) | (_, None) => r.at(r.kernel.now().as_nanos() + rng.u64(..30)),
                (12..40, Some((Slot::MAIN, _))) => r.normal(&[]),
                (12..40, Some((Slot::HANDLER, _))) => r.kernel.call(true).stop_self(),
                (_, Some((_, who))) if waiting.remove(&who) => {
                    assert_ne!(r.kernel.call(true).finish_wait(), Err(Unmet::Waiting));
                }
                (_, Some((_, who))) => {
                    if call_at_random(&mut r.kernel.call(rng.bool()), rng) == Err(Unmet::Waiting) {
                        waiting.insert(who);
                    }
                }
            }
            r.check();
        }
        received += check_records(&r.records, LOOP) + check_records(&r.records, LINK);
    }
    assert!(received > 300, "only {received} messages got through, so the test has gone blunt");
}

/// What the callers of the buffer (0), the loop (1) and the link (2) were told.
#[derive(Default)]
struct Tally {
    sent: BTreeSet<(usize, u32)>,
    received: BTreeSet<(usize, u32)>,
    /// The last message of each queue, sender and receiver.
    last: HashMap<(usize, u32, Slot), u32>,
}

impl Tally {
    /// A message is its number, with its sender's slot in the low byte.
    fn count(&mut self, queue: usize, sent: Option<u32>, caller: Slot, got: &[u8]) {
        if let Some(message) = sent {
            self.sent.insert((queue, message));
        } else {
            let message = u32::from_le_bytes(got.try_into().unwrap());
            assert!(self.received.insert((queue, message)), "a message was duplicated");
            let before = self.last.insert((queue, message & 0xff, caller), message);
            assert!(before < Some(message), "messages were reordered");
        }
    }
}

#[test]
fn callers_see_no_message_lost_duplicated_or_reordered() {
    const STEPS: u32 = 1000;
    for seed in (0..40).map(Seed) {
        let (rng, mut r) = (&mut Rng::with_seed(seed.0), Rig::new());
        for time in [0, 50] {
            r.at(time);
            initialise(&mut r, rng, false);
            r.normal(&[]);
        }
        let (mut tally, mut waiting) = (Tally::default(), HashMap::new());
        // After `STEPS`, every process only resumes the others and drains the queues.
        for step in 0..STEPS + 600 {
            r.at(
                r.kernel.now().as_nanos() + rng.u64(..if r.running() == "nobody" { 20 } else { 3 })
            );
            let Some(who) = r.kernel.running() else { continue };
            let (draining, key) = (step >= STEPS, (who.partition, who.slot));
            let time = SystemTime(rng.choice([0, 5, 40, 120]).unwrap());
            let (other, message) = (ProcessId(rng.i64(1..5)), step << 8 | who.slot.index() as u32);
            let bytes = message.to_le_bytes();
            let bytes = Message::Bytes(&bytes);
            let mut call = r.kernel.call(false);
            let (outcome, transfer) =
                match (waiting.remove(&key), rng.u32(if draining { 7..12 } else { 0..12 })) {
                    (Some(transfer), _) => (call.finish_wait(), transfer),
                    (_, 0) => (call.suspend(other), None),
                    (_, 1) => (call.set_priority(other, Priority(rng.i32(1..4) * 10)), None),
                    (_, 7..9) => (call.resume(other), None),
                    (_, 9) => (call.timed_wait(time), None),
                    _ if who.partition == B => {
                        (call.receive_queuing_message(QueuingPortId(1), time), Some((2, None)))
                    }
                    (_, 2..4) => {
                        (call.send_buffer(BufferId(1), bytes, time), Some((0, Some(message))))
                    }
                    (_, 4..6) => (
                        call.send_queuing_message(QueuingPortId(1), bytes, time),
                        Some((1, Some(message))),
                    ),
                    (_, 6) => (
                        call.send_queuing_message(QueuingPortId(3), bytes, time),
                        Some((2, Some(message))),
                    ),
                    (_, 10) => (call.receive_buffer(BufferId(1), time), Some((0, None))),
                    _ => (call.receive_queuing_message(QueuingPortId(2), time), Some((1, None))),
                };
            drop(call);
            match (outcome, transfer) {
                (Err(Unmet::Waiting), _) => drop(waiting.insert(key, transfer)),
                (Ok(()), Some((queue, sent))) => {
                    tally.count(queue, sent, who.slot, r.kernel.message())
                }
                _ => assert!(r.kernel.message().is_empty()),
            }
        }
        assert!(tally.sent.len() > 20);
        assert_eq!(tally.sent, tally.received);
    }
}
