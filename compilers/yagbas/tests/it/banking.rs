//! Programs that grow past 32 KiB.
