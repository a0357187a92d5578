//! Tells cargo to build the crate again when a file is added to the C SDK. By itself, cargo notices
//! changes only to the files that are already built in.

fn main() {
    println!("cargo::rerun-if-changed=c");
}
