//! What restarts and power failures leave of files and logbooks, and what the host is told.

use std::collections::BTreeMap;

use wasm653_internal_kernel::storage::{Change, Changes, CommitNumber, Handle, Opening};

use crate::rig::*;
use crate::stores::*;

claims! {
    a_power_failure_loses_just_what_was_not_synced {
        .opened();
        p: write_file(1, "j") => NoError;
        p: sync_file(1) => Waits;
        .wakes("p", 6);
        p: finish_wait() => NoError;
        p: write_file(1, "umped") => NoError;
        p: rename_file("/data/dir/inner", "/data/moved") => NoError;
        p: make_directory("/data/new") => NoError;
        .power_fail();
        .holds("dir/ dir/inner=abc file=jello");
    }

    /// The fault that users most need to see.
    a_file_that_is_named_but_not_synced_comes_back_empty {
        .anew(stores);
        main: open_new_file("/data/new") => NoError;
        main: write_file(1, "lost") => NoError;
        main: open_directory("/data") => NoError;
        main: sync_directory(2) => NoError;
        .power_fail();
        .holds("dir/ dir/inner=abc file=hello new=");
    }

    a_restart_closes_the_ids_and_keeps_the_files {
        .opened();
        p: write_file(1, "j") => NoError;
        .reset_module();
        .at(100);
        main: read_file(1, 1) => InvalidParam(Err(EBADF));
        .power_fail();
        .holds("dir/ dir/inner=abc file=jello");
    }

    a_partition_restart_lets_a_logbook_drain {
        .stocked();
        p: write_logbook(1, "a") => NoError;
        p: set_partition_mode(ColdStart) => NoError;
        .at(100);
        main: read_logbook(1, 0) => InvalidParam;
        main: create_logbook("log", 4, 3, 2) => NoError;
        main: read_logbook(1, 0) => NoError(WriteStatus::Complete) got "a";
    }

    a_power_failure_leaves_one_aborted_entry_for_a_buffer {
        .stocked();
        p: write_logbook(1, "a") => NoError;
        .at(100);
        p: write_logbook(1, "b") => NoError;
        p: write_logbook(1, "c") => NoError;
        .power_fail();
        .at(200);
        main: create_logbook("log", 4, 3, 2) => NoError;
        main: read_logbook(1, 0) => NoError(WriteStatus::Aborted);
        main: read_logbook(1, 1) => NoError(WriteStatus::Complete) got "a";
        main: get_logbook_status(1) =>
            NoError(LogbookStatus { nb_logged_messages: 2, nb_aborted_messages: 1, .. });
    }
}

#[test]
fn an_entry_is_complete_only_when_the_host_has_confirmed_it() {
    let mut rig = Rig::new();
    rig.stocked();
    rig.kernel.keep_storage();
    script! { rig;
        p: write_logbook(2, "a") => NoError;
        .at(100);
        p: read_logbook(2, 0) => NoError(WriteStatus::InProgress) got "a";
        p: write_logbook(2, "b") => NotAvailable;
    }
    rig.kernel.confirm_commits(CommitNumber(1));
    script! { rig; p: read_logbook(2, 0) => NoError(WriteStatus::Complete) got "a"; }
}

#[test]
fn a_rename_outdates_the_id_of_a_reader() {
    let mut rig = Rig::new();
    rig.opened();
    rig.kernel.files(B).rename(b"/maps/map", b"/maps/old", None).unwrap();
    script! { rig; p: read_file(3, 1) => NotAvailable(Err(ESTALE)); }
}

#[test]
fn no_rename_makes_a_name_too_long() {
    let mut rig = Rig::with(|it| {
        stores(it);
        it.storage.volumes[0].size = 1 << 20;
    });
    let (mut files, mut name) = (rig.kernel.files(A), "/data/dir".to_owned());
    while name.len() < 511 {
        name += "/d";
        files.make_directory(name.as_bytes()).unwrap();
    }
    let error = files.rename(b"/data/dir", b"/data/dirs", None).unwrap_err();
    assert_eq!(error.errno, ENAMETOOLONG);
}

#[test]
fn a_new_name_in_the_room_of_a_file_that_was_cut_is_committed_after_the_cut() {
    let mut rig = Rig::with(stores);
    rig.kernel.keep_storage();
    let mut files = rig.kernel.files(A);
    let file = files.open(b"/data/file", opening(ReadWrite)).unwrap();
    files.resize(file, 1536).unwrap();
    let _ = files.sync(file).unwrap();
    assert_eq!(files.make_directory(b"/data/new").unwrap_err().errno, ENOSPC);
    files.resize(file, 0).unwrap();
    files.make_directory(b"/data/new").unwrap();
    let _ = files.sync(file).unwrap();

    let mut orders = Vec::new();
    rig.kernel.take_orders(&mut orders);
    let changes = orders.into_iter().flat_map(|order| match order {
        Order::Store(commit) => match commit.changes {
            Changes::Volume(_, changes) => changes,
            _ => Vec::new(),
        },
        _ => Vec::new(),
    });
    let sizes =
        changes.map(|it| if let Change::Write(_, edit) = it { Some(edit.size) } else { None });
    assert_eq!(Vec::from_iter(sizes), [Some(1536), Some(0), None]);
}

