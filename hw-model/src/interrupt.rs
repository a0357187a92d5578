//! The interrupt controller: request, mask and in-service registers, with priority and nesting.

/// An interrupt line. An earlier one has the higher priority.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interrupt {
    /// The power supply is failing.
    PowerFail,
    /// The hardware has found a fault in itself.
    HardwareFault,
    /// The periodic timer: a window begins or ends.
    Timer,
    /// The high-precision timer: a time counter has expired.
    HighPrecisionTimer,
    /// A message has come from outside the module.
    Arrival,
}

impl Interrupt {
    /// Every line, most urgent first.
    pub const BY_PRIORITY: [Self; 5] = [
        Self::PowerFail,
        Self::HardwareFault,
        Self::Timer,
        Self::HighPrecisionTimer,
        Self::Arrival,
    ];

    const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// Decides which interrupt the processor serves next. Each register has a bit for each line.
#[derive(Debug, Default)]
pub struct InterruptController {
    request: u8,
    mask: u8,
    in_service: u8,
}

impl InterruptController {
    /// Raises a line. The request stands until it is acknowledged.
    #[inline]
    pub fn request(&mut self, line: Interrupt) {
        self.request |= line.bit();
    }

    /// Holds back the requests of a line, or lets them through again.
    #[inline]
    pub fn set_masked(&mut self, line: Interrupt, masked: bool) {
        self.mask = if masked { self.mask | line.bit() } else { self.mask & !line.bit() };
    }

    /// Takes the most urgent unmasked request into service, if it outranks all that are in service.
    #[inline]
    pub fn acknowledge(&mut self) -> Option<Interrupt> {
        let priority = (self.request & !self.mask).trailing_zeros();
        if priority >= self.in_service.trailing_zeros() {
            return None;
        }
        let line = Interrupt::BY_PRIORITY[priority as usize];
        self.request &= !line.bit();
        self.in_service |= line.bit();
        Some(line)
    }

    /// Ends the service of the innermost interrupt.
    #[inline]
    pub fn end_of_interrupt(&mut self) {
        self.in_service &= self.in_service.wrapping_sub(1);
    }
}

#[cfg(test)]
mod tests {
    use super::Interrupt::*;
    use super::*;

    #[test]
    fn requests_are_served_by_priority() {
        let mut controller = InterruptController::default();
        for line in [Arrival, Timer, PowerFail, HighPrecisionTimer, HardwareFault] {
            controller.request(line);
        }
        for line in [PowerFail, HardwareFault, Timer, HighPrecisionTimer, Arrival] {
            assert_eq!(controller.acknowledge(), Some(line));
            controller.end_of_interrupt();
        }
        assert_eq!(controller.acknowledge(), None);
    }

    #[test]
    fn a_masked_request_waits() {
        let mut controller = InterruptController::default();
        controller.set_masked(Arrival, true);
        controller.request(Arrival);
        assert_eq!(controller.acknowledge(), None);
        controller.set_masked(Arrival, false);
        assert_eq!(controller.acknowledge(), Some(Arrival));
    }

    #[test]
    fn only_a_more_urgent_interrupt_nests() {
        let mut controller = InterruptController::default();
        controller.request(Timer);
        assert_eq!(controller.acknowledge(), Some(Timer));
        controller.request(Timer);
        controller.request(Arrival);
        assert_eq!(controller.acknowledge(), None);
        controller.request(PowerFail);
        assert_eq!(controller.acknowledge(), Some(PowerFail));
        controller.end_of_interrupt();
        assert_eq!(controller.acknowledge(), None, "the timer is still in service");
        controller.end_of_interrupt();
        assert_eq!(controller.acknowledge(), Some(Timer));
    }
}
