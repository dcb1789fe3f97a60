//! Where every jump to a join point builds the same constructor for it, passes the fields instead.
//!
//! The join point builds the constructor, which is dropped if only its fields are wanted there, or
//! in a function that it can be specialised for.

use hashbrown::{HashMap, HashSet};

use crate::data::Data;
use crate::middle::{Atom, Exit, Function, Label, Op, Rep, Statement, Var};
use crate::word::Tag;

/// Says whether it changed anything.
pub(super) fn run(function: &mut Function, data: &Data) -> bool {
    let mut opened = HashSet::new();
    let mut candidates = Vec::new();
    function.body.for_each_block(&mut |block| {
        for statement in &block.statements {
            match statement {
                Statement::Let(binding) if matches!(binding.op, Op::Field(..) | Op::Call(_)) => {
                    opened.extend(binding.uses())
                }
                Statement::Join(label, parameters, _) => candidates.push((*label, parameters)),
                _ => {}
            }
        }
    });
    // One parameter of each join point at a time, with the tag that its jumps agree on so far.
    let mut chosen: HashMap<Label, Vec<(usize, Option<Tag>)>> = HashMap::new();
    for (label, parameters) in candidates {
        for position in (0..parameters.len()).filter(|&at| opened.contains(&parameters[at])) {
            chosen.entry(label).or_default().push((position, None));
        }
    }
    if chosen.is_empty() {
        return false;
    }

    let (built, uses) = (function.body.constructors(), function.use_counts());
    let parts = |atom: Atom| match atom {
        Atom::Var(var) if uses[var.index()] == 1 => built.get(&var).cloned(),
        Atom::Word(word) if word.tag().is_constructor() => {
            Some((word.tag(), data.atoms(word)?.collect()))
        }
        _ => None,
    };
    function.body.for_each_block(&mut |block| {
        if let Exit::Jump(label, arguments) = &block.exit
            && let Some(positions) = chosen.get_mut(label)
        {
            positions.retain_mut(|(position, agreed)| {
                parts(arguments[*position])
                    .is_some_and(|(tag, _)| *agreed.get_or_insert(tag) == tag)
            });
        }
    });
    let choice = |label: &Label| match chosen.get(label)?.first()? {
        &(position, Some(tag)) => Some((position, tag)),
        _ => None,
    };

    let mut changed = false;
    function.body.rewrite_blocks(&mut |block| {
        if let Exit::Jump(label, arguments) = &mut block.exit
            && let Some((position, _)) = choice(label)
        {
            let (_, fields) = parts(arguments[position]).expect("every jump has been looked at");
            arguments.splice(position..=position, fields);
        }
        for statement in &mut block.statements {
            if let Statement::Join(label, parameters, body) = statement
                && let Some((position, tag)) = choice(label)
            {
                let fields: Vec<_> = data.reps(tag).map(|rep| function.ids.var(rep)).collect();
                let arguments: Vec<Atom> = fields.iter().map(|&field| field.into()).collect();
                let whole = Var { rep: Rep::Value, ..parameters[position] };
                body.statements.insert(0, Statement::bind(whole, Op::Construct(tag), arguments));
                parameters.splice(position..=position, fields);
                changed = true;
            }
        }
    });
    changed
}
