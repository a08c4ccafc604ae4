//! Runs Game Boy test ROMs and reports the results.
