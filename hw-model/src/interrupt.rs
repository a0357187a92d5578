//! A core's interrupt controller, with a request and a mask for each line.
//!
//! Interrupts do not nest. Serving one takes no module time, so no other can arrive meanwhile, and
//! those of one instant are served one after the other, most urgent first.

/// An interrupt line. An earlier one is more urgent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interrupt {
    /// The power supply is failing.
    PowerFail,
    /// The hardware has found a fault in itself.
    HardwareFault,
    /// The periodic timer: a window begins or ends. It outranks the next line, so that nothing of a
    /// partition happens at the instant at which its window is over.
    Timer,
    /// The high-precision timer: a wait or a deadline has expired.
    HighPrecisionTimer,
    /// A message has come from outside the module.
    Arrival,
    /// Something was done on another core that may change which process this one must run.
    Reschedule,
}

impl Interrupt {
    /// Every line, most urgent first.
    pub const BY_PRIORITY: [Self; 6] = [
        Self::PowerFail,
        Self::HardwareFault,
        Self::Timer,
        Self::HighPrecisionTimer,
        Self::Arrival,
        Self::Reschedule,
    ];

    /// The most urgent of the lines whose bits are set.
    #[inline]
    pub(crate) fn most_urgent(bits: u32) -> Option<Self> {
        Self::BY_PRIORITY.get(bits.trailing_zeros() as usize).copied()
    }

    const fn bit(self) -> u32 {
        1 << self as u8
    }
}

/// Each register has a bit for each line.
#[derive(Debug, Clone, Default)]
pub(crate) struct InterruptController {
    request: u32,
    mask: u32,
}

impl InterruptController {
    /// Raises a line. The request stands until it is acknowledged.
    #[inline]
    pub fn request(&mut self, line: Interrupt) {
        self.request |= line.bit();
    }

    /// Holds back the requests of a line from now on.
    pub fn mask(&mut self, line: Interrupt) {
        self.mask |= line.bit();
    }

    /// The bits of the requests that are not masked.
    #[inline]
    pub fn pending(&self) -> u32 {
        self.request & !self.mask
    }

    /// Withdraws the request of a line that the kernel is about to serve, and says whether there
    /// was one.
    #[inline]
    pub fn acknowledge(&mut self, line: Interrupt) -> bool {
        let was_pending = self.pending() & line.bit() != 0;
        self.request &= !line.bit() | self.mask;
        was_pending
    }
}
