//! Dropping what nothing leads to, and leaving each rule that of one symbol.

use hashbrown::HashMap;

use super::{Refusal, System};
use crate::{
    Label, Marking, Pattern, PatternId, PatternNode, Program, Ref, Rule, RuleId, SymbolId, Template,
};

impl System {
    /// Drops the rules and terms that nothing leads to.
    pub fn prune(&mut self) -> Result<(), Refusal> {
        let mut reached: HashMap<SymbolId, Vec<Rule>> = HashMap::new();
        let mut pending = self.entries();
        while let Some(symbol) = pending.pop() {
            reached.entry(symbol).or_insert_with(|| {
                let rules = own_rules(&self.program, symbol);
                pending.extend(rules.iter().flat_map(|rule| rule.template.symbols()));
                rules
            });
        }
        let order = self.functions();
        self.program = self.program.without_rules();
        self.add_rules(order.iter().filter_map(|symbol| reached.remove(symbol)).flatten())
    }
}

/// The rules of `symbol` as rules of that symbol alone, without the terms that nothing uses.
fn own_rules(program: &Program, symbol: SymbolId) -> Vec<Rule> {
    let mut previous: Option<RuleId> = None;
    let own = |&id: &RuleId| {
        let mut rule = program[id].clone();
        rule.continues_group =
            previous.replace(id).is_some_and(|previous| program.same_group(previous, id));
        narrow(&mut rule.pattern, program, symbol);
        drop_unused_terms(&mut rule);
        rule
    };
    program.rules_of(symbol).iter().map(own).collect()
}

/// Makes a pattern match only nodes of `symbol`, and start by spelling out their arguments.
fn narrow(pattern: &mut Pattern, program: &Program, symbol: SymbolId) {
    let own = Label::Symbol(symbol);
    for (is_at_root, node) in pattern.at_root().into_iter().zip(&mut pattern.nodes) {
        match node {
            _ if !is_at_root => {}
            PatternNode::Node(label, _) if *label != own => *node = PatternNode::Union(Vec::new()),
            PatternNode::Class(class) if program.in_class(&own, *class) => *node = PatternNode::Any,
            PatternNode::Class(_) => *node = PatternNode::Union(Vec::new()),
            _ => {}
        }
    }
    if pattern.arguments().is_none() {
        let arguments: Vec<PatternId> =
            (0..program[symbol].arity).map(|_| pattern.add(PatternNode::Any)).collect();
        pattern.constrain(pattern.root, PatternNode::Node(own, arguments));
    }
}

fn drop_unused_terms(rule: &mut Rule) {
    let marked = (0..).zip(&rule.template.terms).filter(|(_, term)| term.marking != Marking::Idle);
    let roots = (rule.redirections.iter().map(|pair| pair.1).chain(rule.condition_sides()))
        .chain(marked.map(|(index, _)| Ref::Built(index)));
    let mut used = rule.template.components(roots).concat();
    if used.len() == rule.template.terms.len() {
        return;
    }
    // The order stays, since a schedule heeds it.
    used.sort_unstable();
    let terms = used.iter().map(|&index| rule.template.terms[index].clone()).collect();
    rule.template = Template { terms };
    let sides = rule.conditions.iter_mut().flat_map(|own| [&mut own.left, &mut own.right]);
    let results = rule.redirections.iter_mut().map(|(_, target)| target);
    for target in rule.template.targets_mut().chain(sides).chain(results) {
        if let Ref::Built(index) = target {
            *index = used.partition_point(|&other| other < *index as usize) as u32;
        }
    }
}
