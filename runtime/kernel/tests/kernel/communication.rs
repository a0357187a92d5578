//! Channels between partitions, wait queues, and messages from outside.

use crate::rig::*;

impl Rig {
    /// `p` in `a` has the source of the link, and `x` in `b` its destination. It is time 50.
    fn linked(&mut self) {
        script! { self;
            main: create_queuing_port("link", 4, 2, Source, Fifo) => NoError;
            .normal(&[P]);
            .at(50);
            main: create_queuing_port("link", 4, 2, Destination, Fifo) => NoError;
            .normal(&[process("x", 1)]);
        }
    }

    /// `p` sends each letter through port 1.
    fn send(&mut self, letters: &str) {
        for letter in letters.chars() {
            script! { self; p: send_queuing_message(1, &*letter.to_string(), 0) => NoError; }
        }
    }

    /// The running process finds exactly these letters at a port.
    #[track_caller]
    fn drain(&mut self, port: i64, letters: &str) {
        let mut found = Vec::new();
        while self
            .kernel
            .call(true)
            .receive_queuing_message(QueuingPortId(port), SystemTime(0))
            .is_ok()
        {
            found.extend(self.kernel.message());
        }
        assert_eq!(String::from_utf8_lossy(&found), letters);
    }

    fn disturb(&mut self, disturbance: Disturbance) {
        self.kernel.disturb(LOOP, disturbance);
    }

    /// `s`, `q` and `p` wait on the semaphore in that order, and `t` runs.
    fn queue_up(&mut self, discipline: QueuingDiscipline) {
        script! { self;
            .furnish(discipline);
            .normal(&[P, Q, S, process("t", 1)]);
            p: timed_wait(2) => Waits;
            q: timed_wait(1) => Waits;
            s: wait_semaphore(1, FOREVER) => Waits;
            .at(1);
            q: wait_semaphore(1, FOREVER) => Waits;
            .at(2);
            p: wait_semaphore(1, FOREVER) => Waits;
        }
    }
}

