//! The first restriction: as many `#` marks as `^` arcs.
//!
//! An unbalanced node gets one process for each of its `^` arcs. They share a stateholder, in which
//! they leave a stream with one `Rung` for each notification. The node waits for that stream instead,
//! and keeps its place in it as one more argument.

use std::collections::{BTreeMap, BTreeSet};

use contractum_kernel::transform::{Refusal, Sketch, System};
use contractum_kernel::{
    Access, Label, Link, Marking, Origin, Ref, Rule, Span, SymbolId, Template, Term,
};

use super::{
    Matched, matched_arguments, move_to, redirects_root, restore_root, root_marking, unmark_root,
};

struct Balancer {
    matched: Matched,
    gate: SymbolId,
    rung: SymbolId,
    tick: SymbolId,
    next: SymbolId,
    /// The symbols with a rule like `r:F[…] -> #r`.
    waits_again: BTreeSet<SymbolId>,
    /// For each symbol that has unbalanced nodes, the one with the stream.
    woken: BTreeMap<SymbolId, SymbolId>,
}

pub(super) fn balance(system: &mut System) -> Result<(), Refusal> {
    let suspends = |rule: &Rule, own: bool| {
        let at_root = rule.pattern.at_root();
        rule.activations.iter().any(|&(node, marking)| {
            marking.suspensions() > 0 && (at_root[node.index()] && !redirects_root(rule)) == own
        })
    };
    system.forbid(|rule| {
        suspends(rule, false)
            .then_some("suspends a node other than its redex, whose `^` arcs it cannot count")
    })?;
    let waits_again =
        system.rules().filter(|pair| suspends(pair.1, true)).map(|pair| pair.0).collect();
    let mut balancer = Balancer {
        matched: Matched::of(system),
        gate: system.add_symbol("Gate", 0, Access::Overwritable),
        rung: system.add_symbol("Rung", 1, Access::Creatable),
        tick: system.add_function("Tick", 2),
        next: system.add_function("Next", 1),
        waits_again,
        woken: BTreeMap::new(),
    };
    system.change_rules(|system, _, rule| {
        (0..rule.template.terms.len()).try_for_each(|index| balancer.term(system, rule, index))
    })?;
    for function in balancer.waits_again.clone() {
        balancer.woken(system, function)?;
    }
    for (&plain, &woken) in &balancer.woken {
        balancer.add_rules(system, plain, woken)?;
    }
    system.add_rules(balancer.support())
}

impl Balancer {
    fn woken(&mut self, system: &mut System, plain: SymbolId) -> Result<SymbolId, Refusal> {
        if let Some(&woken) = self.woken.get(&plain) {
            return Ok(woken);
        }
        self.matched.forbid(system, plain)?;
        let woken = system.add_helper(plain, "Woken", system.program()[plain].arity + 1);
        self.woken.insert(plain, woken);
        Ok(woken)
    }

    fn term(&mut self, system: &mut System, rule: &mut Rule, index: usize) -> Result<(), Refusal> {
        let term = rule.template.terms[index].clone();
        let template = &mut rule.template;
        let waits = term.marking.suspensions();
        if waits == term.notifying_arcs() {
            return Ok(());
        }
        for link in &mut template.terms[index].links {
            link.notifies = false;
        }
        let Some(plain) =
            term.label.symbol().filter(|plain| waits > 0 || self.waits_again.contains(plain))
        else {
            template.terms[index].marking = if waits > 0 { Marking::Idle } else { term.marking };
            return Ok(());
        };
        let gate = template.call(self.gate, [], term.origin);
        for link in term.links.iter().filter(|link| link.notifies) {
            started(template, self.tick, [link.target, gate], Some(0), term.origin);
        }
        let stream = match waits {
            0 => template.call(self.rung, [gate], term.origin),
            _ => self.advance(template, gate, waits - 1, true, term.origin),
        };
        let own = &mut template.terms[index];
        own.label = Label::Symbol(self.woken(system, plain)?);
        own.links.push(Link { target: stream, notifies: waits > 0 });
        own.marking = if waits > 0 { Marking::Suspended(1) } else { term.marking };
        Ok(())
    }

