//! The file system.

/// `p` calls a service while it cannot block.
macro_rules! cannot_block {
    ($rig:ident, $service:ident($($argument:expr),*)) => {
        script! { $rig;
            p: lock_preemption() => NoError;
            p: $service($($argument),*) => InvalidMode(Err(EACCES));
            p: unlock_preemption() => NoError;
            .enter_handler();
            handler: $service($($argument),*) => InvalidMode(Err(EACCES));
            handler: stop_self() => NoError;
        }
    };
}

/// The rules of a service that takes a name. It ends in a new [`Rig::stocked`].
macro_rules! by_name {
    ($rig:ident, $service:ident(_ $(, $argument:expr)*)) => {
        $rig.stocked();
        cannot_block!($rig, $service("/data/file" $(, $argument)*));
        for (name, errno) in [
            (&*format!("/data/{}", "x".repeat(64)), ENAMETOOLONG),
            (&*"/dir".repeat(128), ENAMETOOLONG),
            ("data/file", EINVAL),
            ("/", EINVAL),
            ("/data//file", EINVAL),
            ("/data/dir/", EINVAL),
            ("/data/../secret/key", EINVAL),
            ("/data/./file", EINVAL),
            ("/data/..\\secret", EINVAL),
            ("/secret/key", ENOTDIR),
            ("/DATA/file", ENOTDIR),
            ("/data/file/x", ENOTDIR),
            ("/data/none/x", ENOENT),
            ("", ENOENT),
        ] {
            script! { $rig; p: $service(name $(, $argument)*) => InvalidParam; }
            let outcome = $rig.kernel.call(false).$service(
                FileName(name.as_bytes()) $(, crate::script::Argument::convert($argument))*
            );
            assert_eq!(outcome.1, Some(errno), "{name}");
        }
    };
}

/// The rules of a service that takes the id `$own`, which `$sync` keeps busy. `$other` is of the other kind.
/// It ends in a new [`Rig::opened`].
macro_rules! by_id {
    ($rig:ident, $service:ident(_ $(, $argument:expr)*), $sync:ident($own:literal), $other:literal) => {
        $rig.opened();
        cannot_block!($rig, $service($own $(, $argument)*));
        for id in [0, -1, 5, $other, i32::MIN, i32::MAX] {
            script! { $rig; p: $service(id $(, $argument)*) => InvalidParam(Err(EBADF)); }
        }
        script! { $rig;
            p: $sync($own) => Waits;
            q: $service($own $(, $argument)*) => NotAvailable(Err(EBUSY));
            .opened();
        }
    };
}

macro_rules! by_file_id {
    ($rig:ident, $service:ident(_ $(, $argument:expr)*)) => {
        by_id!($rig, $service(_ $(, $argument)*), sync_file(1), 2);
        script! { $rig;
            .remove_maps();
            p: $service(3 $(, $argument)*) => NotAvailable(Err(ESTALE));
            .opened();
        }
    };
}

macro_rules! by_directory_id {
    ($rig:ident, $service:ident) => {
        by_id!($rig, $service(_), sync_directory(2), 1);
        script! { $rig;
            .remove_maps();
            p: $service(4) => NotAvailable(Err(ESTALE));
            .opened();
        }
    };
}

