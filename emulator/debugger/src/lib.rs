//! A source-level debugger for the Game Boy and SBTCVM.
