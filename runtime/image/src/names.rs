//! Turns the symbols of an image's name section into the names that its author wrote.

/// A function's name as its author wrote it. The linker leaves Rust's older symbols half
/// demangled, as `a::_$LT$b$GT$::h0123456789abcdef`; those are put together again first.
pub(crate) fn demangle(name: &str) -> String {
    let is_half_demangled = name.rsplit_once("::h").is_some_and(|(_, hash)| hash.len() == 16);
    let symbol = if is_half_demangled {
        format!(
            "_ZN{}E",
            name.split("::").map(|part| format!("{}{part}", part.len())).collect::<String>()
        )
    } else {
        name.to_owned()
    };
    let mut name = rustc_demangle::try_demangle(&symbol)
        .map_or_else(|_| name.to_owned(), |it| format!("{it:#}"));
    name.truncate(name.floor_char_boundary(512));
    name
}
