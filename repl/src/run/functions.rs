//! Which of the user's functions a place lies in.

use contractum_dialect::Rules;
use contractum_kernel::{Origin, Span};

use crate::Program;

/// The stretches of text that belong to each function, in order. Those of a local one interrupt them.
pub(super) struct Functions<'p>(Vec<(Span, &'p str)>);

impl<'p> Functions<'p> {
    pub(super) fn of(owner: &'p Program) -> Functions<'p> {
        let (loaded, program) = (&owner.loaded, &owner.loaded.program);
        let mut written =
            Vec::from_iter(loaded.functions.iter().map(|(span, name)| (*span, name.as_str())));
        if written.is_empty() && matches!(loaded.rules, Rules::Written) {
            for symbol in program.symbols() {
                let rules = program.rules_of(symbol).iter().map(|&rule| &program[rule]);
                let own = rules.filter(|rule| owner.is_users(rule));
                written.extend(own.map(|rule| (rule.span, program[symbol].name.as_str())));
            }
        }
        Functions::flattened(written)
    }

    fn flattened(mut written: Vec<(Span, &'p str)>) -> Functions<'p> {
        written.sort_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));
        let (mut stretches, mut open, mut reached) = (Vec::new(), Vec::<(Span, &str)>::new(), 0);
        for (span, name) in written.into_iter().chain([(Origin(u32::MAX).span(), "")]) {
            while let Some(&(outer, name)) = open.last() {
                let end = outer.end.min(span.start);
                stretches.extend((reached < end).then_some((Span { start: reached, end }, name)));
                reached = reached.max(end);
                if open.pop_if(|_| outer.end <= span.start).is_none() {
                    break;
                }
            }
            reached = span.start;
            open.push((span, name));
        }
        Functions(stretches)
    }

    #[cfg(feature = "native")]
    pub(super) fn spans(&self) -> Vec<Span> {
        self.0.iter().map(|stretch| stretch.0).collect()
    }

    pub(super) fn at(&self, origin: Origin) -> Option<&'p str> {
        let (span, name) = self.0.get(self.0.partition_point(|(span, _)| span.end <= origin.0))?;
        span.contains(origin).then_some(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_lies_in_the_innermost_function() {
        let written = [(30, 40, "g"), (12, 15, "local"), (10, 20, "f"), (15, 25, "last")];
        let functions = Functions::flattened(
            written.map(|(start, end, name)| (Span { start, end }, name)).into(),
        );
        let found =
            [9, 10, 12, 15, 24, 25, 39, 40].map(|at| functions.at(Origin(at)).unwrap_or("-"));
        assert_eq!(found, ["-", "f", "local", "last", "last", "-", "g", "-"]);
    }
}
