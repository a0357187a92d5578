//! The calls with which a language's library makes processes wait for each other. They are not APEX.

use super::{Call, Outcome, Unmet};
use crate::partition::{Lock, Ownership, Wait};
use crate::{Address, Instant, Kernel, ReturnCode, Running, Slot, SystemTime};

/// The most locks that a partition's processes may hold at once.
const MAX_LOCKS: usize = 1024;

impl Kernel {
    /// Whether any process of this one's partition waits for a notification at an address.
    pub fn is_awaited(&self, process: Running, address: Address) -> bool {
        let partition = &self.partitions[process.partition.0];
        let mut waiters = partition.objects.addresses.waiters.iter();
        waiters.any(|&it| partition[it].wait() == Some(Wait::Notification(address)))
    }
}

impl Call<'_> {
    /// Waits for [`notify`](Self::notify). Nobody is known who could be lent the processor, so a
    /// caller that no ordinary process may preempt is refused.
    pub fn wait_for_notification(&mut self, address: Address, time_out: SystemTime) -> Outcome {
        if time_out == SystemTime::ZERO {
            refuse!(self, TimedOut, "the time-out is 0");
        }
        if !matches!(self.me().lock(), Some(Lock::Mutex(_))) || self.caller == Slot::MAIN {
            self.may_block()?;
        }
        self.wait_at_address(Wait::Notification(address), time_out)
    }

    /// Wakes at most so many of the processes that wait at an address, and gives their number.
    pub fn notify(&mut self, address: Address, most: u32) -> u32 {
        let (mut scheduler, mut woken) = (self.scheduler(), 0);
        while woken < most
            && let Some(waiter) = scheduler.first_at_address(Wait::Notification(address))
        {
            scheduler.wake(waiter, ReturnCode::NoError);
            woken += 1;
        }
        woken
    }

    /// Takes the lock that an address names, and gives how often the caller now holds it. After a
    /// wait that is once. Any process may wait, because the owner then runs in its place.
    pub fn lock_address(&mut self, address: Address, time_out: SystemTime) -> Outcome<u32> {
        let (owner, locks) = (self.caller, &self.state().objects.addresses.locks);
        let count = match locks.get(&address) {
            None if locks.len() == MAX_LOCKS => {
                refuse!(self, InvalidConfig, "the partition holds {MAX_LOCKS} locks already")
            }
            None => 1,
            Some(held) if held.owner == owner => held.count.saturating_add(1),
            Some(_) if time_out == SystemTime::ZERO => refuse!(self, TimedOut, "the time-out is 0"),
            Some(_) => return self.wait_at_address(Wait::Lock(address), time_out),
        };
        self.scheduler().objects.addresses.locks.insert(address, Ownership { owner, count });
        Ok(count)
    }

    /// Undoes one [`lock_address`](Self::lock_address).
    pub fn unlock_address(&mut self, address: Address) -> Outcome {
        let (owner, held) = (self.caller, self.state().objects.addresses.locks.get(&address));
        let Some(count) = held.filter(|it| it.owner == owner).map(|it| it.count - 1) else {
            refuse!(self, InvalidMode, "the caller does not hold the lock at {address}")
        };
        let mut scheduler = self.scheduler();
        match count {
            0 => scheduler.pass_lock_on(address),
            _ => _ = scheduler.objects.addresses.locks.insert(address, Ownership { owner, count }),
        }
        Ok(())
    }

    /// A time-out that the clock cannot hold is as good as none.
    fn wait_at_address<T>(&mut self, wait: Wait, time_out: SystemTime) -> Outcome<T> {
        let alarm: Option<Instant> = self.after(time_out).unwrap_or(None);
        let caller = self.caller;
        self.scheduler().wait_at_address(caller, wait, alarm);
        Err(Unmet::Waiting)
    }
}
