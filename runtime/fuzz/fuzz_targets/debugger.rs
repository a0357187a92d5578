//! Any bytes, as packets to `--debug`, are answered or end the exchange. None panics, and only a
//! write to memory or a kill changes the events of the run.
//!
//! Each line is sent as one packet, with its checksum, once the last has had its reply. A line that
//! begins with `!` is sent as it is, and is the last.

#![no_main]

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::LazyLock;
use std::{fs, thread};

use wasm653::{Config, Debugged, Event, Module, Stop};

/// The guest divides by zero in its third period, and is restarted.
const TOML: &str = "
[[partition]]
name = 'guest'
image = 'c_debugged.wasm'
args = ['divide']
period = '20ms'
duration = '200us'
health.numeric_error = 'cold_start'

[[channel]]
kind = 'queuing'
max_message_size = 16
max_messages = 3
source = 'guest.unused'
destinations = ['guest.commands']
";
const IMAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/guests/c_debugged.wasm");
const FRAMES: u64 = 6;

/// The module to debug, and its events without a debugger.
static GUEST: LazyLock<(Debugged, Vec<Event>)> = LazyLock::new(|| {
    let config = Config::from_toml(TOML, |_| fs::read(IMAGE)).unwrap();
    let mut module = Module::new(&config).unwrap();
    module.run_frames(FRAMES).unwrap();
    (Debugged::new(config).unwrap(), module.take_events())
});

/// Fails when the run closes the connection.
fn converse(mut stream: &TcpStream, lines: &[u8]) -> io::Result<()> {
    let mut replies = BufReader::new(stream);
    for line in lines.split(|&byte| byte == b'\n') {
        if let Some(bytes) = line.strip_prefix(b"!") {
            stream.write_all(bytes)?;
            break;
        }
        let checksum = format!("#{:02x}", line.iter().copied().fold(0, u8::wrapping_add));
        stream.write_all(&[b"$", line, checksum.as_bytes()].concat())?;
        while is_console_output(&mut replies)? {}
    }
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut replies, &mut io::sink()).map(drop)
}

/// Reads a packet, and says whether it is one of those that come before a reply.
fn is_console_output(replies: &mut impl BufRead) -> io::Result<bool> {
    let mut packet = Vec::new();
    replies.skip_until(b'$')?;
    replies.read_until(b'#', &mut packet)?;
    replies.read_exact(&mut [0; 2])?;
    Ok(packet.starts_with(b"O") && packet != b"OK#")
}

libfuzzer_sys::fuzz_target!(|lines: &[u8]| {
    let (debugged, undisturbed) = &*GUEST;
    let (mut module, address) = debugged.listen().unwrap();
    let stream = TcpStream::connect(address).unwrap();
    thread::scope(|scope| {
        scope.spawn(move || _ = converse(&stream, lines));
        let stop = module.run_frames(FRAMES).unwrap();
        let events = module.take_events();
        module.finish().unwrap();
        let may_write = lines.contains(&b'M') || lines.contains(&b'X');
        assert!(may_write || stop == Stop::Interrupted || events == *undisturbed);
    });
});
