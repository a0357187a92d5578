//! An ordinary program, which knows nothing of wasm653 and panics.

fn main() {
    let altitudes = std::hint::black_box(vec![1200, 1350, 1500]);
    println!("climbed through {altitudes:?}");
    landing::check(&altitudes);
    println!("landed");
}

mod landing {
    #[inline(never)]
    pub fn check(altitudes: &[u32]) {
        assert!(altitudes.contains(&0), "no sample on the ground among {}", altitudes.len());
    }
}
