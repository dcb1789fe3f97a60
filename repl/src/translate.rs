//! A program as the text of another dialect.

use clap::ValueEnum;
use contractum_dactl::monstr;
use contractum_dialect::{Control, Diagnostic, Dialect};
use contractum_kernel::MarkingPolicy;
use contractum_kernel::marking::{Eager, Lazy};
use contractum_kernel::transform::System;

use crate::derive::{Extent, MARKED_ALREADY};
use crate::{Error, Input, Options, Program};

/// What a program can be translated to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Target {
    /// Lean
    Lean,
    /// Dactl. An unmarked program is marked first
    Dactl,
    /// Dactl that keeps to the restrictions of MONSTR
    Monstr,
    /// Clean, for a first-order program
    Clean,
    /// GENS, for a first-order program, which is then evaluated eagerly
    Gens,
    /// PARLOG, for a first-order program, which is then evaluated eagerly
    Parlog,
    /// REC, for a first-order program without data values
    Rec,
}

/// The marking policies that are built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Marking {
    /// All the arguments of a call first, side by side
    Eager,
    /// A call when it is needed, and the arguments that it is sure to need side by side
    Lazy,
}

impl Marking {
    /// The policy of this name.
    pub(crate) fn policy(self) -> &'static dyn MarkingPolicy {
        match self {
            Marking::Eager => &Eager,
            Marking::Lazy => &Lazy,
        }
    }
}

impl Target {
    /// The name of the dialect that reads it.
    pub fn dialect(self) -> &'static str {
        self.writer().name()
    }

    pub(crate) fn writer(self) -> &'static dyn Dialect {
        match self {
            Target::Lean => &contractum_lean::Lean,
            Target::Dactl | Target::Monstr => &contractum_dactl::Dactl,
            Target::Clean => &contractum_clean::Clean,
            Target::Gens => &contractum_gens::Gens,
            Target::Parlog => &contractum_parlog::Language::Parlog,
            Target::Rec => &contractum_rec::Rec,
        }
    }

    fn title(self) -> &'static str {
        match self {
            Target::Lean => "Lean",
            Target::Dactl => "Dactl",
            Target::Monstr => "MONSTR",
            Target::Clean => "Clean",
            Target::Gens => "GENS",
            Target::Parlog => "PARLOG",
            Target::Rec => "REC",
        }
    }

    pub(crate) fn is_marked(self) -> bool {
        matches!(self, Target::Dactl | Target::Monstr)
    }
}

/// A text, and unless it was compiled straight to Dactl, the system that it spells.
pub(crate) struct Translation {
    pub(crate) text: String,
    pub(crate) system: Option<System>,
}

impl Program {
    /// The text of a program that runs by itself and gives the same results. An unmarked program that
    /// goes to Dactl gets the markings of `policy`, or else lazy ones.
    pub fn translate(
        &self,
        target: Target,
        policy: Option<&dyn MarkingPolicy>,
        options: &Options,
    ) -> Result<String, Error> {
        Ok(self.translate_with_warning(target, policy, options)?.0)
    }

    /// The same, with a warning if rules have been left out.
    pub(crate) fn translate_with_warning(
        &self,
        target: Target,
        policy: Option<&dyn MarkingPolicy>,
        options: &Options,
    ) -> Result<(String, Option<String>), Error> {
        let attempt = |extent| self.translation(target, policy, extent, options);
        // A rule that no goal leads to is no reason to refuse.
        let obstacle = match attempt(Extent::Written) {
            Ok(whole) => return Ok((whole.text, None)),
            Err(obstacle) => obstacle,
        };
        let warning = Diagnostic::warning("the rules that no goal leads to are left out");
        let warning = self.reporter(options).render(&[warning.help("with them it would end so:")]);
        Ok((attempt(Extent::Reached)?.text, Some(format!("{warning}\n{obstacle}"))))
    }

    pub(crate) fn translation(
        &self,
        target: Target,
        policy: Option<&dyn MarkingPolicy>,
        extent: Extent,
        options: &Options,
    ) -> Result<Translation, Error> {
        if let Some(obstacle) = self.obstacle(target, policy.is_some()) {
            return Err(options.refusal(obstacle));
        }
        if let Some(compile) = &self.loaded.as_dactl {
            let text = match target {
                Target::Monstr => {
                    Program::load(Input::text("dactl", compile()).goal_optional(), options)?
                        .translation(target, None, Extent::Reached, options)?
                        .text
                }
                _ => compile(),
            };
            return Ok(Translation { text, system: None });
        }
        let translate = || {
            let mut system =
                self.system(if self.loaded.goals.is_empty() { Extent::Written } else { extent })?;
            if target.is_marked() && self.loaded.control != Control::Markings {
                system.copy_before_updates()?;
                system.mark(policy.unwrap_or(&Lazy))?;
            }
            if target == Target::Monstr {
                monstr::transform(&mut system)?;
            }
            let text = target
                .writer()
                .write_program(&mut system)
                .expect("every target writes programs")?;
            Ok(Translation { text, system: Some(system) })
        };
        let task = format!("translate to {}", target.title());
        translate().map_err(|refusal| self.cannot(&task, refusal, options))
    }

    /// What stands in the way of a translation, whatever the rules are.
    fn obstacle(&self, target: Target, has_policy: bool) -> Option<String> {
        let cannot = |why| format!("cannot translate to {}: {why}", target.title());
        Some(match self.loaded.control {
            Control::Machine => cannot("a program in GENS is a term, and has no rules of its own"),
            Control::Markings if !target.is_marked() => {
                cannot("the program needs its markings, which only Dactl has")
            }
            Control::Markings if has_policy => MARKED_ALREADY.to_owned(),
            _ if has_policy && !target.is_marked() => {
                format!("`--marking` gives Dactl, and not {}", target.title())
            }
            _ => return None,
        })
    }
}
