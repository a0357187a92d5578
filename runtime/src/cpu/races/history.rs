//! Remembers, for each byte of a partition, the last accesses of each process.
//!
//! Neighbouring bytes nearly always have the same past, so each byte holds only the number of a
//! *past*, which is a list of accesses. An access turns one past into another, and while a process
//! runs on undisturbed the same step comes again and again. Steps are therefore remembered, and the
//! accesses in a past are compared with a new one only when its step is first taken.

use wasm653_internal_kernel::Standing;

use super::clocks::Thread;

/// How many bytes share an allocation.
const PAGE: usize = 1024;
/// How many steps are remembered.
const STEPS: usize = 1024;
/// Pasts that no byte has any more are left alone until there are this many accesses.
const FEW: usize = 1 << 16;

/// One access, as it is remembered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::cpu) struct Access {
    pub thread: Thread,
    /// What the thread's own clock showed.
    pub tick: u32,
    /// The offset of the instruction in the image.
    pub origin: u32,
    pub writes: bool,
    pub standing: Standing,
}

#[derive(Clone, Copy, Default)]
struct Step {
    era: u64,
    origin: u32,
    writes: bool,
    from: u32,
    to: u32,
}

pub(in crate::cpu) struct History {
    /// The past of each watched address. Number 0 is the empty one.
    pages: Vec<Option<Box<[u32; PAGE]>>>,
    /// Where each past's accesses end. They begin where those of the past before it end.
    ends: Vec<u32>,
    accesses: Vec<Access>,
    steps: Box<[Step; STEPS]>,
    /// A step holds only in the era in which it was first taken.
    era: u64,
    /// The number of accesses at which unused pasts are next thrown away.
    tidy_at: usize,
    /// The most accesses that may be left after that.
    room: usize,
}

impl History {
    /// For a partition with so many bytes. It takes at most about eight times as many.
    pub fn new(bytes: usize) -> Self {
        Self {
            pages: Vec::new(),
            ends: vec![0],
            accesses: Vec::new(),
            steps: Box::new([Step::default(); STEPS]),
            era: 1,
            tidy_at: FEW,
            room: (bytes / 32).max(FEW / 2),
        }
    }

    /// The next access may be another thread's, or have another tick or standing.
    pub fn begin_era(&mut self) {
        self.era += 1;
    }

    pub fn clear(&mut self) {
        (self.pages, self.ends, self.accesses) = (Vec::new(), vec![0], Vec::new());
        self.begin_era();
    }

    /// Adds an access to the past of some bytes. `compare` is given each access of another thread
    /// that conflicts with it, and an address that they share. It says whether what it has made of
    /// the two holds for every address.
    #[inline]
    pub fn add(
        &mut self,
        bytes: std::ops::Range<usize>,
        new: Access,
        compare: &mut impl FnMut(&Access, usize) -> bool,
    ) {
        let mut address = bytes.start;
        while address < bytes.end {
            let (number, first) = (address / PAGE, address % PAGE);
            if self.pages.len() <= number {
                self.pages.resize_with(number + 1, || None);
            }
            let mut page = self.pages[number].take().unwrap_or_else(|| Box::new([0; PAGE]));
            let pasts = &mut page[first..PAGE.min(first + bytes.end - address)];
            let mut known = None;
            for past in pasts {
                if known.is_none_or(|(from, _)| from != *past) {
                    known = Some((*past, self.step(*past, new, address, compare)));
                }
                *past = known.map_or(0, |(_, to)| to);
                address += 1;
            }
            self.pages[number] = Some(page);
        }
    }

    #[inline]
    fn step(
        &mut self,
        from: u32,
        new: Access,
        address: usize,
        compare: &mut impl FnMut(&Access, usize) -> bool,
    ) -> u32 {
        let place = (from.wrapping_mul(0x9e37_79b1) >> 16 ^ new.origin) as usize % STEPS;
        let step = self.steps[place];
        if (step.era, step.origin, step.writes, step.from)
            == (self.era, new.origin, new.writes, from)
        {
            return step.to;
        }
        let (to, is_settled) = self.first_step(from, new, address, compare);
        if is_settled {
            self.steps[place] =
                Step { era: self.era, origin: new.origin, writes: new.writes, from, to };
        }
        to
    }

    #[inline(never)]
    fn first_step(
        &mut self,
        from: u32,
        new: Access,
        address: usize,
        compare: &mut impl FnMut(&Access, usize) -> bool,
    ) -> (u32, bool) {
        let mut is_settled = true;
        for place in self.places(from) {
            let old = self.accesses[place];
            if old.thread != new.thread && (old.writes || new.writes) {
                is_settled &= compare(&old, address);
            }
            // Whatever races with the old access then races with the new one too.
            let is_covered =
                (old.thread, old.standing, old.writes) == (new.thread, new.standing, new.writes);
            self.accesses.extend((!is_covered).then_some(old));
        }
        self.accesses.push(new);
        self.ends.push(self.accesses.len() as u32);
        (self.ends.len() as u32 - 1, is_settled)
    }

    fn places(&self, past: u32) -> std::ops::Range<usize> {
        let end = |past: u32| self.ends[past as usize] as usize;
        end(past.saturating_sub(1))..end(past)
    }

    /// Throws unused pasts away, if there may be many. Gives `false` if that did not make enough
    /// room, so that everything had to be forgotten.
    #[inline]
    pub fn tidy(&mut self) -> bool {
        self.accesses.len() < self.tidy_at || self.compact()
    }

    #[cold]
    fn compact(&mut self) -> bool {
        let (mut ends, mut accesses) = (vec![0], Vec::new());
        let (mut pages, mut numbers) = (std::mem::take(&mut self.pages), vec![0; self.ends.len()]);
        let mut bytes = 0;
        for past in pages.iter_mut().flatten().flat_map(|page| page.iter_mut()) {
            let number = &mut numbers[*past as usize];
            if *past != 0 && *number == 0 {
                accesses.extend_from_slice(&self.accesses[self.places(*past)]);
                *number = ends.len() as u32;
                ends.push(accesses.len() as u32);
            }
            (*past, bytes) = (*number, bytes + 1);
        }
        // The next tidying waits until it is worth its look at every byte.
        self.tidy_at = FEW.max(accesses.len() + (bytes / 32).max(accesses.len()));
        let fits = accesses.len() <= self.room;
        (self.pages, self.ends, self.accesses) = (pages, ends, accesses);
        self.begin_era();
        if !fits {
            self.clear();
        }
        fits
    }
}
