//! Data in switchable banks.

use crate::calls::{Bodies, CallGraph};
use crate::hir::{FunctionId, Program};

pub(crate) struct Plan {
    pub(crate) far: Vec<bool>,
    pub(crate) pinned: Vec<FunctionId>,
}

pub(crate) fn spread(program: &Program, _graph: &CallGraph, _bodies: &mut Bodies) -> Plan {
    Plan {
        far: vec![false; program.statics.len()],
        pinned: Vec::new(),
    }
}
