//! Every service gives every return code that `docs/services.md` lists for it, and no other.

use std::collections::BTreeSet;

use wasm653_apex_wit::{self as wit, standard_name};

use crate::rig::*;

/// Declares a test for each service, which ends by comparing the codes that it saw with the docs.
macro_rules! services {
    ($rig:ident; $($service:ident { $($body:tt)* })*) => {
        pub const TESTED: &[&str] = &[$(stringify!($service)),*];

        mod gives_each_documented_code {
            use crate::rig::*;
            #[allow(unused_imports, reason = "only the services that keep data need them")]
            use crate::stores::*;
            $(
                #[test]
                fn $service() {
                    let mut $rig = Rig::new();
                    $($body)*
                    crate::services::compare_with_docs(stringify!($service), &$rig);
                }
            )*
        }
    };
}

/// The rules that the CREATE services of objects share. `$argument`s are valid and follow the name.
macro_rules! creation {
    ($rig:ident, $limit:ident, $id:ident, $service:ident($($argument:expr),*)) => {
        $rig.anew(|it| it.partitions[0].limits.$limit = 2);
        script! { $rig;
            main: $service(LONG_NAME $(, $argument)*) => InvalidParam;
            main: $service("one" $(, $argument)*) => NoError($id(1));
            main: $service("ONE" $(, $argument)*) => NoAction;
            main: $service("two" $(, $argument)*) => NoError($id(2));
            main: $service("three" $(, $argument)*) => InvalidConfig because "[partition.limits]";
            .at(50);
            main: $service("one" $(, $argument)*) => NoError($id(1));
            .normal(&[P]);
            p: $service("two" $(, $argument)*) => InvalidMode;
            .anew(|_| {});
        }
    };
}

macro_rules! look_up {
    ($rig:ident, $service:ident($name:literal) => $id:pat) => {
        script! { $rig;
            main: $service($name) => InvalidConfig;
            .busy();
            p: $service($name) => NoError($id);
            p: $service(&*$name.to_uppercase()) => NoError($id);
            p: $service(concat!($name, "\0junk")) => NoError($id);
            p: $service(concat!($name, "   ")) => NoError($id);
            p: $service(concat!($name, "x")) => InvalidConfig;
            p: $service(&$name[..$name.len() - 1]) => InvalidConfig;
            p: $service(LONG_NAME) => InvalidConfig;
        }
    };
}

/// In a [`Rig::busy`], `p` calls a service with ids that name nothing.
macro_rules! bad_ids {
    ($rig:ident, $service:ident(_ $(, $argument:expr)*)) => {
        for id in [0, 4, -1, -2, -3, i32::MIN, i32::MAX] {
            script! { $rig; p: $service(id $(, $argument)*) => InvalidParam; }
        }
    };
}

/// In a [`Rig::busy`], `p` calls a service that cannot be met at once. It ends at time 6.
macro_rules! waiting {
    ($rig:ident, $service:ident($id:literal $(, $argument:expr)*)) => {
        bad_ids!($rig, $service(_ $(, $argument)*, 0));
        script! { $rig;
            p: $service($id, $($argument,)* FAR) => InvalidParam;
            p: $service($id, $($argument,)* 0) => NotAvailable;
            p: lock_preemption() => NoError;
            p: $service($id, $($argument,)* 5) => InvalidMode because "preemption lock";
            p: $service($id, $($argument,)* 0) => NotAvailable;
            p: unlock_preemption() => NoError;
            p: acquire_mutex(1, 0) => NoError;
            p: $service($id, $($argument,)* FOREVER) => InvalidMode because "mutex it";
            p: release_mutex(1) => NoError;
            .enter_handler();
            handler: $service($id, $($argument,)* 5) => InvalidMode;
            handler: $service($id, $($argument,)* 0) => NotAvailable;
            handler: stop_self() => NoError;
            p: $service($id, $($argument,)* 5) => Waits;
            .wakes("p", 6);
            p: finish_wait() => TimedOut;
        }
    };
}

mod files;
mod logbooks;
mod objects;
mod partition;
mod ports;
mod process;

/// The lines under a service's heading.
fn outline(service: &str) -> Vec<String> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/services.md");
    let (docs, heading) = (std::fs::read_to_string(path).unwrap(), format!("### {service}"));
    let lines = docs.lines().skip_while(|&line| line != heading).skip(1);
    lines.take_while(|line| !line.starts_with('#')).map(str::to_owned).collect()
}

fn compare_with_docs(service: &str, rig: &Rig) {
    let listed =
        |line: &String| ReturnCode::from_name(line.strip_prefix("- `")?.split('`').next()?);
    let documented: BTreeSet<_> = outline(&standard_name(service))
        .iter()
        .filter_map(listed)
        .chain([ReturnCode::NoError])
        .collect();
    let tested = rig.confirmed.iter().filter(|it| it.0 == service).map(|it| it.1);
    assert_eq!(BTreeSet::from_iter(tested), documented, "tested, and then documented");
}

#[test]
fn every_service_in_the_wit_has_a_test() {
    let tested = [
        files::TESTED,
        logbooks::TESTED,
        objects::TESTED,
        partition::TESTED,
        ports::TESTED,
        process::TESTED,
    ]
    .concat();
    let tested = BTreeSet::from_iter(tested.into_iter().map(standard_name));
    assert_eq!(tested, wit::services().map(|it| standard_name(&it.name)).collect());
    assert_eq!(tested.len(), 68 + 34);
}

#[test]
fn every_outline_has_the_signature_that_the_wit_gives() {
    for service in wit::services() {
        let inputs = Vec::from_iter(service.inputs.iter().map(|it| &*it.name)).join(", ");
        let outputs = Vec::from_iter(service.outputs.iter().map(|it| &*it.name)).join(", ");
        let arrow = if outputs.is_empty() { "" } else { " -> " };
        let signature = format!("`{}({inputs}){arrow}{outputs}`", service.name);
        assert!(outline(&standard_name(&service.name)).contains(&signature), "{signature}");
    }
}

#[test]
fn a_refusal_that_nobody_reads_has_no_reason() {
    let refused = Unmet::Refused { code: ReturnCode::InvalidParam, reason: None };
    assert_eq!(Rig::new().kernel.call(false).start(ProcessId(1)), Err(refused));
}
