pub(crate) fn optimize(_: &mut crate::link::Image) {}
