//! What a host function can ask of the machine, on behalf of the process that called it.
//!
//! Every request has the same outline. It begins by asking whether the process still has time,
//! does its work and charges for it, and ends in [`Machine::answer`]. A request that cannot be
//! finished changes nothing but the task's [`Unfinished`], and is made again later.

use wasm653_internal_image::control::{self, LibraryLock};
use wasm653_internal_image::gate::Status;
use wasm653_internal_kernel::services::Unmet;
use wasm653_internal_kernel::{Duration, Instant, Order};

use super::clock::{BYTES_PER_FUEL, SERVICE_FUEL, Timekeeper};
use super::ending::Abort;
use super::inspector::Moment;
use super::locks::Contention;
use super::machine::Machine;
use super::races::Object;
use super::task::Unfinished;
use crate::EventKind;

impl Machine {
    /// The module time, as the process is to see it.
    #[inline(always)]
    pub fn now(&mut self) -> Instant {
        self.core.now(&mut self.kernel)
    }

    /// Straight-line code has no check for preemption, so every request begins with this one. It
    /// also fails while another core has something to do at an earlier time.
    #[inline(always)]
    pub fn has_time(&mut self) -> bool {
        !self.is_slice_over() && self.core.clock.keeps_turn(&mut self.kernel)
    }

    /// For a request that has begun, and can be cut short. The other cores have no say in that.
    #[inline(always)]
    pub fn is_slice_over(&mut self) -> bool {
        self.now() >= self.core.alarm()
    }

    /// The kernel takes every call for one of its running process, so a process that runs on
    /// another's time must not make any.
    #[inline(always)]
    pub fn may_call_service(&mut self) -> bool {
        self.core.at_service = true;
        self.core.loan.is_none() && self.has_time()
    }

    /// GET_TIME, which changes nothing in the kernel. Gives `None` if it has to be asked again.
    #[inline(always)]
    pub fn tell_time(&mut self) -> Option<Instant> {
        self.core.at_service = true;
        let time = self.now();
        let may_go_on = self.core.loan.is_none() && time < self.core.alarm();
        (may_go_on && self.core.clock.may_tell_time(&mut self.kernel)).then(|| {
            self.end_service(true, 0);
            time
        })
    }

    /// Charges for a service, and sees what it means for the caller. Finishing a wait is not a new
    /// call.
    #[inline(always)]
    pub fn end_service(&mut self, is_new: bool, bytes: usize) {
        if self.kernel.has_news() {
            // Only the loop can carry out an order, since one may throw this very context away.
            if self.kernel.has_orders() {
                self.core.activity.give_way();
            }
            self.publish();
        }
        self.charge(u64::from(is_new) * SERVICE_FUEL + bytes as u64 / BYTES_PER_FUEL);
        self.core.follow_kernel(&self.kernel);
    }

    /// Ends a request, which is done or is not, and says what the process must do next.
    #[inline(always)]
    pub fn answer(&mut self, is_done: bool) -> Status {
        self.core.answer(&self.kernel, is_done)
    }

    #[inline(always)]
    pub(super) fn charge(&mut self, fuel: u64) {
        self.inspect(Moment::Charging(fuel));
        self.core.charge(&mut self.kernel, fuel);
    }

    pub fn charge_for_bytes(&mut self, bytes: usize) {
        self.charge(bytes as u64 / BYTES_PER_FUEL);
    }

    /// An epoch check of the real clock. Gives how many epochs may pass before the next one, or
    /// `None` if the process must be suspended.
    #[inline]
    pub(super) fn check_epoch(&mut self) -> Option<u64> {
        let (alarm, core) = (self.core.alarm(), &mut self.core);
        core.activity.compute();
        let may_go_on = !core.activity.is_yielding() && !self.stopper.is_set();
        let epochs = if may_go_on { core.clock.check_epoch(&self.kernel, alarm) } else { None };
        if epochs.is_none() {
            core.activity.give_way();
            self.task().at_epoch_check = true;
        }
        epochs
    }

    /// A sleep is a timed wait. Gives `false` if the request has to be made again.
    pub fn sleep(&mut self, delay: Duration) -> bool {
        if !self.may_call_service() {
            return false;
        }
        if let Unfinished::Sleep(_) = std::mem::take(&mut self.task().unfinished) {
            return true;
        }
        self.task().unfinished = Unfinished::Sleep(self.kernel.now());
        self.begin_sleep(delay);
        false
    }

    /// When the process began the sleep that it has yet to finish, if there is one.
    pub fn sleeping_since(&mut self) -> Option<Instant> {
        if let Unfinished::Sleep(since) = self.task().unfinished { Some(since) } else { None }
    }

