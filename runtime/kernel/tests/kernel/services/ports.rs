//! Sampling and queuing ports.

/// The errors that every kind of sampling read begins with. It leaves a [`Rig::busy`](crate::rig::Rig::busy).
macro_rules! sampling_read {
    ($rig:ident, $service:ident(_ $(, $argument:expr)*) => $empty:pat) => {
        script! { $rig;
            .anew(|it| it.partitions[0].accept.smaller_ports = true);
            main: create_sampling_port("out", 4, Source, 10) => NoError;
            main: create_sampling_port("in", 2, Destination, 10) => NoError;
            .at(1);
            main: write_sampling_message(1, "abc") => NoError;
            main: $service(2 $(, $argument)*) => InvalidConfig because "created for 2";
            .anew(|_| {});
            .busy();
            p: $service(1 $(, $argument)*) => InvalidMode;
            p: $service(2 $(, $argument)*) => NoAction($empty);
        }
        bad_ids!($rig, $service(_ $(, $argument)*));
    };
}

services! { r;
    create_sampling_port {
        script! { r;
            main: create_sampling_port("tx", 4, Source, 10) => InvalidConfig because "it has out, in";
            main: create_sampling_port("out", 0, Source, 10) => InvalidConfig;
            main: create_sampling_port("out", 5, Source, 10) => InvalidConfig;
            main: create_sampling_port("out", 3, Source, 10) => InvalidConfig because "smaller_ports";
            main: create_sampling_port("out", 4, Destination, 10) => InvalidConfig;
            main: create_sampling_port("out", 4, unknown::<PortDirection>(), 10) => InvalidConfig;
            main: create_sampling_port("out", 4, Source, 0) => InvalidConfig;
            main: create_sampling_port("out", 4, Source, FOREVER) => InvalidConfig;
            main: create_sampling_port("out", 4, Source, 10) => NoError(SamplingPortId(1));
            main: create_sampling_port("OUT", 4, Source, 10) => NoAction;
            .normal(&[P]);
            p: create_sampling_port("in", 4, Destination, 10) => InvalidMode;
            .at(50);
            main: create_sampling_port("out", 4, Source, 10) => InvalidConfig;
        }
    }
    write_sampling_message {
        r.busy();
        bad_ids!(r, write_sampling_message(_, "a"));
        script! { r;
            p: write_sampling_message(1, "abcde") => InvalidConfig;
            p: write_sampling_message(1, Message::Impossible(1 << 30)) => InvalidConfig;
            p: write_sampling_message(1, "") => InvalidParam;
            p: write_sampling_message(1, NEGATIVE) => InvalidParam;
            p: write_sampling_message(2, "a") => InvalidMode;
            p: write_sampling_message(1, "abcd") => NoError;
            p: write_sampling_message(1, "x") => NoError;
            p: read_sampling_message(2) => NoError got "x";
        }
    }
    read_sampling_message {
        sampling_read!(r, read_sampling_message(_) => Invalid);
        script! { r;
            p: write_sampling_message(1, "a") => NoError;
            .at(11);
            p: read_sampling_message(2) => NoError(Valid) got "a";
            .at(12);
            p: read_sampling_message(2) => NoError(Invalid) got "a";
        }
    }
    get_sampling_port_id { look_up!(r, get_sampling_port_id("in") => SamplingPortId(2)); }
    get_sampling_port_status {
        r.busy();
        bad_ids!(r, get_sampling_port_status(_));
        script! { r;
            p: write_sampling_message(1, "a") => NoError;
            p: get_sampling_port_status(2) => NoError(SamplingPortStatus {
                refresh_period: SystemTime(10), max_message_size: 4, port_direction: Destination, last_msg_validity: Invalid,
            });
            p: read_sampling_message(2) => NoError got "a";
            .at(30);
            p: get_sampling_port_status(2) => NoError(SamplingPortStatus { last_msg_validity: Valid, .. });
        }
    }
    read_updated_sampling_message {
        sampling_read!(r, read_updated_sampling_message(_) => EmptyPort);
        script! { r;
            p: write_sampling_message(1, "a") => NoError;
            p: read_updated_sampling_message(2) => NoError(NewMessage) got "a";
            p: read_updated_sampling_message(2) => NoAction(ConsumedMessage);
            p: write_sampling_message(1, "a") => NoError;
            p: read_sampling_message(2) => NoError got "a";
            p: read_updated_sampling_message(2) => NoAction(ConsumedMessage);
        }
    }
    read_sampling_message_conditional {
        sampling_read!(r, read_sampling_message_conditional(_, 0) => SystemTime(0));
        script! { r;
            .at(5);
            p: write_sampling_message(1, "a") => NoError;
            p: read_sampling_message_conditional(2, 5) => NoAction(SystemTime(5));
            p: get_sampling_port_current_status(2) => NoError(SamplingPortCurrentStatus { updated: NewMessage, .. });
            p: read_sampling_message_conditional(2, 4) => NoError(SystemTime(5)) got "a";
            p: get_sampling_port_current_status(2) => NoError(SamplingPortCurrentStatus { updated: ConsumedMessage, .. });
        }
    }
    get_sampling_port_current_status {
        r.busy();
        bad_ids!(r, get_sampling_port_current_status(_));
        script! { r;
            p: get_sampling_port_current_status(2) => NoError(SamplingPortCurrentStatus {
                refresh_period: SystemTime(10), time_stamp: SystemTime(0), max_message_size: 4,
                port_direction: Destination, message_age: Age::Stale, updated: EmptyPort,
            });
            p: write_sampling_message(1, "a") => NoError;
            .at(11);
            p: get_sampling_port_current_status(2) => NoError(
                SamplingPortCurrentStatus { time_stamp: SystemTime(1), message_age: Age::Fresh, updated: NewMessage, .. }
            );
            .at(12);
            p: get_sampling_port_current_status(2) => NoError(
                SamplingPortCurrentStatus { message_age: Age::Stale, updated: NewMessage, .. }
            );
        }
    }
    create_queuing_port {
        script! { r;
            main: create_queuing_port("out", 4, 2, Source, Fifo) => InvalidConfig;
            main: create_queuing_port("tx", -4, 2, Source, Fifo) => InvalidConfig;
            main: create_queuing_port("tx", 3, 2, Source, Fifo) => InvalidConfig because "smaller_ports";
            main: create_queuing_port("tx", 4, 1, Source, Fifo) => InvalidConfig because "smaller_ports";
            main: create_queuing_port("tx", 4, 3, Source, Fifo) => InvalidConfig;
            main: create_queuing_port("tx", 4, 2, Destination, Fifo) => InvalidConfig;
            main: create_queuing_port("tx", 4, 2, Source, unknown::<QueuingDiscipline>()) => InvalidConfig;
            main: create_queuing_port("tx", 4, 2, Source, Fifo) => NoError(QueuingPortId(1));
            main: create_queuing_port("tx", 4, 2, Source, Fifo) => NoAction;
            .normal(&[P]);
            p: create_queuing_port("rx", 4, 2, Destination, Fifo) => InvalidMode;
        }
    }
    send_queuing_message {
        script! { r;
            .busy();
            p: send_queuing_message(1, "abcde", 0) => InvalidConfig;
            p: send_queuing_message(1, "", 0) => InvalidParam;
            p: send_queuing_message(1, NEGATIVE, 0) => InvalidParam;
            p: send_queuing_message(2, "a", 0) => InvalidMode;
        }
        for _ in 0..4 {
            script! { r; p: send_queuing_message(1, "abcd", 0) => NoError; }
        }
        waiting!(r, send_queuing_message(1, "late"));
        for _ in 0..4 {
            script! { r; p: receive_queuing_message(2, 0) => NoError got "abcd"; }
        }
        script! { r; p: receive_queuing_message(2, 0) => NotAvailable; }
    }
    receive_queuing_message {
        r.anew(|it| it.channels[LOOP.0].kind = queue(WhenFull::Drop));
        r.busy();
        waiting!(r, receive_queuing_message(2));
        script! { r;
            p: receive_queuing_message(1, 0) => InvalidMode;
            p: receive_queuing_message(2, FOREVER) => Waits;
            q: send_queuing_message(1, "a", 0) => NoError;
            p: finish_wait() => NoError got "a";
            p: send_queuing_message(1, "b", 0) => NoError;
            p: send_queuing_message(1, "c", 0) => NoError;
            p: send_queuing_message(1, "lost", 0) => NoError;
            p: receive_queuing_message(2, 0) => InvalidConfig got "b";
            p: receive_queuing_message(2, 0) => NoError got "c";
            p: receive_queuing_message(2, 0) => NotAvailable;
        }
    }
    get_queuing_port_id { look_up!(r, get_queuing_port_id("rx") => QueuingPortId(2)); }
    get_queuing_port_status {
        r.busy();
        bad_ids!(r, get_queuing_port_status(_));
        script! { r;
            p: receive_queuing_message(2, FOREVER) => Waits;
            q: get_queuing_port_status(2) => NoError(QueuingPortStatus {
                nb_message: 0, max_nb_message: 2, max_message_size: 4, port_direction: Destination, waiting_processes: 1,
            });
            q: stop(1) => NoError;
        }
        for _ in 0..3 {
            script! { r; q: send_queuing_message(1, "a", 0) => NoError; }
        }
        script! { r;
            q: get_queuing_port_status(1) => NoError(QueuingPortStatus { nb_message: 1, port_direction: Source, .. });
            q: get_queuing_port_status(2) => NoError(QueuingPortStatus { nb_message: 2, .. });
        }
    }
    clear_queuing_port {
        r.busy();
        bad_ids!(r, clear_queuing_port(_));
        script! { r;
            p: clear_queuing_port(1) => InvalidMode;
            p: clear_queuing_port(2) => NoError;
            p: send_queuing_message(1, "a", 0) => NoError;
            p: send_queuing_message(1, "b", 0) => NoError;
            p: send_queuing_message(1, "held", 0) => NoError;
            p: clear_queuing_port(2) => NoError;
            p: receive_queuing_message(2, 0) => NoError got "held";
        }
    }
}
