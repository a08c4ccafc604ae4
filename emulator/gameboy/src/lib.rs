//! A cycle-accurate Game Boy core.
