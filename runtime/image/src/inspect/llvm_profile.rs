//! Finds the counters of clang's source-based coverage in an image, and writes LLVM's raw profile
//! from them.
//!
//! On other targets a library inside the program writes that file when the program exits. A
//! partition never exits and has no files, so the host reads the counters from its memory. The
//! linker gives each of the profile's sections a data segment of its own, under the section's name.

use std::ops::Range;

use crate::layout::segments;
use crate::survey::Survey;

/// The format for 32-bit addresses, in the version of LLVM 19 to 22.
const MAGIC: u64 = u64::from_be_bytes(*b"\xfflprofR\x81");
const VERSION: u64 = 10;
/// The size of the record that describes one function.
const RECORD_SIZE: usize = 48;
/// The last kind of value profile that this version has.
const LAST_VALUE_KIND: u64 = 2;

/// The profile sections of an image.
pub struct LlvmProfile {
    /// The addresses of the counters, which have 8 bytes each.
    pub counters: Range<u32>,
    /// The addresses of the bits that MC/DC sets, one for each combination of conditions.
    pub bitmap: Range<u32>,
    records: (u32, Vec<u8>),
    names: (u32, Vec<u8>),
}

impl LlvmProfile {
    /// Gives `None` unless the image has those sections, and the names of its data segments.
    pub(super) fn find(survey: &Survey<'_>) -> Option<Self> {
        let segments = segments::of(survey);
        let section = |name: &str| {
            let segment =
                segments.iter().find(|it| survey.data_names.get(&it.index) == Some(&name))?;
            Some((segment.addresses.start, survey.data[segment.index as usize].data.to_vec()))
        };
        let extent =
            |(start, bytes): (u32, Vec<u8>)| start..start.saturating_add(bytes.len() as u32);
        Some(Self {
            counters: extent(section("__llvm_prf_cnts")?),
            bitmap: section("__llvm_prf_bits").map_or(0..0, extent),
            records: section("__llvm_prf_data").filter(|it| it.1.len() % RECORD_SIZE == 0)?,
            names: section("__llvm_prf_names")?,
        })
    }

    /// The contents of a `.profraw` file with these counters and this bitmap.
    pub fn file(&self, counters: &[u64], bitmap: &[u8]) -> Vec<u8> {
        let ((records_start, records), (names_start, names)) = (&self.records, &self.names);
        // A record leads to its counters by their distance from it.
        let distance = |start: u32| u64::from(start.wrapping_sub(*records_start));
        let padding = |bytes: &[u8]| bytes.len().next_multiple_of(8) - bytes.len();
        let (binary_ids, no_padding, virtual_tables, their_names) = (0, 0, 0, 0);
        let header = [
            MAGIC,
            VERSION,
            binary_ids,
            (records.len() / RECORD_SIZE) as u64,
            no_padding,
            counters.len() as u64,
            no_padding,
            bitmap.len() as u64,
            padding(bitmap) as u64,
            names.len() as u64,
            distance(self.counters.start),
            distance(self.bitmap.start),
            u64::from(*names_start),
            virtual_tables,
            their_names,
            LAST_VALUE_KIND,
        ];
        let mut file: Vec<u8> = header.iter().flat_map(|word| word.to_le_bytes()).collect();
        file.extend(records);
        file.extend(counters.iter().flat_map(|count| count.to_le_bytes()));
        for bytes in [bitmap, names] {
            file.extend(bytes);
            file.resize(file.len() + padding(bytes), 0);
        }
        file
    }
}
