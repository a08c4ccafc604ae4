//! Hash tables for the compiler's own small keys: quick, and the same on every run.

pub(crate) type Map<K, V> = rustc_hash::FxHashMap<K, V>;
pub(crate) type Set<K> = rustc_hash::FxHashSet<K>;
