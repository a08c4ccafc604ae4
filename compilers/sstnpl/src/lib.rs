//! The SSTNPL compiler and the SBTCVM assembler.
