//! `:why`: which calls want explaining.

use contractum_dialect::{Narration, Order};
use contractum_kernel::{Action, Machine, Marking, NodeId, Observer, Redex};

use super::Walk;
use super::inquiry::{Finding, Inquiry};
use crate::Error;

const SHOWN_CALLS: usize = 3;

impl Walk<'_> {
    /// The calls that no rule will rewrite, the deepest first.
    pub(crate) fn stuck_calls(&self) -> Vec<NodeId> {
        let (machine, order) = (self.machine(), self.program.loaded.order);
        let (graph, program) = (machine.graph(), machine.program());
        let is_call = |&node: &NodeId| {
            graph.symbol(node).is_some_and(|symbol| program.is_function(symbol))
                && (self.program.loaded.presentation.is_some()
                    || matches!(self.narrator().narrate(machine, node), Narration::Rule))
        };
        let is_suspended = |node| matches!(graph.marking(node), Marking::Suspended(_));
        let is_stuck = |&node: &NodeId| match order {
            _ if self.program.loaded.is_interpreted() => false,
            Order::Free | Order::Innermost => !machine.is_pending(node),
            Order::Markings => {
                self.has_ended()
                    && !graph
                        .arcs(node)
                        .iter()
                        .any(|arc| arc.notifies() && is_suspended(graph.resolve(arc.target())))
            }
        };
        let mut nodes = graph.live_nodes();
        let detached: Vec<_> = graph
            .nodes()
            .filter(|&node| is_suspended(node))
            .take(SHOWN_CALLS)
            .filter(|node| !nodes.contains(node))
            .collect();
        nodes.extend(detached);
        nodes.into_iter().rev().filter(is_stuck).filter(is_call).take(SHOWN_CALLS).collect()
    }

    /// Explains the calls, and then names the rules whose markings have left a run unfinished.
    pub(crate) fn why(&self) -> Result<String, Error> {
        let mut text = self.explain_calls()?;
        let reporter = self.program.reporter(&self.options);
        if self.has_ended()
            && let Ok(warnings) = self.program.review(self.machine().graph(), reporter)
            && !warnings.is_empty()
        {
            text += &format!("{}\n", reporter.render(&warnings));
        }
        Ok(text)
    }

    /// Explains the stuck calls, or where there are none, why a step has passed over earlier rules.
    fn explain_calls(&self) -> Result<String, Error> {
        if self.program.loaded.is_interpreted() {
            return Err(self.options.refusal(format!(
                "{} has no patterns that could fail to match; `:step` shows where a term fails",
                self.program.dialect.title()
            )));
        }
        let inquiry = Inquiry { walk: self, machine: self.machine() };
        let mut stuck: Vec<_> =
            self.stuck_calls().into_iter().map(|node| inquiry.stuck(node)).collect();
        let has_failed = matches!(self.ending, Some(Err(_)));
        let mut steps = match &self.ending {
            _ if has_failed => self.findings(self.notes.choices.iter().copied().collect())?,
            _ if !stuck.is_empty() => Vec::new(),
            None => self.findings(Vec::from_iter((self.steps > 0).then_some(self.steps)))?,
            Some(_) => self.findings(Vec::from_iter(self.notes.choices.front().copied()))?,
        };
        if let Some(deepest) = stuck.first_mut() {
            deepest.follow(steps.into_iter().map(|step| step.1));
            return Ok(stuck.iter().map(Finding::to_string).collect());
        }
        let rejected = steps.iter().rposition(|step| step.1.is_rejected);
        steps.truncate(rejected.map_or(usize::MAX, |position| position + 1));
        let Some((step, mut finding)) = steps.pop() else {
            return Ok("no call is stuck\n".to_owned());
        };
        finding.follow(steps.into_iter().map(|step| step.1));
        Ok(format!("no call is stuck; at step {step}, {finding}"))
    }

    /// What happened at each of `steps`, which come last first. The answer is in their true order.
    fn findings(&self, mut steps: Vec<u64>) -> Result<Vec<(u64, Finding)>, Error> {
        let mut findings = Vec::new();
        let Some(&first) = steps.last() else { return Ok(findings) };
        let mut replay = self.replayed(first - 1)?;
        while let Some(step) = steps.pop() {
            while replay.steps + 1 < step && replay.repeat(self, &mut ())? {}
            let mut witness = Witness { walk: self, finding: None };
            replay.repeat(self, &mut witness)?;
            findings.extend(witness.finding.map(|finding| (step, finding)));
        }
        Ok(findings)
    }
}

/// Explains the last rewrite that it sees.
struct Witness<'a, 'p> {
    walk: &'a Walk<'p>,
    finding: Option<Finding>,
}

impl Observer for Witness<'_, '_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        let inquiry = Inquiry { walk: self.walk, machine };
        if !matches!(self.walk.narrator().narrate(machine, redex.node()), Narration::Silence) {
            self.finding = Some(inquiry.rewritten(
                redex.node(),
                match redex.action() {
                    Action::Rule(rule) => Some(rule),
                    Action::Builtin(_) => None,
                },
            ));
        }
    }
}
