//! The wait queues and locks that libraries name by an address, and the priorities that they lend.

use crate::rig::*;

const X: Address = Address(0x100);
const Y: Address = Address(0x104);

#[test]
fn a_notification_wakes_the_most_urgent_waiters_of_its_address() {
    let mut r = Rig::new();
    r.normal(&[P, Q, S, process("t", 5)]);
    script! { r;
        p: timed_wait(2) => Waits;
        q: wait_for_notification(X, FOREVER) => Waits;
        s: wait_for_notification(Y, FAR) => Waits;
        .at(2);
        p: wait_for_notification(X, FOREVER) => Waits;
    }
    assert_eq!(r.kernel.call(true).notify(X, 1), 1);
    script! { r;
        p: finish_wait() => NoError;
        .is("q", Waiting);
    }
    assert_eq!(r.kernel.call(true).notify(X, u32::MAX), 1);
    assert_eq!(r.kernel.call(true).notify(X, 1), 0);
    script! { r;
        .check();
        .is("q", Ready);
        .is("s", Waiting);
    }
}

claims! {
    a_wait_for_a_notification_ends_at_its_time_out {
        main: wait_for_notification(X, 5) => InvalidMode;
        .normal(&[P]);
        p: wait_for_notification(X, 0) => TimedOut;
        p: wait_for_notification(X, 7) => Waits;
        .wakes("p", 7);
        p: finish_wait() => TimedOut;
        p: lock_preemption() => NoError;
        p: wait_for_notification(X, 5) => InvalidMode;
    }
    the_owner_of_a_lock_runs_with_its_waiters_priority_until_it_lets_go {
        .normal(&[P, Q, S]);
        p: timed_wait(2) => Waits;
        q: timed_wait(2) => Waits;
        s: lock_address(X, FOREVER) => NoError(1);
        s: lock_address(X, FOREVER) => NoError(2);
        .at(2);
        p: unlock_address(X) => InvalidMode;
        p: lock_address(X, 0) => TimedOut;
        p: lock_address(X, FOREVER) => Waits;
        s: get_process_status(3) => NoError(ProcessStatus { current_priority: Priority(10), .. });
        s: unlock_address(X) => NoError;
        s: unlock_address(X) => NoError;
        p: finish_wait() => NoError;
        p: unlock_address(X) => NoError;
        p: suspend_self(FOREVER) => Waits;
        .runs("q");
    }
    a_loan_follows_a_chain_of_locks_and_ends_with_the_wait {
        .normal(&[P, process("m", 25), Q, S]);
        p: timed_wait(4) => Waits;
        m: timed_wait(4) => Waits;
        q: timed_wait(2) => Waits;
        s: lock_address(X, FOREVER) => NoError;
        .at(2);
        q: lock_address(Y, FOREVER) => NoError;
        q: lock_address(X, FOREVER) => Waits;
        .at(4);
        p: lock_address(Y, 3) => Waits;
        .runs("s");
        .wakes("p", 7);
        p: finish_wait() => TimedOut;
        p: suspend_self(FOREVER) => Waits;
        m: set_priority(3, 26) => NoError;
        .runs("s");
    }
    a_stopped_owner_loses_its_lock_to_the_most_urgent_waiter {
        .normal(&[P, Q, S, process("t", 5)]);
        p: timed_wait(3) => Waits;
        q: timed_wait(2) => Waits;
        s: lock_address(X, FOREVER) => NoError;
        s: suspend_self(FOREVER) => Waits;
        .at(2);
        q: lock_address(X, FOREVER) => Waits;
        .at(3);
        p: lock_address(X, FOREVER) => Waits;
        t: stop(3) => NoError;
        p: finish_wait() => NoError;
        .is("q", Waiting);
    }
    the_holder_of_the_preemption_lock_and_the_handler_lend_too {
        .busy();
        p: timed_wait(2) => Waits;
        q: lock_address(X, FOREVER) => NoError;
        q: lock_address(Y, FOREVER) => NoError;
        q: set_priority(2, 1) => NoError;
        s: lock_preemption() => NoError;
        s: lock_address(X, FOREVER) => Waits;
        .at(3);
        q: unlock_address(X) => NoError;
        s: finish_wait() => NoError;
        .enter_handler();
        handler: lock_address(Y, FOREVER) => Waits;
        q: unlock_address(Y) => NoError;
        handler: finish_wait() => NoError;
    }
}

#[test]
fn a_partition_holds_a_bounded_number_of_locks() {
    let r = &mut Rig::new();
    let mut lock = |address| r.kernel.call(false).lock_address(Address(address), FOREVER);
    assert_eq!((0..2000).filter(|&address| lock(address).is_ok()).count(), 1024);
}
