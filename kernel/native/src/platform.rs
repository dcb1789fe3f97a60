//! What is specific to a processor or a system. The marked engine also assumes the memory order of x86-64.

use std::ops::Range;

use cranelift_codegen::binemit::Reloc;

/// Elsewhere programs run on the stepper. Addresses must fit the 48 bits of a word's payload.
pub(crate) const IS_SUPPORTED: bool = cfg!(all(target_arch = "x86_64", unix));

/// The bytes that [`jump`] may take.
pub(crate) const JUMP_BYTES: usize = 8;

/// Where a frame keeps its caller's frame pointer and its return address, in words above its own.
pub(crate) const CALLER_FRAME: usize = 0;
pub(crate) const RETURN_ADDRESS: usize = 1;

/// Patches the reference at offset `at` to lead to offset `target`, if it is of a known kind.
pub(crate) fn relocate(code: &mut [u8], at: usize, kind: Reloc, target: i64) -> Option<()> {
    let (Reloc::X86CallPCRel4 | Reloc::X86PCRel4) = kind else { return None };
    let distance = i32::try_from(target - at as i64).ok()?;
    code[at..at + 4].copy_from_slice(&distance.to_le_bytes());
    Some(())
}

/// The instruction for offset `at` that jumps to offset `target`, and changes no register.
pub(crate) fn jump(at: usize, target: usize) -> [u8; JUMP_BYTES] {
    const JMP: u8 = 0xE9;
    const TRAP: u8 = 0xCC;
    let [a, b, c, d] = ((target as i64 - (at as i64 + 5)) as i32).to_le_bytes();
    [JMP, a, b, c, d, TRAP, TRAP, TRAP]
}

pub(crate) const LARGE_PAGE_BYTES: u64 = 2 << 20;

/// Asks for large pages, with which a growing heap or stack spends far less time in the system.
pub(crate) fn prefer_large_pages(memory: Range<usize>) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes neither the contents nor the protection of any memory.
    unsafe {
        libc::madvise(
            std::ptr::with_exposed_provenance_mut(memory.start),
            memory.len(),
            libc::MADV_HUGEPAGE,
        );
    }
    let _ = memory;
}

/// Starts to bring an address into the cache. It need not be a valid one.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 has the instruction.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    let _ = address;
}
