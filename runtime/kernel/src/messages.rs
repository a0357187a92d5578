//! A queue of messages that allocates only when it is made. Channels, buffers and blackboards all
//! keep their messages in one.

use crate::Instant;

/// What is known of a message beside its bytes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Label {
    /// Its number in its channel.
    pub sequence: u64,
    /// When it was written.
    pub stamp: Instant,
}

#[derive(Debug, Clone)]
pub(crate) struct Ring {
    bytes: Vec<u8>,
    /// The length and label of the message in each slot.
    slots: Vec<(u32, Label)>,
    slot_size: usize,
    head: usize,
    len: usize,
}

impl Ring {
    pub fn new(capacity: u32, slot_size: u32) -> Self {
        let (capacity, slot_size) = (capacity as usize, slot_size as usize);
        Self {
            bytes: vec![0; capacity * slot_size],
            slots: vec![Default::default(); capacity],
            slot_size,
            head: 0,
            len: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    pub fn slot_size(&self) -> usize {
        self.slot_size
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn is_full(&self) -> bool {
        self.len == self.capacity()
    }

    /// Appends a message that fits a slot to a ring that is not full.
    #[inline]
    pub fn push(&mut self, message: &[u8], label: Label) {
        debug_assert!(!self.is_full() && message.len() <= self.slot_size);
        let slot = self.slot(self.len);
        self.bytes[slot * self.slot_size..][..message.len()].copy_from_slice(message);
        self.slots[slot] = (message.len() as u32, label);
        self.len += 1;
    }

    /// Makes `message` the only one.
    #[inline]
    pub fn replace(&mut self, message: &[u8], label: Label) {
        self.clear();
        self.push(message, label);
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn front(&self) -> Option<(&[u8], Label)> {
        (self.len > 0).then(|| self.message(self.head))
    }

    #[inline]
    pub fn pop_front(&mut self) -> Option<(&[u8], Label)> {
        self.len = self.len.checked_sub(1)?;
        let next = self.slot(1);
        let slot = std::mem::replace(&mut self.head, next);
        Some(self.message(slot))
    }

    pub fn pop_back(&mut self) -> Option<(&[u8], Label)> {
        self.len = self.len.checked_sub(1)?;
        Some(self.message(self.slot(self.len)))
    }

    /// The messages, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len).map(|place| self.message(self.slot(place)).0)
    }

    fn slot(&self, place: usize) -> usize {
        let slot = self.head + place;
        slot.checked_sub(self.capacity()).unwrap_or(slot)
    }

    fn message(&self, slot: usize) -> (&[u8], Label) {
        let (length, label) = self.slots[slot];
        (&self.bytes[slot * self.slot_size..][..length as usize], label)
    }
}

/// Makes `buffer` hold `message`, in the room that it has already if that is enough.
#[inline]
pub(crate) fn copy_into(buffer: &mut Vec<u8>, message: &[u8]) {
    buffer.clear();
    buffer.extend_from_slice(message);
}
