//! The programs in `errors/` are refused, with the messages in `snapshots/`.

use tritboy_source::MemoryLoader;

use crate::harness::{cases, try_build};

pub(crate) const FILES: [&str; 6] = ["tokens", "syntax", "names", "types", "register", "space"];

#[test]
fn each_error_has_its_line_a_marker_and_a_hint() {
    for file in FILES {
        let mut report = String::new();
        for (title, source) in cases(&format!("errors/{file}")) {
            let Err(errors) = try_build(&source, &MemoryLoader::new(), true) else {
                panic!("{file}: \"{title}\" compiles");
            };
            report += &format!("## {title}\n{errors}\n");
        }
        insta::assert_snapshot!(file, report);
    }
}
