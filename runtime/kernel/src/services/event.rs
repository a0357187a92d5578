//! Events. An event is UP or DOWN, and setting it wakes all who wait for that.

use super::{Call, Outcome};
use crate::partition::{Event, Object, Waiters};
use crate::{EventId, EventState, QueuingDiscipline, ReturnCode, SystemTime};

/// EVENT_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct EventStatus {
    pub event_state: EventState,
    pub waiting_processes: i32,
}

impl Call<'_> {
    /// CREATE_EVENT.
    pub fn create_event(&mut self, name: &[u8]) -> Outcome<EventId> {
        let name = self.admit::<EventId>(name, 0)?;
        self.create(name, 0, || Event {
            state: EventState::Down,
            waiters: Waiters::new(QueuingDiscipline::Fifo),
        })
    }

    /// SET_EVENT.
    pub fn set_event(&mut self, id: EventId) -> Outcome {
        let (index, _) = self.object(id)?;
        let mut scheduler = self.scheduler();
        scheduler.objects.events[index].state = EventState::Up;
        while let Some(waiter) = scheduler.first_waiter(Object::Event(index as u32)) {
            scheduler.wake(waiter, ReturnCode::NoError);
        }
        Ok(())
    }

    /// RESET_EVENT.
    pub fn reset_event(&mut self, id: EventId) -> Outcome {
        let (index, _) = self.object(id)?;
        self.objects_mut().events[index].state = EventState::Down;
        Ok(())
    }

    /// WAIT_EVENT.
    pub fn wait_event(&mut self, id: EventId, time_out: SystemTime) -> Outcome {
        let (index, event) = self.object(id)?;
        let alarm = self.after(time_out)?;
        match event.state {
            EventState::Up => Ok(()),
            EventState::Down => self.wait(Object::Event(index as u32), "DOWN", alarm, &[]),
        }
    }

    /// GET_EVENT_ID.
    pub fn get_event_id(&mut self, name: &[u8]) -> Outcome<EventId> {
        self.look_up(name)
    }

    /// GET_EVENT_STATUS.
    pub fn get_event_status(&mut self, id: EventId) -> Outcome<EventStatus> {
        let (_, event) = self.object(id)?;
        Ok(EventStatus { event_state: event.state, waiting_processes: event.waiters.count })
    }
}
