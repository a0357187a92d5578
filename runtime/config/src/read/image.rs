//! Fetches the images that a configuration names. What is in them is judged later, by the loader.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use anyhow::Result;

use super::origin::Origin;
use crate::input::units::Size;
use crate::input::{Mistake, closest};
use crate::{Program, limits};

const SHRINK: &str = "build the image with optimisation and without debug information";

/// Gives each program its bytes. Those that name one path share them.
pub(super) fn fetch_all(programs: &mut [Program], origin: &mut Origin<'_>) -> Result<()> {
    let mut fetched: HashMap<&str, Arc<[u8]>> = HashMap::new();
    let mut total = 0;
    for Program { path, bytes, place, .. } in programs {
        if let Some(shared) = fetched.get(path.as_str()) {
            *bytes = Arc::clone(shared);
            continue;
        }
        let image = fetch(path, origin).map_err(|mistake| place.report(mistake))?;
        total += image.len() as u64;
        if total > limits::TOTAL_IMAGE_SIZE {
            let limit = Size(limits::TOTAL_IMAGE_SIZE);
            let problem = format!("the images so far have {total} bytes, and the limit is {limit}");
            return Err(place.error(problem, SHRINK));
        }
        *bytes = image.into();
        fetched.insert(path, Arc::clone(bytes));
    }
    Ok(())
}

fn fetch(path: &str, origin: &mut Origin<'_>) -> Result<Vec<u8>, Mistake> {
    origin.file(path, limits::IMAGE_SIZE).map_err(|error| match (error.kind(), &origin) {
        (io::ErrorKind::NotFound, Origin::Folder(_)) => missing(&origin.place(path)),
        _ => unreadable(&origin.place(path), error),
    })
}

fn unreadable(path: &Path, error: io::Error) -> Mistake {
    let fix = match error.kind() {
        io::ErrorKind::FileTooLarge => SHRINK,
        _ => "name a .wasm or .wat file that can be read",
    };
    Mistake::new(format!("cannot read the image {}: {error}", path.display()), fix)
}

fn missing(path: &Path) -> Mistake {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    let neighbours = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    let mut images: Vec<_> = neighbours
        .filter(|it| it.extension().is_some_and(|it| it == "wasm" || it == "wat") && it.is_file())
        .collect();
    images.sort();
    // All images end alike, so only their stems say which one was meant.
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let stems: Vec<String> = images.iter().map(|it| stem(it)).collect();
    let near = closest(&stem(path), &stems);
    let fix = match images.iter().find(|it| Some(stem(it).as_str()) == near) {
        Some(image) => format!("did you mean {:?}?", image.file_name().unwrap_or_default()),
        None if cfg!(unix) && path.to_string_lossy().contains('\\') => {
            "write the path with forward slashes".to_owned()
        }
        None => "build it, or correct the path, which starts from this file's folder".to_owned(),
    };
    Mistake::new(format!("the image {} does not exist", path.display()), fix)
}
