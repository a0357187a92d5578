//! The C header, the headers of other systems, and the two published C ABIs.

use std::collections::BTreeSet;

use wasm653_apex_wit::{services, standard_name};

use super::{LOOPS, alone, events, imports, lines};

fn printed(guest: &str) -> Vec<String> {
    lines(&events(&alone(guest, ""), 10))
}

fn assert_every_service_works(guest: &str, abi: &str) {
    let all: BTreeSet<_> = services().map(|service| standard_name(&service.name)).collect();
    assert_eq!(&imports(guest, abi) | &imports(&guest.replace("services", "storage"), abi), all);

    let schedules = "[[schedule]]\nname = 'first'\norder = ['guest']\n\
                     [[schedule]]\nname = 'second'\norder = ['guest']";
    let config = alone(guest, &format!("may_set_schedule = true\n{schedules}\n{LOOPS}"));
    assert_eq!(lines(&events(&config, 4)), ["APPLICATION_ERROR: oops", "done"]);
}

#[test]
fn every_service_works_from_c() {
    assert_every_service_works("c_services", "arinc653:p1@0.1.0");
}

#[test]
fn every_service_works_from_cpp() {
    assert_every_service_works("c_services_cpp", "arinc653:p1@0.1.0");
}

#[test]
fn every_service_works_with_32_bit_ids() {
    assert_every_service_works("c_services_32", "arinc653");
}

#[test]
fn an_image_with_a_shared_memory_and_its_own_stacks_loads_as_it_is() {
    assert_eq!(imports("c_own_stacks", "env"), BTreeSet::from(["memory".into()]));
    assert_eq!(printed("c_own_stacks"), ["done"]);
}

#[test]
fn main_may_be_void_and_a_name_is_not_read_past_its_nul() {
    assert_eq!(printed("c_void_main")[0], "created: 1");
}

#[test]
fn a_program_for_vxworks_653_runs_unchanged() {
    let expected = [
        "id -1, code 3",
        "run 1",
        "read OK, 3 bytes, 2.50",
        "tCyclic: priority 63, period 20000000, capacity 10000000, dormant 1",
    ];
    assert_eq!(printed("c_vxworks"), expected);
}

#[test]
fn a_program_for_jetos_runs_unchanged() {
    let expected = ["a period of 0 gives 3", "received 1", "received 2", "received 3"];
    assert_eq!(printed("c_jetos"), expected);
}

#[test]
fn a_program_for_a653lib_runs_unchanged() {
    assert_eq!(printed("c_a653lib"), ["code 0, neighbour 77", "semaphore 1, slept 3 ms"]);
}
