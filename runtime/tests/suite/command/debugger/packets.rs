//! Packets of the GDB remote protocol that LLDB would not send, or not at that moment.

use std::io::Write;
use std::net::TcpStream;

use super::*;

impl Waiting {
    fn connect(&self) -> TcpStream {
        TcpStream::connect(self.address()).unwrap()
    }
}

/// Reads up to the end of the next packet.
fn reply(client: &mut TcpStream) -> String {
    let mut text = String::new();
    while text.chars().nth_back(2) != Some('#') {
        let mut byte = [0];
        client.read_exact(&mut byte).unwrap();
        text.push(byte[0].into());
    }
    text
}

fn packet(text: &str) -> Vec<u8> {
    format!("${text}#{:02x}", text.bytes().fold(0, u8::wrapping_add)).into_bytes()
}

#[test]
fn a_module_that_never_waits_can_be_interrupted() {
    let project = Project::guest("c_spinning");
    let waiting = Waiting::start(&project, "--duration 1000000s");
    let mut client = waiting.connect();
    client.write_all(&[packet("c"), vec![3]].concat()).unwrap();
    assert_has(&reply(&mut client), "$T02thread:");
    client.write_all(&packet("k")).unwrap();
    waiting.finish();
}

#[test]
fn a_client_that_leaves_or_sends_nonsense_lets_the_run_go_on_unchanged() {
    let project = debugged("", "");
    let odd = [
        "m0,ffffffffffff",
        "mffffffffffffffff,10",
        "Z0,0,0",
        "Z2,ffffffff,8",
        "qWasmCallStack:99",
        "qWasmLocal:99;1",
        "p7",
        "qThreadStopInfoz",
        "vCont;s:99",
    ];
    let long = [b"$".to_vec(), vec![b'x'; 1 << 20]].concat();
    let nonsense =
        [Vec::new(), b"GET / HTTP/1.1\r\n\r\n".to_vec(), b"$?#00".to_vec(), b"$m1".to_vec(), long];
    for bytes in nonsense.into_iter().chain(odd.map(packet)) {
        let waiting = Waiting::start(&project, "--frames 3");
        // The run may close the connection before it has all of them.
        _ = waiting.connect().write_all(&bytes);
        waiting.finish();
        assert_same_events(&project, "--frames 3");
    }
}
