//! The balanced-ternary SBTCVM machine.
