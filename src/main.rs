//! The `tritboy` command.

fn main() {}
