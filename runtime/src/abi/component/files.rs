//! WASI 0.2's file system for components, on the kernel's volumes.
//!
//! As for core modules, this only moves arguments. A descriptor's number is the kernel's handle.

use bytes::Bytes;
use wasm653_internal_kernel::EntryKind;
use wasm653_internal_kernel::storage::{
    Access, Errno, FileError, FileResult, Files, Handle, Metadata, Opener, Opening, Promise,
};
use wasmtime::StoreContextMut;
use wasmtime::component::{
    ComponentNamedList, Lift, Linker, LinkerInstance, Lower, Resource, ResourceType,
};
use wasmtime_wasi::WasiView;
use wasmtime_wasi::p2::bindings::filesystem::types::{
    Advice, DescriptorFlags, DescriptorStat, DescriptorType, DirectoryEntry, ErrorCode,
    MetadataHashValue, NewTimestamp, OpenFlags, PathFlags,
};
use wasmtime_wasi::p2::{
    DynInputStream, DynOutputStream, InputStream, IoError, OutputStream, Pollable, StreamError,
    StreamResult,
};

use super::request::until_done;
use super::wasi::WASI_VERSION;
use crate::abi::files::PIECE;
use crate::abi::guest::ComponentGuest;
use crate::cpu::{Machine, Manner, with_machine};

type Instance<'a> = LinkerInstance<'a, ComponentGuest>;
type Answer<T = ()> = Result<T, ErrorCode>;
type Fd = Resource<Descriptor>;

struct Descriptor;

/// A `directory-entry-stream`: the directory, and the last name that has been given.
struct Listing(Handle, String);

/// An input or output stream: the file, and the offset unless it appends.
struct FileStream(Handle, Option<u64>);

fn handle(descriptor: &Fd) -> Handle {
    Handle(descriptor.rep() as usize)
}

fn code(error: FileError) -> ErrorCode {
    match error.errno {
        Errno::EACCES => ErrorCode::Access,
        Errno::EBADF => ErrorCode::BadDescriptor,
        Errno::EBUSY => ErrorCode::Busy,
        Errno::EEXIST => ErrorCode::Exist,
        Errno::EFBIG => ErrorCode::FileTooLarge,
        Errno::EINVAL => ErrorCode::Invalid,
        Errno::EISDIR => ErrorCode::IsDirectory,
        Errno::EMFILE => ErrorCode::Quota,
        Errno::ENAMETOOLONG => ErrorCode::NameTooLong,
        Errno::ENOENT | Errno::ESTALE => ErrorCode::NoEntry,
        Errno::ENOSPC => ErrorCode::InsufficientSpace,
        Errno::ENOTDIR => ErrorCode::NotDirectory,
        Errno::ENOTEMPTY => ErrorCode::NotEmpty,
        Errno::EOVERFLOW => ErrorCode::Overflow,
        Errno::EPERM => ErrorCode::NotPermitted,
        Errno::EXDEV => ErrorCode::CrossDevice,
    }
}

fn kind(metadata: &Metadata) -> DescriptorType {
    match metadata.kind {
        EntryKind::Directory => DescriptorType::Directory,
        _ => DescriptorType::RegularFile,
    }
}

fn stat(metadata: Metadata) -> DescriptorStat {
    DescriptorStat {
        type_: kind(&metadata),
        link_count: 1,
        size: metadata.size,
        data_access_timestamp: None,
        data_modification_timestamp: None,
        status_change_timestamp: None,
    }
}

fn hash(Metadata { identity: (upper, lower), .. }: Metadata) -> MetadataHashValue {
    MetadataHashValue { lower, upper }
}

/// Does an operation on the files as soon as the process has time for it.
async fn operate<T: Send>(mut operation: impl FnMut(&mut Machine) -> T + Send) -> T {
    until_done(|machine| machine.may_use_files().then(|| operation(machine))).await
}

