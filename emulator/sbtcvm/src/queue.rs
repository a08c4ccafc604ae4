//! The queues behind buffers, pipes, the keyboard and the disk shell.

use std::collections::VecDeque;

use tritboy_ternary::Word;

use crate::archive::{Reader, StateError, Writer};

/// Upstream's queues grow until the host runs out of memory. Ours drop what is written past this.
pub(crate) const QUEUE_LIMIT: usize = 1 << 20;

/// A double-ended queue of words, which reads 0 when it is empty.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Queue(VecDeque<Word>);

impl Queue {
    pub(crate) fn push_head(&mut self, word: Word) {
        if self.0.len() < QUEUE_LIMIT {
            self.0.push_front(word);
        }
    }

    pub(crate) fn push_tail(&mut self, word: Word) {
        if self.0.len() < QUEUE_LIMIT {
            self.0.push_back(word);
        }
    }

    pub(crate) fn pop_head(&mut self) -> Word {
        self.0.pop_front().unwrap_or_default()
    }

    pub(crate) fn pop_tail(&mut self) -> Word {
        self.0.pop_back().unwrap_or_default()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.words(self.0.iter().copied());
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        Ok(Self(input.words(QUEUE_LIMIT)?.into()))
    }
}
