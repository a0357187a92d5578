//! The rules that every kind of named object shares: ids, look-up and creation.

use super::{Call, Outcome};
use crate::config::Limits;
use crate::partition::{
    Blackboard, Buffer, Event, Mutex, Need, Objects, QueuingPort, Registry, SamplingPort, Semaphore,
};
use crate::{
    BlackboardId, BufferId, EventId, MutexId, Name, QueuingPortId, SamplingPortId, SemaphoreId,
};

/// The kernel storage of one object or process, without its messages.
pub(super) const CONTROL_BLOCK: u64 = 64;

/// The id of one kind of object, and where that kind is kept.
pub(super) trait Kind: Copy + From<i64> + Into<i64> {
    type Object;
    const WORD: &'static str;
    /// Its key in `[partition.limits]`.
    const LIMIT: &'static str;

    fn limit(limits: &Limits) -> u32;
    fn registry(objects: &Objects) -> &Registry<Self::Object>;
    fn registry_mut(objects: &mut Objects) -> &mut Registry<Self::Object>;

    fn at(index: usize) -> Self {
        Self::from(index as i64 + 1)
    }
}

macro_rules! kinds {
    ($($id:ident: $object:ident in $field:ident, $word:literal;)*) => {$(
        impl Kind for $id {
            type Object = $object;
            const WORD: &'static str = $word;
            const LIMIT: &'static str = stringify!($field);

            fn limit(limits: &Limits) -> u32 {
                limits.$field
            }

            #[inline]
            fn registry(objects: &Objects) -> &Registry<$object> {
                &objects.$field
            }

            #[inline]
            fn registry_mut(objects: &mut Objects) -> &mut Registry<$object> {
                &mut objects.$field
            }
        }
    )*};
}

kinds! {
    SamplingPortId: SamplingPort in sampling_ports, "sampling port";
    QueuingPortId: QueuingPort in queuing_ports, "queuing port";
    BufferId: Buffer in buffers, "buffer";
    BlackboardId: Blackboard in blackboards, "blackboard";
    SemaphoreId: Semaphore in semaphores, "semaphore";
    EventId: Event in events, "event";
    MutexId: Mutex in mutexes, "mutex";
}

impl Call<'_> {
    /// *Bad id*. Gives the object and its place.
    #[inline]
    pub(super) fn object<K: Kind>(&self, id: K) -> Outcome<(usize, &K::Object)> {
        let registry = K::registry(&self.state().objects);
        match usize::try_from(id.into().wrapping_sub(1)) {
            Ok(index) if index < registry.len() => Ok((index, &registry[index])),
            _ => refuse!(
                self,
                InvalidParam,
                "no {} of this partition has the id {}",
                K::WORD,
                id.into()
            ),
        }
    }

    #[inline]
    pub(super) fn objects_mut(&mut self) -> &mut Objects {
        &mut self.kernel.partitions[self.partition.0].objects
    }

    pub(super) fn look_up<K: Kind>(&self, name: &[u8]) -> Outcome<K> {
        match Name::new(name).and_then(|name| K::registry(&self.state().objects).find(name)) {
            Some(index) => Ok(K::at(index)),
            None => refuse!(self, InvalidConfig, "no {} of this name has been created", K::WORD),
        }
    }

    /// *Full*, for `count` things of a kind whose limit has the key `key`.
    pub(super) fn room_for_one_more(
        &self,
        count: usize,
        limit: u32,
        key: &str,
        need: Need,
    ) -> Outcome {
        if count >= limit as usize {
            refuse!(
                self,
                InvalidConfig,
                "the partition has reached its limit of {limit}; raise `{key}` in \
                 [partition.limits]"
            );
        }
        self.room_for(need)
    }

    pub(super) fn room_for(&self, need: Need) -> Outcome {
        let memory = &self.state().memory;
        if !memory.has_room_for(need) {
            let (free, budget) = (memory.free() >> 10, memory.budget() >> 10);
            refuse!(
                self,
                InvalidConfig,
                "it does not fit the {free}KiB that are left of the partition's {budget}KiB; \
                 raise its `memory`"
            );
        }
        Ok(())
    }

    /// *Full*, for an object.
    pub(super) fn room_for_object<K: Kind>(&self, storage: u64) -> Outcome {
        let state = self.state();
        let need = Need { storage: CONTROL_BLOCK + storage, stack: None };
        self.room_for_one_more(
            K::registry(&state.objects).len(),
            K::limit(&state.config.limits),
            K::LIMIT,
            need,
        )
    }

    pub(super) fn name(&self, name: &[u8]) -> Outcome<Name> {
        match Name::new(name) {
            Some(name) => Ok(name),
            None => refuse!(self, InvalidParam, "a name has at most {} bytes", Name::MAX_LENGTH),
        }
    }

    /// *Duplicate*.
    pub(super) fn unused<K: Kind>(&self, name: Name) -> Outcome<Name> {
        if K::registry(&self.state().objects).find(name).is_some() {
            refuse!(self, NoAction, "a {} of this name exists already", K::WORD);
        }
        Ok(name)
    }

    /// The first two checks of a CREATE service: *full*, then *duplicate*.
    pub(super) fn admit<K: Kind>(&self, name: &[u8], storage: u64) -> Outcome<Name> {
        self.room_for_object::<K>(storage)?;
        self.unused::<K>(self.name(name)?)
    }

    /// The last check of a CREATE service, and its effect.
    pub(super) fn create<K: Kind>(
        &mut self,
        name: Name,
        storage: u64,
        object: impl FnOnce() -> K::Object,
    ) -> Outcome<K> {
        self.initialising()?;
        self.scheduler().memory.store(CONTROL_BLOCK + storage);
        Ok(K::at(K::registry_mut(self.objects_mut()).add(name, object())))
    }

    /// The storage that it takes to let every process wait with a message of `size` bytes.
    pub(super) fn waiting_storage(&self, size: usize) -> u64 {
        let state = self.state();
        size.saturating_sub(state.objects.longest_message) as u64 * state.created().count() as u64
    }

    /// Notes an object whose [`waiting_storage`](Self::waiting_storage) is paid for.
    pub(super) fn allow_waiting_with(&mut self, size: usize) {
        self.kernel.message.reserve(size);
        let objects = self.objects_mut();
        objects.longest_message = objects.longest_message.max(size);
    }

    /// A size or count that a guest chooses, if it is from 1 to `limit`.
    pub(super) fn within(&self, what: &str, value: i32, limit: u32, key: &str) -> Outcome<u32> {
        match u32::try_from(value) {
            Ok(value @ 1..) if value <= limit => Ok(value),
            Ok(1..) => refuse!(
                self,
                InvalidParam,
                "{what} {value} is above {limit}; raise `{key}` in [partition.limits]"
            ),
            _ => refuse!(self, InvalidParam, "{what} {value} is not above 0"),
        }
    }

    pub(super) fn message_size(&self, size: i32) -> Outcome<u32> {
        self.within("message size", size, self.state().config.limits.message_size, "message_size")
    }

    /// The storage of `count` messages of `size` bytes. It is 0 if a later check will refuse them.
    pub(super) fn message_storage(&self, size: &Outcome<u32>, count: &Outcome<u32>) -> u64 {
        let (&Ok(size), &Ok(count)) = (size, count) else { return 0 };
        u64::from(count) * crate::config::slot_storage(size) + self.waiting_storage(size as usize)
    }
}