claims! {
    /// An erratum of supplement 3 has it report success and lose the message.
    a_blocked_send_queues_its_message_when_it_is_served {
        .linked();
        .at(100);
        .send("abcd");
        p: send_queuing_message(1, "e", FOREVER) => Waits;
        .at(150);
        .drain(1, "abcde");
        .at(200);
        p: finish_wait() => NoError;
    }
    /// An erratum of supplement 3 has it stay.
    receive_buffer_removes_the_message {
        .busy();
        p: send_buffer(1, "a", 0) => NoError;
        p: receive_buffer(1, 0) => NoError got "a";
        p: receive_buffer(1, 0) => NotAvailable;
    }
    a_message_that_comes_before_the_time_out_wins_outside_the_window {
        .linked();
        x: receive_queuing_message(1, 60) => Waits;
        .at(109);
        .send("a");
        .at(150);
        x: finish_wait() => NoError got "a";
    }
    a_message_that_comes_at_the_time_out_stays_in_the_port {
        .linked();
        x: receive_queuing_message(1, 60) => Waits;
        .at(110);
        .send("a");
        .at(150);
        x: finish_wait() => TimedOut;
        .drain(1, "a");
    }
    a_send_that_timed_out_outside_the_window_is_never_queued {
        .linked();
        .at(100);
        .send("abcd");
        p: send_queuing_message(1, "e", 45) => Waits;
        .at(150);
        .drain(1, "abcd");
        .at(200);
        p: finish_wait() => TimedOut;
    }
    a_channel_that_drops_tells_its_sender_nothing {
        .anew(|it| it.channels[LINK.0].kind = queue(WhenFull::Drop));
        .linked();
        .at(100);
        .send("abcdefgh");
        p: get_queuing_port_status(1) => NoError(QueuingPortStatus { nb_message: 0, .. });
    }
    a_message_waits_for_its_destination_to_be_created {
        main: create_queuing_port("link", 4, 2, Source, Fifo) => NoError;
        main: create_sampling_port("out", 4, Source, 10) => NoError;
        main: write_sampling_message(1, "s") => NoError;
        .normal(&[P]);
        .send("abc");
        .at(50);
        main: create_queuing_port("link", 4, 2, Destination, Fifo) => NoError;
        main: create_sampling_port("in", 4, Destination, 50) => NoError;
        main: read_sampling_message(1) => NoError(Valid) got "s";
        .drain(1, "abc");
    }
    a_restart_of_the_sender_empties_only_its_own_queue {
        .linked();
        .at(100);
        .send("abcd");
        p: set_partition_mode(ColdStart) => NoError;
        .at(150);
        .drain(1, "ab");
    }
    a_restart_of_the_receiver_empties_only_its_own_queue {
        .linked();
        .at(100);
        .send("abcd");
        p: send_queuing_message(1, "e", FOREVER) => Waits;
        .at(150);
        x: set_partition_mode(WarmStart) => NoError;
        .at(250);
        main: create_queuing_port("link", 4, 2, Destination, Fifo) => NoError;
        .drain(1, "cde");
    }
    each_sampling_destination_has_its_own_state {
        .busy();
        p: write_sampling_message(1, "a") => NoError;
        p: read_updated_sampling_message(2) => NoError got "a";
        p: set_partition_mode(ColdStart) => NoError;
        .at(50);
        main: create_sampling_port("in", 4, Destination, 10) => NoError;
        main: read_updated_sampling_message(1) => NoError(NewMessage) got "a";
        .at(100);
        .furnish(Fifo);
        main: read_sampling_message(2) => NoAction;
    }
    a_smaller_port_keeps_to_the_size_that_it_was_created_with {
        .anew(|it| it.partitions[0].accept.smaller_ports = true);
        main: create_queuing_port("tx", 5, 2, Source, Fifo) => InvalidConfig;
        main: create_queuing_port("tx", 3, 1, Source, Fifo) => NoError;
        main: create_queuing_port("rx", 2, 1, Destination, Fifo) => NoError;
        main: send_queuing_message(1, "abcd", 0) => InvalidConfig;
        main: send_queuing_message(1, "abc", 0) => NoError;
        main: receive_queuing_message(2, 0) => InvalidConfig got "ab";
    }
    fifo_serves_waiters_by_arrival {
        .queue_up(Fifo);
        t: signal_semaphore(1) => NoError;
        s: signal_semaphore(1) => NoError;
        .runs("q");
    }
    priority_serves_waiters_by_current_priority_and_then_arrival {
        .queue_up(BY_PRIORITY);
        t: set_priority(2, 30) => NoError;
        t: signal_semaphore(1) => NoError;
        q: stop_self() => NoError;
        t: signal_semaphore(1) => NoError;
        .runs("p");
    }
    an_event_wakes_its_waiters_in_order_even_if_it_is_reset_before_they_run {
        .furnish(Fifo);
        .normal(&[process("p", 10), process("q", 10), S]);
        p: timed_wait(0) => NoError;
        q: wait_event(1, FOREVER) => Waits;
        s: timed_wait(0) => NoError;
        p: wait_event(1, FOREVER) => Waits;
        s: set_event(1) => NoError;
        s: reset_event(1) => NoError;
        s: stop_self() => NoError;
        q: finish_wait() => NoError;
        q: stop_self() => NoError;
        p: finish_wait() => NoError;
    }
    a_woken_reader_gets_what_was_displayed_even_if_it_is_cleared {
        .busy();
        p: read_blackboard(1, FOREVER) => Waits;
        q: read_blackboard(1, FOREVER) => Waits;
        s: display_blackboard(1, "a") => NoError;
        p: finish_wait() => NoError got "a";
        p: clear_blackboard(1) => NoError;
        p: stop_self() => NoError;
        q: finish_wait() => NoError got "a";
    }
    a_disturbed_channel_drops_corrupts_and_delays_in_order {
        .busy();
        .disturb(Disturbance::Drop);
        .send("a");
        .disturb(Disturbance::Corrupt { offset: 0, mask: 0x20 });
        .send("b");
        .disturb(Disturbance::Delay(ns(10)));
        .send("c");
        .disturb(Disturbance::None);
        .send("d");
        .drain(2, "B");
        p: receive_queuing_message(2, FOREVER) => Waits;
        .wakes("p", 11);
        p: finish_wait() => NoError got "c";
        .drain(2, "d");
    }
}

