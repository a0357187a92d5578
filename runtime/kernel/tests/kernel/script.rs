//! A notation for service calls and what they must give.

use wasm653_internal_kernel::services::*;
use wasm653_internal_kernel::*;

/// Plays steps on a rig. A step is `.method(..);` of the rig, or a call by the running process:
///
/// ```text
/// caller: service(arguments) => Code[(pattern)] [got "message"] [because "part of the reason"];
/// ```
///
/// The code `Waits` means that the caller blocks. Its `finish_wait()` then gives the service's code.
macro_rules! script {
    ($rig:ident;) => {};
    ($rig:ident; .$method:ident($($argument:expr),*); $($rest:tt)*) => {
        $rig.$method($($argument),*);
        script!($rig; $($rest)*);
    };
    ($rig:ident; $caller:ident: $service:ident($($argument:expr),*) => $code:ident $(($value:pat))?
        $(got $message:literal)? $(because $reason:literal)?; $($rest:tt)*) => {
        let step = $crate::rig::Step {
            text: stringify!($caller: $service($($argument),*)),
            caller: stringify!($caller),
            service: stringify!($service),
            code: stringify!($code),
            message: concat!($($message)?),
            reason: concat!($($reason)?),
        };
        let (_value, outcome) = $crate::script::Answer::split(
            $rig.call(&step).$service($($crate::script::Argument::convert($argument)),*),
        );
        $rig.expect(&step, outcome);
        $(assert!(matches!(_value, Some($value)), "{} gave {_value:?}", step.text);)?
        script!($rig; $($rest)*);
    };
}

/// What a script may write for a parameter of type `T`.
pub trait Argument<T> {
    fn convert(self) -> T;
}

impl<T> Argument<T> for T {
    fn convert(self) -> T {
        self
    }
}

impl<'a> Argument<&'a [u8]> for &'a str {
    fn convert(self) -> &'a [u8] {
        self.as_bytes()
    }
}

impl<'a> Argument<Message<'a>> for &'a str {
    fn convert(self) -> Message<'a> {
        self.into()
    }
}

impl<'a> Argument<FileName<'a>> for &'a str {
    fn convert(self) -> FileName<'a> {
        FileName(self.as_bytes())
    }
}

impl<E: Enumeration> Argument<Unchecked<E>> for E {
    fn convert(self) -> Unchecked<E> {
        self.into()
    }
}

macro_rules! numbers {
    ($($type:ident),*) => {$(
        impl Argument<$type> for i32 {
            fn convert(self) -> $type {
                $type(self.into())
            }
        }
    )*};
}

numbers! {
    SystemTime, Priority, CoreId, ProcessId, SamplingPortId, QueuingPortId, BufferId, BlackboardId,
    SemaphoreId, EventId, MutexId, ScheduleId, LogbookId, FileId, DirectoryId
}

/// What a service gives, in any of its shapes.
pub trait Answer {
    type Value;

    fn split(self) -> (Option<Self::Value>, Outcome);
}

impl<T> Answer for Outcome<T> {
    type Value = T;

    fn split(self) -> (Option<T>, Outcome) {
        self.map_or_else(|unmet| (None, Err(unmet)), |value| (Some(value), Ok(())))
    }
}

impl<T> Answer for (T, Outcome) {
    type Value = T;

    fn split(self) -> (Option<T>, Outcome) {
        (Some(self.0), self.1)
    }
}

impl<T> Answer for FileOutcome<T> {
    type Value = Result<T, storage::Errno>;

    fn split(self) -> (Option<Self::Value>, Outcome) {
        let (value, outcome) = self.0.split();
        (value.map(Ok).or(self.1.map(Err)), outcome)
    }
}

macro_rules! infallible {
    ($($type:ty),*) => {$(
        impl Answer for $type {
            type Value = Self;

            fn split(self) -> (Option<Self>, Outcome) {
                (Some(self), Ok(()))
            }
        }
    )*};
}

infallible!((), SystemTime, CoreId, PartitionStatus, ScheduleStatus);

/// Declares tests that are one script each, played on a new rig.
macro_rules! claims {
    ($($(#[$doc:meta])* $claim:ident { $($steps:tt)* })*) => {$(
        $(#[$doc])*
        #[test]
        fn $claim() {
            let mut rig = Rig::new();
            script!(rig; $($steps)*);
        }
    )*};
}
