//! Free memory, handed out first fit.

use std::ops::Range;

use tritboy_source::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub(crate) struct Space {
    gaps: Vec<Range<usize>>,
}

/// What an item asks of its address.
#[derive(Clone, Copy)]
pub(crate) struct Fit {
    pub(crate) align: usize,
    /// It should not cross a multiple of 256, so that indexing it takes one byte of arithmetic.
    pub(crate) in_page: bool,
}

impl Fit {
    pub(crate) const ANYWHERE: Self = Self {
        align: 1,
        in_page: false,
    };
}

impl Space {
    pub(crate) fn new(range: Range<usize>) -> Self {
        Self { gaps: vec![range] }
    }

    pub(crate) fn take(&mut self, size: usize, fit: Fit) -> Option<u16> {
        let start_in = |gap: &Range<usize>| {
            let start = gap.start.next_multiple_of(fit.align);
            let crosses = fit.in_page && size <= 256 && start % 256 + size > 256;
            Some(if crosses {
                start.next_multiple_of(256)
            } else {
                start
            })
            .filter(|start| start + size <= gap.end)
        };
        let (index, start) = self
            .gaps
            .iter()
            .enumerate()
            .find_map(|(index, gap)| Some((index, start_in(gap)?)))?;
        let gap = self.gaps[index].clone();
        let is_last = index + 1 == self.gaps.len();
        let (before, after) = (gap.start..start, start + size..gap.end);
        self.gaps.splice(
            index..=index,
            [
                (!before.is_empty()).then_some(before),
                (is_last || !after.is_empty()).then_some(after),
            ]
            .into_iter()
            .flatten(),
        );
        Some(start as u16)
    }

    /// What is left after everything handed out.
    pub(crate) fn rest(&self) -> Range<usize> {
        self.gaps.last().cloned().unwrap_or_default()
    }
}

/// Something that takes up memory, for the message when there is too little.
pub(crate) struct Tenant {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) size: usize,
}

pub(crate) fn full(
    memory: &str,
    excess: usize,
    mut tenants: Vec<Tenant>,
    hint: &str,
) -> Diagnostic {
    const NAMED: usize = 4;
    tenants.sort_by_key(|tenant| (std::cmp::Reverse(tenant.size), tenant.span));
    tenants.truncate(NAMED);
    let bytes = |count: usize| format!("{count} byte{}", if count == 1 { "" } else { "s" });
    let names: Vec<String> = tenants
        .iter()
        .map(|tenant| format!("`{}` ({})", tenant.name, bytes(tenant.size)))
        .collect();
    let error = Diagnostic::error(format!("{memory} is full: it is over by {}", bytes(excess)));
    let error = tenants.iter().fold(error, |error, tenant| {
        error.label(tenant.span, bytes(tenant.size))
    });
    error
        .note(format!("the largest items are {}", names.join(", ")))
        .hint(hint)
}
