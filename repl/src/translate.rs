//! A program as the text of another dialect.

use contractum_dialect::{Description, Diagnostic, Order, Rules};
use contractum_kernel::MarkingPolicy;
use contractum_kernel::marking::Lazy;
use contractum_kernel::transform::System;

use crate::dialects::Destination;
use crate::load::{Extent, MARKED_ALREADY};
use crate::{Error, Input, Options, Program, Target};

/// A text, and unless it was compiled straight to its dialect, the system that it spells.
pub(crate) struct Translation {
    pub(crate) text: String,
    pub(crate) system: Option<System>,
}

impl Program {
    /// The text of a program that runs by itself and gives the same results. An unmarked program that
    /// goes to a marked dialect gets the markings of `policy`, or else lazy ones.
    pub fn translate(
        &self,
        target: Target,
        policy: Option<&dyn MarkingPolicy>,
        options: &Options,
    ) -> Result<String, Error> {
        Ok(self.translate_with_warning(target, policy, options)?.0)
    }

    /// The same, with a warning if rules have been left out.
    pub fn translate_with_warning(
        &self,
        target: Target,
        policy: Option<&dyn MarkingPolicy>,
        options: &Options,
    ) -> Result<(String, Option<String>), Error> {
        let to =
            options.dialects.destination(target.name()).map_err(|error| options.refused(error))?;
        let attempt = |extent| {
            let plain = self.plain(extent, options)?;
            plain.as_ref().unwrap_or(self).translation(to, policy, extent, options)
        };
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
        to: Destination,
        policy: Option<&dyn MarkingPolicy>,
        extent: Extent,
        options: &Options,
    ) -> Result<Translation, Error> {
        let target = to.description;
        let own = self.loaded.interpreted.as_ref().filter(|own| own.target == target.name);
        if let Some(interpreted) = own.filter(|_| policy.is_none()) {
            return Ok(Translation { text: (interpreted.text)(), system: None });
        }
        if let Some(obstacle) = self.obstacle(target, policy.is_some(), options) {
            return Err(options.refusal(obstacle));
        }
        if let Rules::Compiled { dialect, text } = &self.loaded.rules {
            if target.name == *dialect {
                return Ok(Translation { text: text(), system: None });
            }
            let compiled = Program::load(Input::text(dialect, text()).goal_optional(), options)?;
            return Ok(Translation {
                system: None,
                ..compiled.translation(to, None, Extent::Reached, options)?
            });
        }
        let translate = || {
            let mut system =
                self.system(if self.loaded.goals.is_empty() { Extent::Written } else { extent })?;
            if self.loaded.order != Order::Markings {
                system.replace_vectors()?;
                system.drop_needless_evaluations()?;
                if target.is_marked {
                    system.mark(policy.unwrap_or(&Lazy))?;
                }
            }
            let text = to.writer.write_program(&mut system)?;
            Ok(Translation { text, system: Some(system) })
        };
        let task = format!("translate to {}", target.title);
        translate().map_err(|refusal| self.cannot(&task, refusal, options))
    }

    /// What stands in the way of a translation, whatever the rules are.
    fn obstacle(&self, target: Description, has_policy: bool, options: &Options) -> Option<String> {
        let marked =
            options.dialects.targets().find(|own| own.is_marked).map_or("", |own| own.title);
        let cannot = |why: &str| format!("cannot translate to {}: {why}", target.title);
        Some(match self.loaded.order {
            _ if self.loaded.is_interpreted() => cannot(&format!(
                "a program in {} is a term, and has no rules of its own",
                self.dialect.title()
            )),
            Order::Markings if !target.is_marked => {
                cannot(&format!("the program needs its markings, which only {marked} has"))
            }
            Order::Markings if has_policy => MARKED_ALREADY.to_owned(),
            _ if has_policy && !target.is_marked => {
                format!("`--marking` gives {marked}, and not {}", target.title)
            }
            _ => return None,
        })
    }
}