#[test]
fn port_513_of_each_kind_is_refused() {
    let names = Vec::from_iter((0..513).map(|number| format!("port{number}")));
    let mut r = Rig::with(|module| {
        let both = |port: &String| {
            [ChannelKind::Sampling, queue(WhenFull::Hold)]
                .map(|kind| channel(kind, &[(A, port), (B, port)]))
        };
        module.channels = names.iter().flat_map(both).collect();
    });
    for (id, port) in (1..).zip(&names[..512]) {
        script! { r;
            main: create_sampling_port(&**port, 4, Source, 10) => NoError;
            main: create_queuing_port(&**port, 4, 2, Source, Fifo) => NoError;
            main: write_sampling_message(id, "a") => NoError;
            main: send_queuing_message(id, "b", 0) => NoError;
        }
    }
    script! { r;
        main: create_sampling_port("port512", 4, Source, 10) => InvalidConfig because "limit of 512";
        main: create_queuing_port("port512", 4, 2, Source, Fifo) => InvalidConfig because "limit of 512";
        .at(50);
        main: create_queuing_port("port511", 4, 2, Destination, Fifo) => NoError;
        .drain(1, "b");
    }
}

#[test]
fn an_arrival_wakes_a_receiver_and_says_whether_it_found_room() {
    let mut r = Rig::with(|it| it.channels[LOOP.0].source = None);
    script! { r;
        main: create_queuing_port("rx", 4, 2, Destination, Fifo) => NoError;
        .normal(&[P]);
        p: receive_queuing_message(1, FOREVER) => Waits;
    }
    let taken = ["", "large", "a", "b", "c", "d"].map(|it| r.kernel.arrive(LOOP, it.into()));
    assert_eq!(taken, [false, false, true, true, true, false]);
    script! { r;
        p: finish_wait() => NoError got "a";
        p: receive_queuing_message(1, 0) => InvalidConfig got "b";
    }
    assert_eq!(r.kernel.channel_figures().nth(LOOP.0).unwrap().drops, 3);
}

#[test]
fn a_channel_that_transmits_hands_each_message_to_the_host() {
    let mut r = Rig::with(|it| {
        it.channels[LINK.0] =
            Channel { transmits: true, ..channel(queue(WhenFull::Hold), &[(A, "link")]) };
    });
    script! { r; main: create_queuing_port("link", 4, 2, Source, Fifo) => NoError; .normal(&[P]); .send("abcdef"); }
    let mut orders = Vec::new();
    r.kernel.take_orders(&mut orders);
    let sent = orders.into_iter().filter_map(|order| match order {
        Order::Transmit(LINK, range) => Some(&r.kernel.outbox()[range]),
        _ => None,
    });
    assert!(sent.eq(b"abcdef".chunks(1)));
}

claims! {
    a_length_is_judged_before_the_message_is_read {
        .busy();
        p: send_buffer(1, Message::Impossible(5), 0) => InvalidParam;
        p: send_buffer(1, Message::Impossible(4), 0) => Unreadable;
        p: send_queuing_message(1, Message::Impossible(5), 0) => InvalidConfig;
        p: send_queuing_message(1, Message::Impossible(4), 0) => Unreadable;
        p: report_application_message(Message::Impossible(129)) => InvalidParam;
        p: report_application_message(Message::Impossible(128)) => Unreadable;
    }
}
