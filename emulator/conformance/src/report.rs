//! Outcomes as a table, JSON, JUnit XML and a web page.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::Outcome;

struct Suite<'a> {
    name: &'a str,
    outcomes: Vec<&'a Outcome>,
}

impl Suite<'_> {
    fn failed(&self) -> usize {
        self.outcomes.iter().filter(|o| o.failure.is_some()).count()
    }

    /// Passed, failed and all.
    fn counts(&self) -> [usize; 3] {
        let (failed, all) = (self.failed(), self.outcomes.len());
        [all - failed, failed, all]
    }
}

fn suites(outcomes: &[Outcome]) -> Vec<Suite<'_>> {
    let mut suites: Vec<Suite<'_>> = Vec::new();
    for outcome in outcomes {
        let name = outcome.test.suite.as_str();
        match suites.iter_mut().rfind(|suite| suite.name == name) {
            Some(suite) => suite.outcomes.push(outcome),
            None => suites.push(Suite {
                name,
                outcomes: vec![outcome],
            }),
        }
    }
    suites
}

fn whole(outcomes: &[Outcome]) -> Suite<'_> {
    Suite {
        name: "all",
        outcomes: outcomes.iter().collect(),
    }
}

/// `SUITE/NAME: REASON` for a failure, with the other emulators that pass.
pub fn failure_line(outcome: &Outcome) -> Option<String> {
    let line = format!(
        "{}: {}",
        outcome.test.id(),
        outcome.failure.as_ref()?.reason
    );
    Some(match outcome.test.passed_by.as_deref() {
        None => line,
        Some("-") => format!("{line} [passed by none]"),
        Some(peers) => format!("{line} [passed by {peers}]"),
    })
}

/// A row of counts per suite, and their sum.
pub fn table(outcomes: &[Outcome]) -> String {
    let mut rows = suites(outcomes);
    rows.push(whole(outcomes));
    let width = (rows.iter().map(|row| row.name.chars().count())).fold("suite".len(), usize::max);
    let mut text = format!("{:width$}  passed  failed   tests\n", "suite");
    for row in rows {
        let [passed, failed, all] = row.counts();
        text += &format!("{:width$}  {passed:6}  {failed:6}  {all:6}\n", row.name);
    }
    text
}

/// `{"passed", "failed", "tests": [{"suite", "name", "passed", ...}]}`.
pub fn json(outcomes: &[Outcome]) -> String {
    let describe = |outcome: &Outcome| {
        let test = &outcome.test;
        json!({
            "suite": test.suite,
            "name": test.name,
            "passed": outcome.failure.is_none(),
            "reason": outcome.failure.as_ref().map(|failure| &failure.reason),
            "rom": test.rom.to_string_lossy(),
            "model": test.model.map(|model| model.name()),
            "passed_by": test.passed_by,
            "time": outcome.time.as_secs_f64(),
        })
    };
    let [passed, failed, _] = whole(outcomes).counts();
    let tests: Vec<_> = outcomes.iter().map(describe).collect();
    let report = json!({"passed": passed, "failed": failed, "tests": tests});
    format!("{report:#}\n")
}

/// JUnit XML, with a `testsuite` per suite.
pub fn junit(outcomes: &[Outcome]) -> String {
    let attributes = |suite: &Suite<'_>| {
        let [_, failed, all] = suite.counts();
        let time: f64 = suite.outcomes.iter().map(|o| o.time.as_secs_f64()).sum();
        let name = escape(suite.name);
        format!(r#"name="{name}" tests="{all}" failures="{failed}" errors="0" time="{time:.3}""#)
    };
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites {}>\n", attributes(&whole(outcomes)));
    for suite in suites(outcomes) {
        xml += &format!("  <testsuite {}>\n", attributes(&suite));
        for outcome in &suite.outcomes {
            xml += &format!(
                r#"    <testcase classname="{}" name="{}" time="{:.3}""#,
                escape(suite.name),
                escape(&outcome.test.name),
                outcome.time.as_secs_f64()
            );
            xml += &match &outcome.failure {
                None => "/>\n".to_owned(),
                Some(failure) => {
                    let message = escape(&failure.reason);
                    format!("><failure message=\"{message}\"/></testcase>\n")
                }
            };
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

const PAGE_HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>Tritboy test report</title>
<style>
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif }
body { max-width: 66rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse }
th, td { padding: .2rem 1rem; text-align: right; border-bottom: 1px solid #8884 }
th:first-child, td:first-child { text-align: left }
h3 { margin: 1.5rem 0 0; font: bold 1rem ui-monospace, monospace; overflow-wrap: anywhere }
p { margin: .2rem 0; color: #d33 }
figure { display: inline-block; margin: .3rem 1rem 0 0 }
img { width: 320px; height: 288px; image-rendering: pixelated; border: 1px solid #888 }
</style>
<h1>Tritboy test report</h1>
<table>
<tr><th>Suite<th>Passed<th>Failed<th>Tests
"#;

/// One page that needs no other file: the table, then each failure with its pictures.
pub fn html(outcomes: &[Outcome]) -> String {
    let suites = suites(outcomes);
    let mut page = String::from(PAGE_HEAD);
    for (index, suite) in suites.iter().enumerate() {
        let ([passed, failed, all], name) = (suite.counts(), escape(suite.name));
        page += &format!(
            "<tr><td><a href=\"#suite{index}\">{name}</a><td>{passed}<td>{failed}<td>{all}\n"
        );
    }
    let [passed, failed, all] = whole(outcomes).counts();
    page += &format!("<tr><th>All<th>{passed}<th>{failed}<th>{all}\n</table>\n");
    for (index, suite) in suites.iter().enumerate() {
        page += &format!("<h2 id=\"suite{index}\">{}</h2>\n", escape(suite.name));
        let mut passes = String::new();
        for outcome in &suite.outcomes {
            let name = escape(&outcome.test.name);
            let Some(failure) = &outcome.failure else {
                passes += &format!("<li>{name}\n");
                continue;
            };
            page += &format!("<h3>{name}</h3>\n<p>{}</p>\n", escape(&failure.reason));
            for (role, png) in failure.pictures() {
                page += &format!(
                    "<figure><img alt=\"{role}\" src=\"data:image/png;base64,{}\">\
                     <figcaption>{role}</figcaption></figure>\n",
                    BASE64_STANDARD.encode(png)
                );
            }
        }
        let [passed, ..] = suite.counts();
        page +=
            &format!("<details><summary>{passed} passed</summary><ul>{passes}</ul></details>\n");
    }
    page + "</html>\n"
}

/// Text that stays text in HTML and XML, which has no way to write most control characters.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            '\0'..='\x1F' | '\u{FFFE}' | '\u{FFFF}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