    pub(super) fn begin_sleep(&mut self, delay: Duration) {
        let now = self.kernel.now();
        let delay = delay.min(Instant::LAST - now);
        let outcome = self.kernel.call(false).timed_wait(delay.into());
        if let Err(Unmet::Refused { .. }) = outcome {
            self.task().busy_until = now + delay;
        }
        self.end_service(true, 0);
    }

    /// Whether a time has come. If not, and the process now suspends itself, it sleeps until then.
    pub fn has_come(&mut self, time: Instant) -> bool {
        let has_come = self.now() >= time;
        if !has_come {
            self.core.activity.poll(time);
        }
        has_come
    }

    /// The partition's next random bytes.
    pub fn random_bytes(&mut self, length: usize) -> Vec<u8> {
        self.charge_for_bytes(length);
        let mut bytes = vec![0; length];
        self.partition().random.fill(&mut bytes);
        bytes
    }

    /// The partition's next random number.
    pub fn random(&mut self) -> u64 {
        self.charge(1);
        self.partition().random.u64(..)
    }

    /// Whether another core has reset the module, which the process here has yet to notice. The
    /// kernel's account of its memory is then that of the partition's next start.
    pub(super) fn is_wiped(&self) -> bool {
        self.kernel.orders().contains(&Order::Wipe(self.core.process.partition))
    }

    /// `memory.grow`. Gives the first of the new pages, or `None` if the partition may not have
    /// them. If it may and the host has none, that is the host's failure.
    pub fn grow_memory(&mut self, pages: u32) -> Result<Option<u32>, Abort> {
        self.charge(SERVICE_FUEL);
        if self.is_wiped() {
            return Ok(None);
        }
        let index = self.core.process.partition;
        let partition = &mut self.partitions[index.0];
        let (Some(conventions), Some(space)) =
            (partition.program.conventions(), &mut partition.space)
        else {
            return Ok(None);
        };
        if pages == 0 {
            return Ok(Some(space.control.get(control::VISIBLE_PAGES)));
        }
        let first = self.kernel.memory_pages(index);
        if space.own_pages + u64::from(pages) > conventions.max_pages
            || !self.kernel.grow_memory(index, pages)
        {
            return Ok(None);
        }
        space.extend_to(first + pages).map_err(|error| Abort::host_failure(&error))?;
        space.own_pages += u64::from(pages);
        space.control.set(control::VISIBLE_PAGES, first + pages);
        Ok(Some(first))
    }

    /// The process needs a lock that it found taken. Gives `false` if it has to ask again.
    pub fn contend(&mut self, lock: LibraryLock) -> bool {
        let (process, clock) = (self.core.process, &self.core.clock);
        let slowness = clock.slowness(process.partition);
        let contention = match self.spins_for(lock, slowness) {
            true => Contention::Wait,
            false => self.partition().contend(process.slot, lock, slowness),
        };
        if let (Contention::Seized(after), LibraryLock::State) = (contention, lock) {
            let text = format!(
                "another process has been inside the allocator or stdio for {after}, so this one \
                 goes in too"
            );
            self.report(EventKind::Warning { text });
        }
        let must_wait = contention == Contention::Wait;
        let next = if must_wait { Unfinished::Lock(lock) } else { Unfinished::Nothing };
        if std::mem::replace(&mut self.task().unfinished, next) == Unfinished::Nothing {
            self.charge(SERVICE_FUEL);
        }
        if !must_wait {
            self.note_acquisition(Object::Library(lock));
        }
        !must_wait
    }

    /// A holder that is about to call a service cannot be lent the core. If it has a core of its
    /// own it needs no loan, and the process spins for a moment instead. Says whether it does.
    fn spins_for(&mut self, lock: LibraryLock, slowness: u64) -> bool {
        let (kernel, process) = (&self.kernel, self.core.process);
        let mut others = kernel.cores().filter_map(|core| kernel.running_on(core));
        let state = &mut self.partitions[process.partition.0];
        let holder = others.find(|it| {
            it.partition == process.partition && it.slot != process.slot && state.holds(*it, lock)
        });
        let Some(time) = holder.and_then(|it| state.spin_for(it.slot, lock, slowness)) else {
            return false;
        };
        self.task().busy_until = self.now() + time;
        true
    }

    /// The process has let go of a lock that another waits for, which ends that one's loan.
    pub fn released(&mut self, lock: LibraryLock) {
        let slot = self.core.process.slot;
        self.partition().released(slot, lock);
        self.core.loan.take_if(|loan| loan.lock == lock);
        self.core.activity.give_way();
    }
}
