//! Events as bytes, so that they cross to another thread without an allocation.
//!
//! Both ends are in one process and the bytes are our own, so reading cannot fail.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::{Event, EventKind, Frame, Share};

/// Where values are read from.
pub(super) struct Reader<'a> {
    pub bytes: &'a [u8],
    /// One copy of each of the standard's names that has been read. They are a fixed set.
    pub names: &'a mut BTreeSet<&'static str>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.bytes.split_off(..length).expect("only whole values are written")
    }

    fn text(&mut self) -> &'a str {
        let length = u32::get(self) as usize;
        str::from_utf8(self.take(length)).expect("it was written from a string")
    }
}

pub(super) trait Wire: Sized {
    fn put(&self, out: &mut Vec<u8>);
    fn get(from: &mut Reader) -> Self;

    fn put_all(values: &[Self], out: &mut Vec<u8>) {
        (values.len() as u32).put(out);
        values.iter().for_each(|value| value.put(out));
    }
}

/// Implements [`Wire`] from the two conversions.
macro_rules! wire {
    ($($type:ty: |$value:ident, $out:ident| $put:expr, |$from:ident| $get:expr;)*) => {$(
        impl Wire for $type {
            fn put(&self, $out: &mut Vec<u8>) {
                let $value = self;
                $put
            }

            fn get($from: &mut Reader) -> Self {
                $get
            }
        }
    )*};
}

wire! {
    u32: |it, out| out.extend(it.to_ne_bytes()),
        |from| Self::from_ne_bytes(from.take(4).try_into().expect("four bytes"));
    u64: |it, out| out.extend(it.to_ne_bytes()),
        |from| Self::from_ne_bytes(from.take(8).try_into().expect("eight bytes"));
    bool: |it, out| out.push(u8::from(*it)), |from| u8::get(from) != 0;
    Duration: |it, out| super::text::nanos(*it).put(out), |from| Self::from_nanos(u64::get(from));
    String: |it, out| u8::put_all(it.as_bytes(), out), |from| from.text().into();
    &'static str: |it, out| u8::put_all(it.as_bytes(), out), |from| {
        let name = from.text();
        if !from.names.contains(name) {
            from.names.insert(name.to_owned().leak());
        }
        from.names.get(name).copied().expect("it is there by now")
    };
}

impl Wire for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn get(from: &mut Reader) -> Self {
        from.take(1)[0]
    }

    fn put_all(bytes: &[u8], out: &mut Vec<u8>) {
        (bytes.len() as u32).put(out);
        out.extend_from_slice(bytes);
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    fn get(from: &mut Reader) -> Self {
        bool::get(from).then(|| T::get(from))
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        T::put_all(self, out);
    }

    fn get(from: &mut Reader) -> Self {
        (0..u32::get(from)).map(|_| T::get(from)).collect()
    }
}

macro_rules! structures {
    ($($type:ident { $($field:ident),* })*) => {
        wire! {$(
            $type: |it, out| { $(it.$field.put(out);)* }, |from| Self { $($field: Wire::get(from)),* };
        )*}
    };
}

structures! {
    Event { time, partition, process, kind }
    Frame { function, file, line }
    Share { what, time }
}

macro_rules! kinds {
    ($($tag:literal $kind:ident { $($field:ident),* })*) => {
        wire! {
            EventKind: |it, out| match it {
                $(EventKind::$kind { $($field),* } => {
                    out.push($tag);
                    $($field.put(out);)*
                })*
            }, |from| match u8::get(from) {
                $($tag => Self::$kind { $($field: Wire::get(from)),* },)*
                tag => unreachable!("no kind has the tag {tag}"),
            };
        }
    };
}

kinds! {
    0 Output { text }
    1 Mode { mode, start_condition }
    2 Health { error, cause, action, backtrace, time_spent }
    3 Refusal { service, name, code, reason }
    4 Warning { text }
    5 Schedule { name, major_frame }
    6 Stall { lost }
    7 Lost { events, timeline }
    8 Window { duration }
    9 State { state, waiting_on }
    10 Release { release_point, deadline }
    11 Replenish { deadline }
    12 Sent { channel, port, sequence, bytes }
    13 Received { channel, port, sequence, bytes, stale }
    14 Dropped { channel, sequence, reason }
}
