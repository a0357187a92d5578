//! What becomes of messages when partitions restart, and how long the queues of ports are.

use crate::rig::*;

/// A queuing channel from `sender` to the other partition, each of whose ports is created for two
/// messages. Four have been sent, both partitions are in NORMAL, and it is time 100.
fn full_link(sender: PartitionIndex, change: impl FnOnce(&mut Module)) -> Rig {
    let ends = if sender == A { [(A, "link"), (B, "link")] } else { [(B, "link"), (A, "link")] };
    let mut r = Rig::with(|module| {
        module.channels[LINK.0] = channel(queue(WhenFull::Hold), &ends);
        change(module);
    });
    for (partition, end) in [(A, 50), (B, 100)] {
        let direction = if partition == sender { Source } else { Destination };
        script! { r; main: create_queuing_port("link", 4, 2, direction, Fifo) => NoError; }
        for _ in (0..4).filter(|_| partition == sender) {
            script! { r; main: send_queuing_message(1, "old", 0) => NoError; }
        }
        script! { r; .normal(&[P]); .at(end); }
    }
    r
}

/// How many messages the link holds, as the partition whose main runs next finds.
fn left_for(r: &mut Rig, receiver: PartitionIndex) -> i32 {
    while r.kernel.current_partition() != Some(receiver) || r.running() != "main" {
        r.at(r.kernel.now().as_nanos() + 10);
    }
    script! { r; main: create_queuing_port("link", 4, 2, Destination, Fifo) => NoError; }
    r.kernel.call(true).get_queuing_port_status(QueuingPortId(1)).unwrap().nb_message
}

#[test]
fn no_message_outlives_a_reset_whichever_partition_comes_first() {
    for (sender, receiver) in [(A, B), (B, A)] {
        let mut r = full_link(sender, |_| {});
        r.kernel.hardware_fault();
        assert_eq!(left_for(&mut r, receiver), 0);
    }
}

#[test]
fn no_message_outlives_the_restart_of_both_ends_by_a_change_of_schedule() {
    for (sender, receiver) in [(A, B), (B, A)] {
        let mut r = full_link(sender, |module| {
            module.schedules[1]
                .partitions
                .iter_mut()
                .for_each(|it| it.change_action = Action::ColdStart)
        });
        script! { r; p: set_module_schedule(2) => NoError; }
        assert_eq!(left_for(&mut r, receiver), 0);
    }
}

#[test]
fn what_a_sender_still_held_outlives_the_restart_of_the_receiver_alone() {
    let mut r = full_link(B, |_| {});
    script! { r; p: set_partition_mode(ColdStart) => NoError; }
    assert_eq!(left_for(&mut r, A), 2);
}

#[test]
fn a_reset_also_takes_delayed_messages_and_those_for_ports_not_yet_created() {
    let mut r = Rig::new();
    script! { r;
        main: create_sampling_port("out", 4, Source, 10) => NoError;
        main: create_queuing_port("link", 4, 2, Source, Fifo) => NoError;
        main: write_sampling_message(1, "old") => NoError;
        main: send_queuing_message(1, "old", 0) => NoError;
    }
    r.kernel.disturb(LINK, Disturbance::Delay(ns(20)));
    script! { r; main: send_queuing_message(1, "late", 0) => NoError; }
    r.kernel.hardware_fault();
    assert_eq!(left_for(&mut r, B), 0);
    script! { r;
        main: create_sampling_port("in", 4, Destination, 10) => NoError;
        main: read_sampling_message(1) => NoAction;
    }
}

/// The link is configured for eight messages at each end.
fn smaller_ports(when_full: WhenFull) -> Rig {
    Rig::with(|module| {
        module.partitions.iter_mut().for_each(|it| it.accept.smaller_ports = true);
        for channel in &mut module.channels[LOOP.0..] {
            channel.kind = ChannelKind::Queuing { max_messages: 8, when_full };
        }
    })
}

#[test]
fn a_port_holds_what_it_was_created_for() {
    let mut r = smaller_ports(WhenFull::Hold);
    script! { r;
        main: create_queuing_port("tx", 4, 1, Source, Fifo) => NoError;
        main: create_queuing_port("rx", 4, 2, Destination, Fifo) => NoError;
        main: send_queuing_message(1, "1", 0) => NoError;
        main: send_queuing_message(1, "2", 0) => NoError;
        main: send_queuing_message(1, "3", 0) => NoError;
        main: send_queuing_message(1, "4", 0) => NotAvailable;
        main: get_queuing_port_status(1) => NoError(QueuingPortStatus { nb_message: 1, .. });
        main: get_queuing_port_status(2) => NoError(QueuingPortStatus { nb_message: 2, .. });
        main: clear_queuing_port(2) => NoError;
        main: receive_queuing_message(2, 0) => NoError got "3";
    }
}

#[test]
fn what_came_before_a_shorter_port_was_created_is_held_or_dropped_as_the_channel_says() {
    for when_full in [WhenFull::Hold, WhenFull::Drop] {
        let mut r = smaller_ports(when_full);
        script! { r;
            main: create_queuing_port("tx", 4, 8, Source, Fifo) => NoError;
            main: send_queuing_message(1, "1", 0) => NoError;
            main: send_queuing_message(1, "2", 0) => NoError;
            main: create_queuing_port("rx", 4, 1, Destination, Fifo) => NoError;
            main: send_queuing_message(1, "3", 0) => NoError;
            main: get_queuing_port_status(2) => NoError(QueuingPortStatus { nb_message: 1, .. });
        }
        if when_full == WhenFull::Hold {
            script! { r;
                main: receive_queuing_message(2, 0) => NoError got "1";
                main: receive_queuing_message(2, 0) => NoError got "2";
                main: receive_queuing_message(2, 0) => NoError got "3";
            }
        } else {
            script! { r; main: receive_queuing_message(2, 0) => InvalidConfig got "1"; }
        }
        script! { r; main: receive_queuing_message(2, 0) => NotAvailable; }
    }
}
