//! Balanced-ternary words and SBTCVM's file formats.
