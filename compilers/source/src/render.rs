//! Draws diagnostics for a terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Diagnostic, Label, Severity, Sources, Span};

const MAX_DIAGNOSTICS: usize = 50;
const MAX_LABELS: usize = 10;
const MAX_MESSAGE_CHARS: usize = 600;
/// Past these, a label is shown as `FILE:LINE` alone.
const MAX_LINE_BYTES: usize = 4096;
const MAX_EXCERPT_BYTES: usize = 1 << 20;

/// Draws diagnostics, each with `FILE:LINE` and the source line, in ANSI colours if `colour`.
///
/// At most 50 are drawn, errors in preference to warnings, and the rest are counted.
pub fn render(sources: &Sources, diagnostics: &[Diagnostic], colour: bool) -> String {
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    let errors = diagnostics.iter().filter(|d| d.is_error()).count();
    let mut room_for_warnings = MAX_DIAGNOSTICS.saturating_sub(errors);
    let shown = diagnostics.iter().filter(|diagnostic| {
        let fits = diagnostic.is_error() || room_for_warnings > 0;
        room_for_warnings -= usize::from(fits && !diagnostic.is_error());
        fits
    });
    let mut drawn: Vec<String> = shown
        .take(MAX_DIAGNOSTICS)
        .map(|diagnostic| renderer.render(&[group(sources, diagnostic)]) + "\n")
        .collect();
    if diagnostics.len() > drawn.len() {
        drawn.push(format!(
            "... and {} more\n",
            diagnostics.len() - drawn.len()
        ));
    }
    drawn.join("\n")
}

fn group<'a>(sources: &'a Sources, diagnostic: &Diagnostic) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(shorten(&diagnostic.message)));
    let labels = &diagnostic.labels[..diagnostic.labels.len().min(MAX_LABELS)];
    for (index, labels) in labels
        .chunk_by(|a, b| a.span.file == b.span.file)
        .enumerate()
    {
        group = match excerpt(sources, labels) {
            Some(excerpt) => annotate(group, sources, excerpt, labels, index == 0),
            None => labels
                .iter()
                .fold(group, |group, label| cite(group, sources, label)),
        };
    }
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| Level::NOTE.message(shorten(note)));
    let hints = diagnostic
        .hints
        .iter()
        .map(|hint| Level::HELP.message(shorten(hint)));
    group.elements(notes.chain(hints))
}

/// The whole lines that cover `labels`, if they are fit to show.
fn excerpt(sources: &Sources, labels: &[Label]) -> Option<Span> {
    let covered = labels.iter().map(|label| label.span).reduce(Span::to)?;
    let line_at = |start| sources.line_span(covered.file, sources.line(Span { start, ..covered }));
    let lines = line_at(covered.start)?.to(line_at(covered.end)?);
    let text = sources.slice(lines);
    let fit = (1..=MAX_EXCERPT_BYTES).contains(&text.len())
        && text.lines().all(|line| line.len() <= MAX_LINE_BYTES)
        && labels
            .iter()
            .all(|label| sources.text(lines.file).get(label.span.range()).is_some());
    fit.then_some(lines)
}

fn annotate<'a>(
    group: Group<'a>,
    sources: &'a Sources,
    excerpt: Span,
    labels: &[Label],
    holds_the_fault: bool,
) -> Group<'a> {
    let annotations = labels.iter().enumerate().map(|(index, label)| {
        let kind = if holds_the_fault && index == 0 {
            AnnotationKind::Primary
        } else {
            AnnotationKind::Context
        };
        let offset = |at: u32| (at.min(excerpt.end) - excerpt.start) as usize;
        kind.span(offset(label.span.start)..offset(label.span.end))
            .label((!label.message.is_empty()).then(|| shorten(&label.message)))
    });
    group.element(
        Snippet::source(sources.slice(excerpt))
            .path(sources.name(excerpt.file))
            .line_start(sources.line(excerpt))
            .annotations(annotations),
    )
}

fn cite<'a>(group: Group<'a>, sources: &'a Sources, label: &Label) -> Group<'a> {
    let origin = Origin::path(sources.name(label.span.file)).line(sources.line(label.span));
    let message = (!label.message.is_empty()).then(|| Level::NOTE.message(shorten(&label.message)));
    group.element(origin).elements(message)
}

/// Messages quote the user's text, which may be huge or hold terminal escapes.
fn shorten(message: &str) -> String {
    let visible = |c: char| {
        if c.is_control() && c != '\n' {
            '\u{FFFD}'
        } else {
            c
        }
    };
    let mut characters = message.chars().map(visible);
    let mut short: String = characters.by_ref().take(MAX_MESSAGE_CHARS).collect();
    if characters.next().is_some() {
        short.push_str("...");
    }
    short
}
