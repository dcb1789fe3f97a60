//! Data values under constructors, for a program that lets them stand where other things can too.

use hashbrown::HashMap;

use super::{Refusal, Sketch, System};
use crate::{Access, Builtin, Class, Label, PatternNode, Ref, Rule, Span, SymbolId, Term};

const CLASSES: [(Class, &str); 5] = [
    (Class::Int, "Integer"),
    (Class::Real, "Number"),
    (Class::Char, "Letter"),
    (Class::Str, "Text"),
    (Class::Bool, "Truth"),
];

/// The symbols for one class.
#[derive(Clone, Copy)]
struct Boxing {
    constructor: SymbolId,
    /// Evaluates its argument, and puts it under the constructor.
    wrap: SymbolId,
    /// Fails on anything but that.
    unwrap: SymbolId,
}

#[derive(Default)]
struct Boxer(HashMap<Class, Boxing>);

impl System {
    /// Puts every data value and truth value under a constructor for its class, except on the way into
    /// and out of a builtin. Any place can then hold anything, and a class is a pattern like any other.
    pub(super) fn box_values(&mut self) -> Result<(), Refusal> {
        let mut boxer = Boxer::default();
        self.change_rules(|system, _, rule| {
            boxer.pattern(system, rule);
            boxer.template(system, rule);
            Ok(())
        })?;
        self.prune()
    }
}

/// The class of a label that is a data value or a truth value.
fn class_of(label: &Label) -> Option<Class> {
    match label {
        Label::Value(value) => Some(value.class()),
        Label::Symbol(symbol) => symbol.as_bool().map(|_| Class::Bool),
    }
}

impl Boxer {
    fn of(&mut self, system: &mut System, class: Class) -> Option<Boxing> {
        let (_, name) = CLASSES.iter().find(|pair| pair.0 == class)?;
        Some(*self.0.entry(class).or_insert_with(|| {
            let constructor = system.add_symbol(*name, 1, Access::Creatable);
            let [wrap, unwrap] =
                ["To", "From"].map(|way| system.add_function(format!("{way}{name}"), 1));
            let boxed = Sketch::general(constructor, 1);
            let evaluated = Sketch::Class(Class::Any).named(0);
            let rules = [
                Sketch::call(wrap, [evaluated]).gives(boxed.clone(), Span::default()),
                Sketch::call(unwrap, [boxed]).gives(Sketch::Variable(0), Span::default()),
            ];
            system.add_rules(rules).expect("they are well formed");
            system.boxes.push(constructor);
            Boxing { constructor, wrap, unwrap }
        }))
    }

    fn pattern(&mut self, system: &mut System, rule: &mut Rule) {
        for index in 0..rule.pattern.nodes.len() {
            let (class, inner) = match &rule.pattern.nodes[index] {
                node @ PatternNode::Node(label, _) => (class_of(label), node.clone()),
                &PatternNode::Class(class) => (Some(class), PatternNode::Any),
                _ => continue,
            };
            if let Some(Boxing { constructor, .. }) = class.and_then(|class| self.of(system, class))
            {
                let inner = vec![rule.pattern.add(inner)];
                rule.pattern.nodes[index] = PatternNode::Node(Label::Symbol(constructor), inner);
            }
        }
    }

    fn template(&mut self, system: &mut System, rule: &mut Rule) {
        let order = rule.template.components(rule.result()).concat();
        let template = &mut rule.template;
        // For each term that has been put in a box, its class and what is inside.
        let mut contents: HashMap<Ref, (Class, Ref)> = HashMap::new();
        for index in order {
            let mut term = Term { identifier: None, ..template.terms[index].clone() };
            let builtin = system.program.builtin_of(&term.label);
            for (link, &class) in
                term.links.iter_mut().zip(builtin.map_or(&[][..], Builtin::operands))
            {
                if let Some(&(_, inner)) = contents.get(&link.target).filter(|own| own.0 == class) {
                    link.target = inner;
                } else if let Some(Boxing { unwrap, .. }) = self.of(system, class) {
                    link.target = template.call(unwrap, [link.target], term.origin);
                }
            }
            let class = class_of(&term.label).or_else(|| builtin?.result());
            match class.and_then(|class| Some((class, self.of(system, class)?))) {
                Some((class, Boxing { constructor, wrap, .. })) => {
                    let outer = if builtin.is_some() { wrap } else { constructor };
                    let inner = template.push(term);
                    contents.insert(Ref::Built(index as u32), (class, inner));
                    template.terms[index].replace(Label::Symbol(outer), [inner]);
                }
                None => template.terms[index].links = term.links,
            }
        }
    }
}
