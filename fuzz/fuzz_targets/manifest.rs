//! The input as a manifest, and as the name of a bare ROM.

#![no_main]

use std::path::Path;

use tritboy_conformance::{Files, discover};

struct Everywhere<'a>(&'a [u8]);

impl Files for Everywhere<'_> {
    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Ok(self.0.to_vec())
    }

    fn read_rom(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.read(path)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = String::from_utf8_lossy(bytes).replace(['/', '\\'], "");
    for path in ["absent/m.tsv".into(), format!("absent/{name}.gb")] {
        let _ = discover(Path::new(&path), None, &Everywhere(bytes));
    }
});
