//! The Dactl modules that compiled clauses use.

pub(crate) const GOALS: &str = include_str!("../support/Goals.dactl");
pub(crate) const METACALL: &str = include_str!("../support/metacall.dactl");
pub(crate) const WRITING: &str = include_str!("../support/Writing.dactl");
pub(crate) const WRAPPING: &str = include_str!("../support/Wrapping.dactl");