/// Nothing would sync the change when such a handle is closed.
#[test]
fn a_file_that_is_opened_for_reading_cannot_be_emptied() {
    let mut rig = Rig::with(stores);
    let how = Opening { truncate: true, ..opening(Read) };
    assert_eq!(rig.kernel.files(A).open(b"/data/file", how).unwrap_err().errno, EACCES);
    rig.holds("dir/ dir/inner=abc file=hello");
}

/// A host's disk: the bytes of each file, and `None` for each directory.
type Disk = BTreeMap<Vec<String>, Option<Vec<u8>>>;

fn write_down(disk: &mut Disk, change: Change) {
    let key = |path: &str| Vec::from_iter(path.split('/').map(str::to_owned));
    match change {
        Change::CreateFile(path) => assert_eq!(disk.insert(key(&path), Some(Vec::new())), None),
        Change::CreateDirectory(path) => assert_eq!(disk.insert(key(&path), None), None),
        Change::RemoveFile(path) => assert!(disk.remove(&key(&path)).unwrap().is_some()),
        Change::RemoveDirectory(path) => assert!(disk.remove(&key(&path)).unwrap().is_none()),
        Change::Rename(from, to) => {
            let (from, to) = (key(&from), key(&to));
            let moved = Vec::from_iter(disk.extract_if(.., |it, _| it.starts_with(&from)));
            disk.extend(
                moved.into_iter().map(|(it, bytes)| ([&to, &it[from.len()..]].concat(), bytes)),
            );
        }
        Change::Write(path, edit) => {
            let bytes = disk.get_mut(&key(&path)).unwrap().as_mut().unwrap();
            bytes.truncate(edit.kept as usize);
            bytes.resize(edit.size as usize, 0);
            for (offset, chunk) in edit.chunks() {
                bytes[offset as usize..][..chunk.len()].copy_from_slice(chunk);
            }
        }
    }
}

#[test]
fn after_a_power_failure_a_volume_holds_just_what_the_host_was_told_and_fits_its_size() {
    let (mut random, mut disk, mut orders) =
        (fastrand::Rng::with_seed(15), Disk::new(), Vec::new());
    let mut rig = Rig::with(|it| {
        stores(it);
        (it.storage.volumes[0].size, it.storage.volumes[0].entries) = (4096, Vec::new());
    });
    rig.kernel.keep_storage();
    let names = ["/data/a", "/data/b", "/data/c", "/data/a/a", "/data/a/b", "/data/b/a"];
    let size = |it: &Option<Vec<u8>>| it.as_ref().map_or(0, Vec::len).div_ceil(512).max(1) * 512;
    let mut writes = 0;
    for step in 0..40_000 {
        let [name, other] = [0; 2].map(|_| names[random.usize(..names.len())].as_bytes());
        let (mut files, handle) = (rig.kernel.files(A), Handle(random.usize(2..6)));
        let truncate = random.bool();
        let _ = match random.u8(..16) {
            0..=2 => files.open(name, Opening { truncate, ..opening(ReadWrite) }).map(drop),
            3..=6 => files.write_at(handle, random.u64(..1500), &[step as u8; 700]),
            7 => files.resize(handle, random.u64(..3000)),
            8 => files.sync(handle).map(drop),
            9 | 10 => files.close(handle).map(drop),
            11 => files.make_directory(name),
            12 => files.remove(name, EntryKind::File),
            13 => files.remove(name, EntryKind::Directory),
            _ => files.rename(name, other, None),
        };
        let fails = random.u8(..60) == 0;
        if fails {
            rig.power_fail();
        }
        rig.kernel.take_orders(&mut orders);
        for order in orders.drain(..) {
            let Order::Store(commit) = order else { continue };
            let Changes::Volume(_, changes) = commit.changes else { continue };
            writes += changes.iter().filter(|it| matches!(it, Change::Write(..))).count();
            // The host can be killed after any change, and the next run refuses what does not fit.
            for change in changes {
                write_down(&mut disk, change);
                assert!(disk.values().map(size).sum::<usize>() <= 4096, "step {step}");
            }
        }
        if fails {
            let line = |(path, bytes): (&Vec<String>, &Option<Vec<u8>>)| match bytes {
                Some(bytes) => format!("/data/{}={}", path.join("/"), bytes.escape_ascii()),
                None => format!("/data/{}/", path.join("/")),
            };
            let expected = Vec::from_iter(disk.iter().map(line));
            assert!(rig.listing("/data").unwrap()[1..] == expected, "step {step}");
        }
    }
    assert!(writes > 300, "only {writes} writes were committed");
}
