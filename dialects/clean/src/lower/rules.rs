//! The rules of one version of a function.

use contractum_kernel::{Failure, Origin, Span, SymbolId, Template};

use super::frame::Frame;
use super::patterns::LeftSide;
use super::value::{Head, Shape, Value};
use super::{Lowerer, Meaning, Specialisation};
use crate::ir::FunctionKind;

/// An alternative whose guards may all fail goes on with a symbol for the rest. So that there is not a
/// rule for each pair of alternatives, such a symbol hands on to the next after so many more of them.
const MAX_FALLING_THROUGH: usize = 3;

/// A rule that is to be made for an alternative.
#[derive(Clone, Copy)]
struct Case<'v> {
    position: usize,
    /// Some arguments that are generic representations, and the constructor that each is to be that of.
    views: Option<(&'v [usize], usize)>,
}

impl Lowerer<'_> {
    pub(super) fn rules(&mut self, own: &Specialisation, symbol: SymbolId) {
        let function = &self.definitions.functions[own.function];
        let (mut falling_through, origin) = (0, function.span.origin());
        for (position, alternative) in function.alternatives.iter().enumerate().skip(own.first) {
            if own.first > 0 && falling_through == MAX_FALLING_THROUGH {
                let mut left = LeftSide::default();
                let parameters = left.parameters(&own.shapes);
                let rest = Specialisation { first: position, ..own.clone() };
                let call = self.node(
                    Meaning::Specialised(rest),
                    parameters.iter().flat_map(Value::leaves),
                    origin,
                );
                return self.add_rule(
                    left.rooted(symbol, &parameters),
                    Value::Node(call),
                    Span::default(),
                );
            }
            falling_through += usize::from(alternative.can_fall_through);
            // With a rule for each constructor, all that follows is known. Of several views, that covers
            // those that agree.
            let (views, count) = self.views(own, position);
            for index in 0..count {
                self.rule(own, symbol, Case { position, views: Some((&views, index)) });
            }
            if views.len() != 1 && self.rule(own, symbol, Case { position, views: None }) {
                break;
            }
        }
        // No alternative fits what is known. Without a rule, the call would be data.
        if self.program.rules_of(symbol).is_empty() && self.stepping.is_some() {
            self.define_stuck(symbol, function.span);
        } else if self.program.rules_of(symbol).is_empty() {
            let mut left = LeftSide::default();
            let parameters = left.parameters(&own.shapes);
            let failure = self
                .abort(Failure::NoMatch(function.name.to_string()), own.caller.unwrap_or(origin));
            self.add_rule(left.rooted(symbol, &parameters), Value::Node(failure), function.span);
        }
    }

    /// The arguments that an alternative looks into, if they are representations of values of one type, and
    /// how many constructors that has.
    fn views(&self, own: &Specialisation, position: usize) -> (Vec<usize>, usize) {
        let patterns = &self.definitions.functions[own.function].alternatives[position].patterns;
        let hidden = own.shapes.len() - patterns.len();
        let view = |at: usize| match &own.shapes[at] {
            shape @ Shape::Known(Head::View(sum), _)
                if !self.is_decided(&patterns[at - hidden], shape) =>
            {
                Some((at, *sum))
            }
            _ => None,
        };
        let (views, sums): (Vec<_>, Vec<_>) = (hidden..own.shapes.len()).filter_map(view).unzip();
        match sums.first() {
            Some(first) if sums.iter().all(|sum| *sum == self.whole(first.of)) => {
                (views, self.definitions.variant_count(first.of))
            }
            _ => (Vec::new(), 0),
        }
    }

    /// Adds the rule, unless it cannot match. Says whether it is sure to.
    fn rule(
        &mut self,
        own: &Specialisation,
        symbol: SymbolId,
        Case { position, views }: Case,
    ) -> bool {
        let Specialisation { function: id, caller, .. } = *own;
        let function = &self.definitions.functions[id];
        let mut left = LeftSide::default();
        let parameters = left.parameters(&own.shapes);
        let mut known = parameters.clone();
        if let Some((views, index)) = views {
            views
                .iter()
                .for_each(|&at| known[at] = self.represented(&mut left, &parameters[at], index));
        }
        let mut frame = Frame::new(id, caller);
        let arguments = self.bind_hidden(&mut frame, &known);
        for (&variable, value) in self.captures.by(id).iter().zip(&known).filter(|_| self.is_plain)
        {
            left.name(value, self.definitions.variables[variable].as_deref());
        }
        let alternative = &function.alternatives[position];
        if !self.constrain_all(&mut left, &alternative.patterns, arguments, &mut frame) {
            self.template = Template::default();
            return false;
        }
        for (index, argument) in
            arguments.iter().enumerate().filter(|own| function.is_strict_in(own.0))
        {
            left.force(argument);
            if let Some(signature) = self.marked_signature(id) {
                self.force_parts(&mut left, argument, &signature.strict_parts[index]);
            }
        }
        let is_sure = left.is_irrefutable();
        let pattern = left.rooted(symbol, &parameters);
        frame.fallback = Some((Specialisation { first: position + 1, ..own.clone() }, parameters));
        let result = self.exposing(self.exposes(id, false), |lowerer| {
            lowerer.evaluate_in(
                &alternative.body,
                &lowerer.own_context(id, &own.context),
                &mut frame,
            )
        });
        let source =
            function.source.get(position).filter(|_| function.kind != FunctionKind::Anonymous);
        let written = source.map_or(function.span, |source| source.span);
        self.add_rule(
            pattern,
            result,
            caller.map_or(written, |Origin(start)| Span { start, end: start }),
        );
        is_sure
    }
}
