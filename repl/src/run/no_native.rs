//! What stands for the native engines in a build without them.

use contractum_dialect::Reducer;
use contractum_kernel::Graph;

use super::Run;
use crate::Error;

pub(crate) const REDUCER: Option<Reducer> = None;

pub(super) enum Compiled {}

impl Run<'_> {
    pub(super) fn run_briefly(&mut self, _: bool) -> Option<Result<(), Error>> {
        None
    }

    pub(super) fn compile(&mut self) -> Result<Compiled, String> {
        Err("this build has no native engine".to_owned())
    }

    pub(super) fn run_natively(
        &mut self,
        engine: &mut Compiled,
        _: usize,
    ) -> Result<Option<Graph>, Error> {
        match *engine {}
    }
}
