//! The site of each call, which goes by way of Cranelift's source locations.
//!
//! For a profile, code polls wherever it passes from one of the user's functions to another. A sample is
//! taken at a poll, and so stands for the function that has just been running.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, SourceLoc};

use super::function::Emitter;
use super::writer::Writer;
use crate::middle::Site;

/// The bit for a call whose result goes straight to the update of a thunk.
const UPDATES: u32 = 1;

/// The site of a call, and whether it is such a one.
pub(super) fn decode(location: SourceLoc) -> (Site, bool) {
    let bits = if location.is_default() { 0 } else { location.bits() };
    (Site(bits >> 1), bits & UPDATES != 0)
}

impl Writer<'_> {
    pub(super) fn set_site(&mut self, site: Site) {
        self.cursor.set_srcloc(SourceLoc::new(site.0 << 1));
    }

    /// Lets the callee return an unevaluated thunk, because its result goes straight to `finish`.
    pub(super) fn mark_update(&mut self, call: ir::Inst, site: Site) {
        self.cursor.func.set_srcloc(call, SourceLoc::new(site.0 << 1 | UPDATES));
    }
}

impl Emitter<'_> {
    /// What has no site of its own counts as a part of what came before.
    pub(super) fn meet(&mut self, site: Site) {
        self.pass_to(if site == Site::NONE { self.frame.site } else { site });
    }

    pub(super) fn pass_to(&mut self, site: Site) {
        if self.writer.module.sites.profiles && site != self.frame.site {
            self.writer.set_site(self.frame.site);
            self.writer.check_stack();
        }
        self.frame.site = site;
        self.writer.set_site(site);
    }
}
