//! The standard modules that Lean and Dactl both have.

use contractum_kernel::Builtin::{self, *};

use crate::Language;

/// A module that is built into the binary.
pub struct StandardModule {
    /// What `IMPORTS` calls it.
    pub name: &'static str,
    /// The builtins that it exports.
    pub builtins: &'static [Builtin],
    /// Its rules, as a Dactl module. Lean reads them without their markings.
    pub source: Option<&'static str>,
}

/// The standard modules of Dactl alone, so that Lean can refuse them by name.
pub(crate) const DACTL_ONLY: [&str; 5] = ["Vectors", "Exact", "IO", NOTIFY_ONCE, NO_DEADLOCK];

/// The module that exports nothing. To import it by name is to declare
/// [`notifies_once`](contractum_kernel::Declarations::notifies_once).
pub const NOTIFY_ONCE: &str = "NotifyOnce";

/// Another such module, which declares
/// [`deadlock_fails`](contractum_kernel::Declarations::deadlock_fails).
pub const NO_DEADLOCK: &str = "NoDeadlock";

/// The module that lets Lean fail. Even a bare file must import it, and is else free to use the name.
pub(crate) const ABORTING: StandardModule =
    StandardModule { name: "Aborting", builtins: &[Abort], source: None };

const COMMON: &[StandardModule] = &[
    StandardModule {
        name: "Arithmetic",
        builtins: &[
            IAdd, ISub, IMul, IDiv, IMod, INeg, IAbs, IEq, INe, ILt, ILe, IGt, IGe, IAnd, IOr,
            IXor, INot, IShl, IShr, RAdd, RSub, RMul, RDiv, RMod, RNeg, RAbs, RSqrt, REq, RNe, RLt,
            RLe, RGt, RGe, RPow, RLn, RLog10, RExp, RSin, RCos, RTan, RAsin, RAcos, RAtan, RSinh,
            RCosh, RTanh, RAsinh, RAcosh, RAtanh, RFloor, RRound, IToR, RToI, CToI, IToC,
        ],
        source: None,
    },
    StandardModule { name: "Logic", builtins: &[And, Or, Xor, Not, If], source: None },
    StandardModule { name: "Lists", builtins: &[], source: Some(include_str!("Lists.dactl")) },
    StandardModule {
        name: "Strings",
        builtins: &[SCat, SLen, SAt, SSub, SEq, SLt, CToS, IToS, RToS, SToI, SToR],
        source: None,
    },
];

impl Language {
    pub(crate) fn standard_modules(&self) -> impl Iterator<Item = &StandardModule> {
        COMMON.iter().chain(self.modules)
    }

    pub(crate) fn has(&self, builtin: Builtin) -> bool {
        self.standard_modules().any(|module| module.builtins.contains(&builtin))
    }

    /// What the standard modules export beside their builtins.
    pub(crate) fn standard_names(&self) -> impl Iterator<Item = &'static str> {
        let lines = self.standard_modules().filter_map(|module| module.source).flat_map(str::lines);
        let lists = lines
            .filter_map(|line| line.split_once("PUBLIC CREATABLE"))
            .flat_map(|pair| pair.1.split(';'));
        lists.map(str::trim).filter(|name| !name.is_empty() && !name.contains(' '))
    }
}
