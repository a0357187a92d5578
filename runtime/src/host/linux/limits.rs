//! Reads Linux's limits on a process's memory. Nothing here allocates, because it is also asked
//! when an allocation has just failed.

use std::fs::File;
use std::io::Read;

use super::check::check;
use crate::host::allowance::Allowance;

/// The bytes of address space, if `ulimit -v` limits them.
pub(in crate::host) fn address_space() -> Option<Allowance> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is a live local, and `sysconf` takes no pointer.
    let (result, page_size) = unsafe {
        (libc::getrlimit(libc::RLIMIT_AS, &mut limit), libc::sysconf(libc::_SC_PAGESIZE))
    };
    check(result).ok().filter(|()| limit.rlim_cur != libc::RLIM_INFINITY)?;
    let used = first_number("/proc/self/statm").unwrap_or(0) * page_size as u64;
    Some(Allowance { used, limit: limit.rlim_cur })
}

/// The number of memory mappings, which `vm.max_map_count` limits.
pub(in crate::host) fn mappings() -> Option<Allowance> {
    let (mut maps, mut buffer, mut used) = (File::open("/proc/self/maps").ok()?, [0; 1024], 0);
    while let length @ 1.. = maps.read(&mut buffer).ok()? {
        used += buffer[..length].iter().filter(|&&byte| byte == b'\n').count() as u64;
    }
    Some(Allowance { used, limit: first_number("/proc/sys/vm/max_map_count")? })
}

fn first_number(path: &str) -> Option<u64> {
    let mut buffer = [0; 32];
    let length = File::open(path).ok()?.read(&mut buffer).ok()?;
    str::from_utf8(&buffer[..length]).ok()?.split_whitespace().next()?.parse().ok()
}
