//! The names of processes, ports and other objects.

use std::fmt;

/// A NAME_TYPE. It keeps its spelling, but compares without regard to ASCII case.
#[derive(Clone, Copy)]
pub struct Name {
    bytes: [u8; Self::MAX_LENGTH],
    length: u8,
}

impl Name {
    /// MAX_NAME_LENGTH.
    pub const MAX_LENGTH: usize = 32;

    /// Reads a name that ends at a NUL or with `bytes`, less its trailing spaces.
    /// Gives `None` if it is too long.
    pub fn new(bytes: impl AsRef<[u8]>) -> Option<Self> {
        let bytes = bytes.as_ref();
        let mut text = bytes.split(|&byte| byte == 0).next().unwrap_or(bytes);
        while let [rest @ .., b' '] = text {
            text = rest;
        }
        let mut name = Self { bytes: [0; Self::MAX_LENGTH], length: text.len() as u8 };
        name.bytes.get_mut(..text.len())?.copy_from_slice(text);
        Some(name)
    }

    /// The name as it was spelled.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.as_bytes().eq_ignore_ascii_case(other.as_bytes())
    }
}

impl Eq for Name {}

impl std::hash::Hash for Name {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.as_bytes().iter().for_each(|byte| state.write_u8(byte.to_ascii_uppercase()));
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(self.as_bytes()))
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(self.as_bytes()).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::Name;

    #[test]
    fn case_padding_and_what_follows_a_nul_do_not_count() {
        for spelling in ["NAV", "nav   ", "nav\0junk", "Nav \0"] {
            assert_eq!(Name::new(spelling), Name::new("nav"), "{spelling:?}");
        }
    }

    #[test]
    fn a_prefix_is_another_name() {
        assert_ne!(Name::new("nav"), Name::new("navigation"));
    }

    #[test]
    fn a_name_may_fill_all_32_bytes() {
        assert_eq!(Name::new([b'x'; 32]).unwrap().as_bytes(), [b'x'; 32]);
        assert_eq!(Name::new([b'x'; 33]), None);
    }
}
