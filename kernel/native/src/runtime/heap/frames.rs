//! Finding the words on the stack, without looking at a deep stack again and again.
//!
//! What deep frames point to is promoted, so they need no second look until they run again. To know
//! that they have not, the collector replaces some of their return addresses by stack watermarks. One
//! that is still on the stack has not been returned to, so nothing below it has changed.

use crate::platform::{CALLER_FRAME, RETURN_ADDRESS};
use crate::runtime::Header;
use crate::runtime::code::Code;
use crate::word::Word;

/// How much of the stack is looked at again.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// This many frames at the top are scanned every time, and what they point to may stay young.
    shallow: usize,
    watermark_interval: usize,
}

impl Reach {
    pub(super) const USUAL: Reach = Reach { shallow: 4096, watermark_interval: 256 };
    /// For collecting at every allocation, which then tries the watermarks on small programs too.
    pub(super) const SHORT: Reach = Reach { shallow: 6, watermark_interval: 2 };
}

/// The frames of compiled code from the top down, each with the place of the address at which it goes on.
///
/// # Safety
///
/// The frames that the header records must be live for as long as this is used.
pub(in crate::runtime) unsafe fn frames(
    header: *const Header,
) -> impl Iterator<Item = (*mut usize, *mut usize)> {
    // SAFETY: by the caller's promise, each frame up to the first holds its caller's frame pointer and a
    // return address.
    unsafe {
        let (mut callee, first) = ((*header).last_frame, (*header).first_frame);
        std::iter::from_fn(move || {
            let own = Some(callee).filter(|&own| own != first)?;
            callee = std::ptr::with_exposed_provenance_mut(*own.add(CALLER_FRAME));
            Some((callee, own.add(RETURN_ADDRESS)))
        })
    }
}

/// Calls `visit` with each root, and whether it must be promoted. Those that must come first.
/// Unless `all`, frames that have not changed since the last collection are left out.
///
/// # Safety
///
/// The frames that the header records must be live frames of `code`.
pub(super) unsafe fn for_each_root(
    header: *const Header,
    code: &Code,
    all: bool,
    reach: Reach,
    mut visit: impl FnMut(*mut Word, bool),
) {
    // SAFETY: by the caller's promise, each return address is in `code`, whose call site gives the roots.
    unsafe {
        let mut shallow = Vec::new();
        let mut is_deep = false;

        for (depth, (frame, return_address)) in frames(header).enumerate() {
            let return_address = &mut *return_address;
            let site = code.find(*return_address);
            let is_unchanged = *return_address == site.watermark;
            if is_unchanged && !all {
                break;
            }
            is_deep |= is_unchanged || depth >= reach.shallow;
            let roots =
                site.roots.iter().map(|&below| frame.byte_sub(below as usize).cast::<Word>());
            if is_deep {
                roots.for_each(|root| visit(root, true));
                if depth % reach.watermark_interval == 0 {
                    *return_address = site.watermark;
                }
            } else {
                shallow.extend(roots);
            }
        }
        shallow.into_iter().for_each(|root| visit(root, false));
    }
}
