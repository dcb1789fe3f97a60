//! Keeps a field raw if it always holds an evaluated number of one type, as a strict one does.
//!
//! Whoever builds the constructor unboxes, and whoever reads the field boxes again. The simplifier then
//! cancels the pairs that meet.

use hashbrown::{HashMap, HashSet};

use super::flow::Flow;
use crate::layout::Layout;
use crate::middle::{Atom, Binding, Ids, Module, Op, Part, Rep, Statement};
use crate::word::{Tag, Word};

pub(super) fn run(module: &mut Module, flow: &Flow) {
    let layouts = choose(module, flow);
    if layouts.is_empty() {
        return;
    }
    for id in module.reachable().concat() {
        let function = &mut module.functions[id];
        function.body.rewrite_blocks(&mut |block| {
            for mut statement in std::mem::take(&mut block.statements) {
                let mut boxed = None;
                for binding in statement.bindings_mut() {
                    boxed = adapt(binding, &layouts, &mut block.statements, &mut function.ids);
                }
                block.statements.push(statement);
                block.statements.extend(boxed);
            }
        });
    }
    module.data.lay_out(layouts);
}

fn choose(module: &Module, flow: &Flow) -> HashMap<Tag, Layout> {
    let parts = module.blueprints.iter().flat_map(|blueprint| &blueprint.parts);
    let built_by_run_time: HashSet<Tag> = parts
        .filter_map(|(part, _)| if let Part::Construct(tag) = part { Some(*tag) } else { None })
        .collect();
    let selected = selected(module);
    let layout = |tag: Tag, arity: usize| {
        let numbers = Vec::from_iter((0..arity).map(|at| flow.field_number(tag, at)));
        // The collector selects only tagged fields, which matters if the others can hold much.
        let holds_others = numbers.contains(&None);
        let rep =
            |at: usize| numbers[at].filter(|_| !(holds_others && selected.contains(&(tag, at))));
        Layout::of((0..arity).map(|at| rep(at).unwrap_or(Rep::Lazy)).collect())
    };
    let shapes = module.data.shapes().iter();
    shapes
        .filter(|shape| shape.tag.is_constructor() && !built_by_run_time.contains(&shape.tag))
        .filter_map(|shape| Some((shape.tag, layout(shape.tag, shape.arity)?)))
        .collect()
}

/// The fields that some thunk does nothing but select.
fn selected(module: &Module) -> HashSet<(Tag, usize)> {
    let mut selected = HashSet::new();
    for id in module.reachable().concat() {
        selected.extend(module.selection(id));
        module.functions[id].body.for_each_block(&mut |block| {
            for statement in &block.statements {
                if let Statement::Delay(.., delayed) = statement {
                    selected.extend(delayed.selection().map(|(_, tag, at)| (tag, at)));
                }
            }
        });
    }
    selected
}

/// Adds to `before` what the binding now needs, and gives what must follow it.
fn adapt(
    binding: &mut Binding,
    layouts: &HashMap<Tag, Layout>,
    before: &mut Vec<Statement>,
    ids: &mut Ids,
) -> Option<Statement> {
    match binding.op {
        Op::Construct(tag) => {
            let unbox = |field: Atom, rep: Rep| {
                if rep.is_word() {
                    return field;
                }
                let number = ids.var(rep);
                before.push(Statement::bind(number, Op::Unbox(rep.box_tag()), [field]));
                number.into()
            };
            let filler = Atom::Word(Word::FILLER);
            binding.arguments = layouts.get(&tag)?.arrange(&binding.arguments, filler, unbox);
            None
        }
        Op::Field(tag, field) => {
            let layout = layouts.get(&tag)?;
            let position = layout.positions[field];
            binding.op = Op::Field(tag, position);
            let rep = Some(layout.reps[position]).filter(|rep| !rep.is_word())?;
            let word = std::mem::replace(&mut binding.var, ids.var(rep));
            Some(Statement::bind(word, Op::Box(rep.box_tag()), [binding.var.into()]))
        }
        _ => None,
    }
}