services! { rig;
    open_new_file {
        by_name!(rig, open_new_file(_));
        script! { rig;
            p: open_new_file("/maps/new") => InvalidConfig(Err(EACCES));
            p: open_new_file("/data/file") => InvalidParam(Err(EEXIST));
            p: open_new_file("/data/dir") => InvalidParam(Err(EISDIR));
            p: open_new_file("/data/FILE") => NoError(Ok(FileId(1)));
            p: open_new_file("/data/dir/b") => NoError(Ok(FileId(2)));
            p: open_new_file("/data/c") => InvalidConfig(Err(ENOSPC));
            .holds("FILE= dir/ dir/b= dir/inner=abc file=hello");
            .opened();
            p: open_new_file("/data/a") => InvalidConfig(Err(EMFILE)) because "open_files";
        }
    }
    open_file {
        by_name!(rig, open_file(_, Read));
        script! { rig;
            p: open_file("/data/file", unknown()) => InvalidParam(Err(EINVAL));
            p: open_file("/data/none", Read) => InvalidParam(Err(ENOENT));
            p: open_file("/data/dir", Read) => InvalidParam(Err(EISDIR));
            p: open_file("/maps/map", ReadWrite) => InvalidConfig(Err(EACCES));
            p: open_file("/data/file", ReadWrite) => NoError(Ok(FileId(1)));
            p: open_file("/data/file", ReadWrite) => InvalidParam(Err(EACCES));
            p: open_file("/data/file", Read) => NoError(Ok(FileId(2)));
            .opened();
            p: open_file("/data/file", Read) => InvalidConfig(Err(EMFILE));
            .anew(stores);
            main: open_file("/data/file", Read) => NoError;
        }
    }
    close_file {
        by_id!(rig, close_file(_), sync_file(1), 2);
        script! { rig;
            .remove_maps();
            p: close_file(3) => NoError;
            p: close_file(3) => InvalidParam(Err(EBADF));
            p: write_file(1, "j") => NoError;
            p: close_file(1) => Waits;
            .wakes("p", 6);
            p: finish_wait() => NoError;
            p: open_file("/data/file", ReadWrite) => NoError(Ok(FileId(1)));
            p: close_file(1) => NoError;
        }
    }
    read_file {
        by_file_id!(rig, read_file(_, 1));
        script! { rig;
            p: read_file(1, 0) => InvalidParam(Err(EINVAL));
            p: read_file(1, 65_537) => InvalidParam(Err(EFBIG));
            p: read_file(3, 2) => NoError got "no";
            p: read_file(3, 65_536) => NoError got "rth";
            p: read_file(3, 1) => NoError;
            .cut_map();
            p: read_file(3, 1) => NotAvailable(Err(EOVERFLOW));
        }
    }
    write_file {
        by_file_id!(rig, write_file(_, "a"));
        script! { rig;
            p: write_file(1, "") => InvalidParam(Err(EINVAL));
            p: write_file(1, NEGATIVE) => InvalidParam(Err(EINVAL));
            p: write_file(1, &*"x".repeat(65_537)) => InvalidParam(Err(EFBIG));
            p: write_file(3, "a") => InvalidParam(Err(EACCES));
            p: write_file(1, &*"x".repeat(1537)) => InvalidParam(Err(ENOSPC));
            p: write_file(1, "j") => NoError;
            p: write_file(1, "umped") => NoError;
            .holds("dir/ dir/inner=abc file=jumped");
            p: write_file(1, &*"x".repeat(1530)) => NoError;
            p: write_file(1, "x") => InvalidParam(Err(ENOSPC));
        }
    }
    seek_file {
        by_file_id!(rig, seek_file(_, 0, FileSeek::Set));
        script! { rig;
            p: seek_file(1, 0, unknown()) => InvalidParam(Err(EINVAL));
            p: seek_file(1, 6, FileSeek::Set) => InvalidParam(Err(EINVAL));
            p: seek_file(1, i64::MIN, FileSeek::End) => InvalidParam(Err(EINVAL));
            p: seek_file(1, -1, FileSeek::End) => NoError(Ok(4));
            p: seek_file(1, -3, FileSeek::Current) => NoError(Ok(1));
            p: read_file(1, 2) => NoError got "el";
        }
    }
    resize_file {
        by_file_id!(rig, resize_file(_, 0));
        script! { rig;
            p: resize_file(3, 1) => InvalidParam(Err(EACCES));
            p: resize_file(1, -1) => InvalidParam(Err(EINVAL));
            p: resize_file(1, (1 << 30) + 1) => InvalidParam(Err(EINVAL));
            p: resize_file(1, 1537) => InvalidParam(Err(ENOSPC));
            p: resize_file(1, 2) => NoError;
            p: resize_file(1, 3) => NoError;
            .holds("dir/ dir/inner=abc file=he\\x00");
        }
    }
    sync_file {
        by_file_id!(rig, sync_file(_));
        script! { rig;
            p: sync_file(3) => NoError;
            p: sync_file(1) => Waits;
            .wakes("p", 6);
            p: finish_wait() => NoError;
            .anew(stores);
            main: open_new_file("/data/a") => NoError;
            main: sync_file(1) => NoError;
            main: close_file(1) => NoError;
        }
    }
    remove_file {
        by_name!(rig, remove_file(_));
        script! { rig;
            .opened();
            p: remove_file("/maps/map") => InvalidConfig(Err(EACCES));
            p: remove_file("/data/none") => InvalidParam(Err(ENOENT));
            p: remove_file("/data/dir") => InvalidParam(Err(EPERM));
            p: remove_file("/data/file") => NotAvailable(Err(EBUSY));
            p: remove_file("/data/dir/inner") => NoError;
            .holds("dir/ file=hello");
        }
    }
    rename_file {
        by_name!(rig, rename_file(_, "/data/new"));
        script! { rig;
            .opened();
            p: rename_file("/maps/map", "/maps/new") => InvalidConfig(Err(EACCES));
            p: rename_file("/data/file", "/maps/new") => InvalidParam(Err(EINVAL));
            p: rename_file("/data/file", "/data/../new") => InvalidParam(Err(EINVAL));
            p: rename_file("/data/dir", "/data/new") => InvalidParam(Err(EPERM));
            p: rename_file("/data/file", "/data/dir") => InvalidParam(Err(EISDIR));
            p: rename_file("/data/dir/inner", "/data/file") => InvalidParam(Err(EEXIST));
            p: rename_file("/data/file", "/data/new") => NotAvailable(Err(EBUSY));
            p: rename_file("/data/dir/inner", "/data/new") => NoError;
            .holds("dir/ file=hello new=abc");
        }
    }
    get_file_status {
        by_file_id!(rig, get_file_status(_));
        script! { rig;
            p: write_file(1, "ab") => NoError;
            p: resize_file(1, 9) => NoError;
            p: get_file_status(1) =>
                NoError(Ok(FileStatus { position: 2, size: 9, nb_of_changes: 2, .. }));
        }
    }
    get_volume_status {
        by_name!(rig, get_volume_status(_));
        script! { rig;
            p: get_volume_status("/maps") => NoError(Ok(VolumeStatus { access_rights: Read, .. }));
            p: get_volume_status("/data/dir/inner") => NoError(Ok(VolumeStatus {
                total_bytes: 2560,
                used_bytes: 1536,
                free_bytes: 1024,
                max_atomic_size: 65_536,
                block_size: 512,
                access_rights: ReadWrite,
                media: Media::Nonvolatile,
            }));
        }
    }
    make_directory {
        by_name!(rig, make_directory(_));
        script! { rig;
            p: make_directory("/maps/new") => InvalidConfig(Err(EACCES));
            p: make_directory("/data/file") => InvalidParam(Err(EEXIST));
            p: make_directory("/data/a") => NoError;
            p: make_directory("/data/a/b") => NoError;
            p: make_directory("/data/c") => InvalidConfig(Err(ENOSPC));
            .holds("a/ a/b/ dir/ dir/inner=abc file=hello");
        }
    }
    open_directory {
        by_name!(rig, open_directory(_));
        script! { rig;
            p: open_directory("/data/file") => InvalidParam(Err(ENOTDIR));
            p: open_directory("/maps") => NoError(Ok(DirectoryId(1)));
            .opened();
            p: open_directory("/maps") => InvalidConfig(Err(EMFILE));
        }
    }
    read_directory {
        by_directory_id!(rig, read_directory);
        script! { rig;
            p: make_directory("/data/dir/a") => NoError;
            p: read_directory(2) => NoError(Ok(EntryKind::Directory)) got "a";
            p: remove_directory("/data/dir/a") => NoError;
            p: read_directory(2) => NoError(Ok(EntryKind::File)) got "inner";
            p: read_directory(2) => NoError(Ok(EntryKind::EndOfDirectory));
        }
    }
    rewind_directory {
        by_directory_id!(rig, rewind_directory);
        script! { rig;
            p: read_directory(2) => NoError got "inner";
            p: rewind_directory(2) => NoError;
            p: read_directory(2) => NoError got "inner";
        }
    }
    close_directory {
        by_id!(rig, close_directory(_), sync_directory(2), 1);
        script! { rig;
            p: close_directory(2) => NoError;
            p: read_directory(2) => InvalidParam(Err(EBADF));
        }
    }
    sync_directory {
        by_directory_id!(rig, sync_directory);
        script! { rig;
            p: make_directory("/data/dir/a") => NoError;
            p: sync_directory(2) => Waits;
            .wakes("p", 6);
            p: finish_wait() => NoError;
            .power_fail();
            .holds("dir/ dir/a/ dir/inner=abc file=hello");
        }
    }
    remove_directory {
        by_name!(rig, remove_directory(_));
        script! { rig;
            .opened();
            p: remove_directory("/maps/tiles") => InvalidConfig(Err(EACCES));
            p: remove_directory("/data/file") => InvalidParam(Err(ENOTDIR));
            p: remove_directory("/data") => InvalidParam(Err(EPERM));
            p: remove_directory("/data/dir") => InvalidParam(Err(ENOTEMPTY));
            p: remove_file("/data/dir/inner") => NoError;
            p: remove_directory("/data/dir") => NotAvailable(Err(EBUSY));
            p: close_directory(2) => NoError;
            p: remove_directory("/data/dir") => NoError;
            .holds("file=hello");
        }
    }
    rename_directory {
        by_name!(rig, rename_directory(_, "/data/new"));
        script! { rig;
            p: rename_directory("/maps/tiles", "/maps/new") => InvalidConfig(Err(EACCES));
            p: rename_directory("/data/dir", "/maps/new") => InvalidParam(Err(EINVAL));
            p: rename_directory("/data/dir", "/data/dir/new") => InvalidParam(Err(EINVAL));
            p: rename_directory("/data/file", "/data/new") => InvalidParam(Err(ENOTDIR));
            p: rename_directory("/data/dir", "/data/file") => InvalidParam(Err(EEXIST));
            p: rename_directory("/data", "/data/new") => InvalidParam(Err(EPERM));
            p: open_file("/data/dir/inner", Read) => NoError;
            p: rename_directory("/data/dir", "/data/new") => NotAvailable(Err(EBUSY));
            p: close_file(1) => NoError;
            p: rename_directory("/data/dir", "/data/new") => NoError;
            .holds("file=hello new/ new/inner=abc");
        }
    }
}
