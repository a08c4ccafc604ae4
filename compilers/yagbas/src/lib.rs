//! The Yagbas compiler for the Game Boy.