fn files<T>(machine: &mut Machine, it: impl FnOnce(&mut Files<'_>) -> FileResult<T>) -> Answer<T> {
    machine.with_files(it).map_err(code)
}

/// Does an operation on the name that a path from a directory stands for.
fn at<T>(
    machine: &mut Machine,
    (directory, path): (&Fd, &str),
    operation: impl FnOnce(&mut Files<'_>, &[u8]) -> FileResult<T>,
) -> Answer<T> {
    machine.charge_for_bytes(path.len());
    files(machine, |it| operation(it, &it.resolve(handle(directory), path.as_bytes())?))
}

/// Defines a method of `descriptor` that needs nothing of the store.
fn method<A, R>(
    instance: &mut Instance<'_>,
    name: &str,
    body: fn(&mut Machine, &A) -> R,
) -> wasmtime::Result<()>
where
    A: ComponentNamedList + Lift + Send + Sync + 'static,
    R: Lower + Send + Sync + 'static,
{
    instance.func_wrap_async(&format!("[method]descriptor.{name}"), move |_, arguments: A| {
        Box::new(async move { Ok((operate(|machine| body(machine, &arguments)).await,)) })
    })
}

/// Defines a method of `descriptor` that gives a new resource.
fn maker<A, R>(instance: &mut Instance<'_>, name: &str, make: fn(A) -> R) -> wasmtime::Result<()>
where
    A: ComponentNamedList + Lift + 'static,
    R: Send + 'static,
{
    let name = format!("[method]descriptor.{name}");
    instance.func_wrap(&name, move |mut store: StoreContextMut<'_, ComponentGuest>, arguments| {
        Ok((Answer::Ok(store.data_mut().ctx().table.push(make(arguments))?),))
    })
}

async fn sync(manner: Manner, it: impl Fn(&mut Files<'_>) -> FileResult<Promise> + Sync) -> Answer {
    until_done(|machine| machine.sync_files(manner, &it)).await.map_err(code)
}

pub(super) fn add_file_system(linker: &mut Linker<ComponentGuest>) -> wasmtime::Result<()> {
    let mut types = linker.instance(&format!("wasi:filesystem/types@{WASI_VERSION}"))?;
    types.resource_async("descriptor", ResourceType::host::<Descriptor>(), |_, number| {
        Box::new(async move {
            // Dropping cannot fail, and nothing but an unknown handle makes a close do so.
            let _ = sync(Manner::Busy, |it| it.close(Handle(number as usize))).await;
            Ok(())
        })
    })?;
    for name in ["[method]descriptor.sync", "[method]descriptor.sync-data"] {
        types.func_wrap_async(name, |_, (fd,): (Fd,)| {
            Box::new(async move { Ok((sync(Manner::Sleeping, |it| it.sync(handle(&fd))).await,)) })
        })?;
    }
    add_contents(&mut types)?;
    add_names(&mut types)?;
    add_listings(&mut types)?;
    add_what_a_volume_lacks(&mut types)?;

    let mut preopens = linker.instance(&format!("wasi:filesystem/preopens@{WASI_VERSION}"))?;
    preopens.func_wrap("get-directories", |_, (): ()| {
        Ok((with_machine(|machine| {
            let files = machine.kernel.files(machine.core.process.partition);
            Vec::from_iter((0..).map(Fd::new_own).zip(files.roots()))
        }),))
    })
}

fn add_contents(types: &mut Instance<'_>) -> wasmtime::Result<()> {
    maker(types, "read-via-stream", |(fd, offset): (Fd, u64)| -> DynInputStream {
        Box::new(FileStream(handle(&fd), Some(offset)))
    })?;
    maker(types, "write-via-stream", |(fd, offset): (Fd, u64)| -> DynOutputStream {
        Box::new(FileStream(handle(&fd), Some(offset)))
    })?;
    maker(types, "append-via-stream", |(fd,): (Fd,)| -> DynOutputStream {
        Box::new(FileStream(handle(&fd), None))
    })?;
    types.func_wrap(
        "filesystem-error-code",
        |mut store: StoreContextMut<'_, ComponentGuest>, (error,): (Resource<IoError>,)| {
            let error = store.data_mut().ctx().table.get(&error)?;
            Ok((error.downcast_ref::<ErrorCode>().copied(),))
        },
    )?;
    method(types, "read", |machine, (fd, length, offset): &(Fd, u64, u64)| {
        let bytes = FileStream(handle(fd), Some(*offset)).take(machine, *length)?;
        let is_at_end = bytes.is_empty() && *length > 0;
        Answer::Ok((bytes, is_at_end))
    })?;
    method(types, "write", |machine, (fd, bytes, offset): &(Fd, Vec<u8>, u64)| {
        let piece = &bytes[..bytes.len().min(PIECE as usize)];
        FileStream(handle(fd), Some(*offset)).put(machine, piece).map(|()| piece.len() as u64)
    })?;
    method(types, "set-size", |machine, (fd, size): &(Fd, u64)| {
        files(machine, |it| it.resize(handle(fd), *size))
    })?;
    method(types, "advise", |_, _: &(Fd, u64, u64, Advice)| Answer::Ok(()))?;
    method(types, "get-flags", |machine, (fd,): &(Fd,)| {
        let (access, metadata) =
            files(machine, |it| Ok((it.access(handle(fd))?, it.metadata(handle(fd))?)))?;
        // Each directory offers changes, so that the kernel sees what the program has asked for.
        let flags = [
            (access.reads, DescriptorFlags::READ),
            (access.writes, DescriptorFlags::WRITE),
            (metadata.kind == EntryKind::Directory, DescriptorFlags::MUTATE_DIRECTORY),
        ];
        let held = flags.into_iter().filter(|it| it.0);
        Answer::Ok(held.fold(DescriptorFlags::empty(), |all, it| all | it.1))
    })?;
    method(types, "get-type", |machine, (fd,): &(Fd,)| {
        files(machine, |it| it.metadata(handle(fd))).map(|it| kind(&it))
    })?;
    method(types, "stat", |machine, (fd,): &(Fd,)| {
        files(machine, |it| it.metadata(handle(fd))).map(stat)
    })?;
    method(types, "metadata-hash", |machine, (fd,): &(Fd,)| {
        files(machine, |it| it.metadata(handle(fd))).map(hash)
    })?;
    method(types, "is-same-object", |machine, (fd, other): &(Fd, Fd)| {
        let identity = |it: &Files<'_>, fd| it.metadata(handle(fd)).map(|it| it.identity);
        files(machine, |it| Ok(identity(it, fd)? == identity(it, other)?)).unwrap_or(false)
    })
}

fn add_names(types: &mut Instance<'_>) -> wasmtime::Result<()> {
    type OpenAt = (Fd, PathFlags, String, OpenFlags, DescriptorFlags);
    method(types, "open-at", |machine, (fd, _, path, open, flags): &OpenAt| {
        let synchronous = DescriptorFlags::FILE_INTEGRITY_SYNC
            | DescriptorFlags::DATA_INTEGRITY_SYNC
            | DescriptorFlags::REQUESTED_WRITE_SYNC;
        if flags.intersects(synchronous) {
            return Err(ErrorCode::Unsupported);
        }
        let is_directory = open.contains(OpenFlags::DIRECTORY);
        let how = Opening {
            opener: Opener::WasiIn(machine.core.process.slot),
            access: Access {
                reads: flags.contains(DescriptorFlags::READ),
                writes: flags.contains(DescriptorFlags::WRITE) && !is_directory,
                appends: false,
            },
            kind: is_directory.then_some(EntryKind::Directory),
            create: open.contains(OpenFlags::CREATE),
            exclusive: open.contains(OpenFlags::CREATE | OpenFlags::EXCLUSIVE),
            truncate: open.contains(OpenFlags::TRUNCATE),
        };
        at(machine, (fd, path), |it, name| it.open(name, how)).map(|it| Fd::new_own(it.0 as u32))
    })?;
    method(types, "stat-at", |machine, (fd, _, path): &(Fd, PathFlags, String)| {
        at(machine, (fd, path), |it, name| it.metadata_at(name)).map(stat)
    })?;
    method(types, "metadata-hash-at", |machine, (fd, _, path): &(Fd, PathFlags, String)| {
        at(machine, (fd, path), |it, name| it.metadata_at(name)).map(hash)
    })?;
    method(types, "create-directory-at", |machine, (fd, path): &(Fd, String)| {
        at(machine, (fd, path), |it, name| it.make_directory(name))
    })?;
    method(types, "remove-directory-at", |machine, (fd, path): &(Fd, String)| {
        at(machine, (fd, path), |it, name| it.remove(name, EntryKind::Directory))
    })?;
    method(types, "unlink-file-at", |machine, (fd, path): &(Fd, String)| {
        at(machine, (fd, path), |it, name| it.remove(name, EntryKind::File))
    })?;
    method(types, "rename-at", |machine, (fd, path, to, new): &(Fd, String, Fd, String)| {
        at(machine, (fd, path), |it, old| {
            it.rename(old, &it.resolve(handle(to), new.as_bytes())?, None)
        })
    })
}

fn add_listings(types: &mut Instance<'_>) -> wasmtime::Result<()> {
    types.resource(
        "directory-entry-stream",
        ResourceType::host::<Listing>(),
        |mut store, it| {
            store.data_mut().ctx().table.delete(Resource::<Listing>::new_own(it))?;
            Ok(())
        },
    )?;
    maker(types, "read-directory", |(fd,): (Fd,)| Listing(handle(&fd), String::new()))?;
    types.func_wrap_async(
        "[method]directory-entry-stream.read-directory-entry",
        |mut store: StoreContextMut<'_, ComponentGuest>, (listing,): (Resource<Listing>,)| {
            Box::new(async move {
                let Listing(handle, last) = store.data_mut().ctx().table.get_mut(&listing)?;
                let next =
                    operate(|machine| files(machine, |it| it.entry_after(*handle, last))).await;
                let entry = |(name, metadata): (String, Metadata)| {
                    last.clone_from(&name);
                    DirectoryEntry { type_: kind(&metadata), name }
                };
                Ok((next.map(|it| it.map(entry)),))
            })
        },
    )
}

/// A volume has neither times nor links.
fn add_what_a_volume_lacks(types: &mut Instance<'_>) -> wasmtime::Result<()> {
    fn lacks<A>(_: &mut Machine, _: &A) -> Answer {
        Err(ErrorCode::Unsupported)
    }
    method(types, "set-times", lacks::<(Fd, NewTimestamp, NewTimestamp)>)?;
    method(types, "set-times-at", lacks::<(Fd, PathFlags, String, NewTimestamp, NewTimestamp)>)?;
    method(types, "link-at", lacks::<(Fd, PathFlags, String, Fd, String)>)?;
    method(types, "symlink-at", lacks::<(Fd, String, String)>)?;
    method(types, "readlink-at", |machine, (fd, path): &(Fd, String)| -> Answer<String> {
        at(machine, (fd, path), |it, name| it.metadata_at(name)).and(Err(ErrorCode::Invalid))
    })
}

impl FileStream {
    /// Reads at most one piece.
    fn take(&mut self, machine: &mut Machine, length: u64) -> Answer<Vec<u8>> {
        let (offset, mut bytes) = (self.1.get_or_insert(0), Vec::new());
        files(machine, |it| it.read_at(self.0, *offset, length.min(PIECE) as usize, &mut bytes))?;
        *offset += bytes.len() as u64;
        machine.charge_for_bytes(bytes.len());
        Ok(bytes)
    }

    fn put(&mut self, machine: &mut Machine, bytes: &[u8]) -> Answer {
        let Self(handle, offset) = *self;
        files(machine, |it| {
            it.write_at(handle, offset.unwrap_or(it.metadata(handle)?.size), bytes)
        })?;
        self.1 = offset.map(|it| it + bytes.len() as u64);
        machine.charge_for_bytes(bytes.len());
        Ok(())
    }
}

fn failed(code: ErrorCode) -> StreamError {
    StreamError::LastOperationFailed(code.into())
}

/// A file is always ready. Waiting for it is a place where the process can be preempted.
#[wasmtime_wasi::async_trait]
impl Pollable for FileStream {
    async fn ready(&mut self) {
        operate(|_| ()).await;
    }
}

impl InputStream for FileStream {
    fn read(&mut self, size: usize) -> StreamResult<Bytes> {
        match with_machine(|machine| self.take(machine, size as u64)).map_err(failed)? {
            bytes if bytes.is_empty() && size > 0 => Err(StreamError::Closed),
            bytes => Ok(bytes.into()),
        }
    }
}

impl OutputStream for FileStream {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        if bytes.len() as u64 > PIECE {
            return Err(StreamError::trap("wrote more than `check-write` permits"));
        }
        with_machine(|machine| self.put(machine, &bytes)).map_err(failed)
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(PIECE as usize)
    }
}