    /// The place that is so many notifications further along the stream.
    fn advance(
        &self,
        template: &mut Template,
        stream: Ref,
        count: usize,
        is_awaited: bool,
        origin: Origin,
    ) -> Ref {
        (0..count).fold(stream, |stream, step| {
            started(template, self.next, [stream], (is_awaited || step > 0).then_some(0), origin)
        })
    }

    fn add_rules(
        &self,
        system: &mut System,
        plain: SymbolId,
        woken: SymbolId,
    ) -> Result<(), Refusal> {
        let arity = system.program()[plain].arity;
        let rules =
            if self.waits_again.contains(&plain) { system.take_rules(plain) } else { Vec::new() };
        let is_total = rules.iter().any(Rule::is_irrefutable);
        for original in &rules {
            let mut rule = original.clone();
            let stream = move_to(&mut rule, woken, 1).matched();
            self.wait_again(&mut rule, woken, arity, Some(stream));
            if root_marking(&rule).is_none() {
                restore_root(&mut rule, plain, arity);
            }
            system.add_rule(rule)?;
        }
        for mut rule in rules.iter().cloned() {
            self.wait_again(&mut rule, woken, arity, None);
            system.add_rule(rule)?;
        }
        if is_total {
            return Ok(());
        }
        let span = rules.first().map_or(Span::default(), |rule| rule.span);
        system.add_rule(
            Sketch::general(woken, arity + 1).gives(Sketch::general(plain, arity).started(), span),
        )
    }

    /// Turns `r -> #r` into a new node that waits for more of its stream. Without one, none will come.
    fn wait_again(&self, rule: &mut Rule, woken: SymbolId, arity: usize, stream: Option<Ref>) {
        let waits = root_marking(rule).map_or(0, Marking::suspensions);
        if waits == 0 {
            return;
        }
        unmark_root(rule);
        let origin = rule.span.origin();
        let stream = match stream {
            Some(stream) => self.advance(&mut rule.template, stream, waits, false, origin),
            None => rule.template.call(self.gate, [], origin),
        };
        let arguments = matched_arguments(&rule.pattern, arity).chain([stream]);
        let node = started(&mut rule.template, woken, arguments, Some(arity), origin);
        rule.redirections.insert(0, (rule.pattern.root, node));
    }

    /// ```text
    /// Tick[ANY g:Gate] -> g := *Rung[Gate];    Tick[x Rung[more]] => *Tick[x more];
    /// Next[Rung[g:Gate]] => g;                 Next[Rung[more]] => *more;
    /// ```
    fn support(&self) -> [Rule; 4] {
        let span = Span::default();
        let first = || Sketch::Variable(0);
        let second = || Sketch::Variable(1);
        let gate = || Sketch::call(self.gate, []);
        let rung = |more| Sketch::call(self.rung, [more]);
        let tick = |stream| Sketch::call(self.tick, [first(), stream]);
        let next = |stream| Sketch::call(self.next, [stream]);
        [
            tick(gate().named(1)).redirecting(Some(1), rung(gate()).started(), span),
            tick(rung(second())).gives(tick(second()).started(), span),
            next(rung(gate().named(1))).gives(second(), span),
            next(rung(second())).gives(second().started(), span),
        ]
    }
}

/// A call that runs at once, or when the argument at `awaited` has notified.
fn started(
    template: &mut Template,
    symbol: SymbolId,
    arguments: impl IntoIterator<Item = Ref>,
    awaited: Option<usize>,
    origin: Origin,
) -> Ref {
    let mut term = Term::new(Label::Symbol(symbol), arguments, origin);
    term.start(|position, _| Some(position) == awaited);
    template.push(term)
}
