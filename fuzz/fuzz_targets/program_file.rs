//! The input as a file that the user names: packed or not, a ROM or text in any encoding.

#![no_main]
#![allow(
    dead_code,
    unused_imports,
    reason = "the command's modules are included whole"
)]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/files/mod.rs"]
mod files;
#[path = "../../src/output.rs"]
mod output;

use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["a.gb", "a.zip", "a.yag.gz"] {
        let path = FOLDER.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        let _ = files::load(&path, None);
    }
    if let Ok(text) = tritboy_source::decode(bytes) {
        assert!(!text.as_str().contains('\r'));
    }
});
