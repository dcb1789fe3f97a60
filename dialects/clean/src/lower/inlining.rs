//! Putting the body of a function in place of its call.

use contractum_dialect::Stepping;
use contractum_kernel::Origin;

use super::context::Context;
use super::frame::Frame;
use super::patterns::LeftSide;
use super::value::{Head, Value};
use super::{Lowerer, Specialisation};
use crate::generics::Role;
use crate::ids::FunctionId;
use crate::ir::{ExprKind, Function, FunctionKind, Signature};
use crate::types::Type;

const MAX_INLINED_SIZE: usize = 30;
const MAX_INLINING_DEPTH: usize = 4;
/// A case may use each of its functions many times, so past this many nodes in a rule it is called.
const MAX_UNFOLDED_SIZE: usize = 500;

impl Lowerer<'_> {
    /// The user's own functions keep their rules, so that a trace shows them.
    fn is_small_helper(&self, id: FunctionId) -> bool {
        let function = &self.definitions.functions[id];
        let [only] = &function.alternatives[..] else { return false };
        // One that only chooses must be put in place, or an eager order would evaluate both its branches.
        let is_shown = self.stepping == Some(Stepping::IntoLibrary)
            && function.instance.is_none()
            && !function.name.starts_with('_')
            && !matches!(only.body.kind, ExprKind::If(_));
        let may_vanish = function.kind == FunctionKind::Macro || self.is_standard(id) && !is_shown;
        if !may_vanish || only.can_fall_through || self.inlining.len() >= MAX_INLINING_DEPTH {
            return false;
        }
        let mut size = 0;
        let mut is_recursive = false;
        only.body.for_each(&mut |expr| {
            size += 1;
            is_recursive |= expr.function() == Some(id);
        });
        size <= MAX_INLINED_SIZE
            && !is_recursive
            && only.patterns.iter().all(|pattern| pattern.is_variable())
    }

    /// Whether a call makes or takes a part of a generic representation.
    fn handles_representation(&self, id: FunctionId, parameters: &[Value]) -> bool {
        let is_for_layer = match self.definitions.functions[id].generic {
            Some(Role::Written(case)) => {
                let head = self.definitions.generics.cases[case].head.as_ref();
                head.and_then(Type::constructor).is_some_and(|id| self.definitions.is_layer(id))
            }
            _ => false,
        };
        let is_known =
            |own: &Value| matches!(own, Value::Known(Head::Layer(_) | Head::Descriptor(_), _));
        let evaluates_parts =
            |own: &Signature| own.strict_parts.iter().any(|parts| parts.size().is_some());
        (is_for_layer || parameters.iter().any(is_known))
            && self.template.terms.len() < MAX_UNFOLDED_SIZE
            && !self.marked_signature(id).is_some_and(evaluates_parts)
    }

    fn is_worth_inlining(&self, id: FunctionId, parameters: &[Value]) -> bool {
        let Function { generic, kind, .. } = self.definitions.functions[id];
        match generic {
            Some(Role::Instance | Role::Part) => true,
            Some(Role::Derived(_)) => false,
            _ => {
                kind != FunctionKind::Graph
                    && !self.inlining.contains(&id)
                    && (self.is_small_helper(id) || self.handles_representation(id, parameters))
            }
        }
    }

    /// Nothing, if that is not worth it, or if it takes a run to choose the alternative.
    pub(super) fn inline(
        &mut self,
        id: FunctionId,
        caller: Option<Origin>,
        parameters: &[Value],
        context: &Context,
    ) -> Option<Value> {
        if !self.is_worth_inlining(id, parameters) {
            return None;
        }
        let function = &self.definitions.functions[id];
        for (position, alternative) in function.alternatives.iter().enumerate() {
            let mut frame = Frame::new(id, caller);
            let arguments = self.bind_hidden(&mut frame, parameters);
            if !alternative
                .patterns
                .iter()
                .zip(arguments)
                .all(|(own, given)| self.is_decided(own, given))
            {
                return None;
            }
            if !self.constrain_all(
                &mut LeftSide::default(),
                &alternative.patterns,
                arguments,
                &mut frame,
            ) {
                continue;
            }
            if alternative.can_fall_through {
                let parameters = self.bounded_all(parameters.to_vec(), function.span.origin());
                let shapes = parameters.iter().map(Value::shape).collect();
                let rest = Specialisation {
                    function: id,
                    caller,
                    first: position + 1,
                    shapes,
                    context: context.clone(),
                };
                frame.fallback = Some((rest, parameters));
            }
            let outer = self.inlining.clone();
            match function.generic {
                // Each part is inside the last, so the same cases may come again.
                Some(Role::Part) => self.inlining.clear(),
                Some(Role::Instance) => {}
                _ => self.inlining.push(id),
            }
            let result =
                self.evaluate_in(&alternative.body, &self.own_context(id, context), &mut frame);
            self.inlining = outer;
            return Some(result);
        }
        None
    }
}
