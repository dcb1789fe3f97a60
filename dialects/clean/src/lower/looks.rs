//! How each symbol is shown, when the rules are stepped through.

use contractum_dialect::Stepping;
use contractum_kernel::{Builtin, SymbolId};

use super::dispatch::Dispatcher;
use super::quotations::Hole;
use super::value::{Callee, Head as Known, Shape};
use super::{Lowerer, Meaning, Specialisation};
use crate::ids::{ConstructorId, FunctionId, VariableId};
use crate::ir::FunctionKind;
use crate::steps::Steps;
use crate::steps::form::{APPLICATION, ATOM, Form, Head, Level, Look, OPEN, Piece, Step};
use crate::write::spelling;

/// The library's functions that the language has a notation for. `$` and `%` are their arguments.
const NOTATIONS: [(&str, &str, Level); 13] = [
    ("_from", "[$..]", ATOM),
    ("_from_to", "[$..$]", ATOM),
    ("_from_then", "[$,$..]", ATOM),
    ("_from_then_to", "[$,$..$]", ATOM),
    ("_equalTexts", "% == %", 4),
    ("select", "%.[$]", ATOM),
    ("_read", "%.[$]", ATOM),
    ("update", "{$ & [$] = $}", ATOM),
    ("_modify", "{$ & [$] = … %}", ATOM),
    ("_updateAll", "{$ & … %}", ATOM),
    ("_prepend", "% ++ %", 5),
    ("_nil", "[]", ATOM),
    ("_unused", "…", ATOM),
];
/// Those that only change the kind of a list or a maybe.
const CONVERSIONS: [&str; 4] = ["_lazy", "_fromLazy", "_elements", "_maybe"];
const ARRAYS: [(&str, &str); 3] =
    [("_array", "{"), ("_strictArray", "{!"), ("_unboxedArray", "{#")];

impl Lowerer<'_> {
    pub(super) fn steps(&self) -> Steps {
        let mut looks = vec![None; self.program.symbols().len()];
        looks[SymbolId::HELD.index()] =
            Some(Look { form: Form::Through(0), step: Step::Never, citation: None });
        for (meaning, symbol) in &self.meanings {
            let form = self.form(meaning, self.program[*symbol].arity);
            let step = if let Form::Through(_) | Form::Array(..) = form {
                Step::Never
            } else {
                self.step(meaning)
            };
            looks[symbol.index()] = Some(Look { form, step, citation: self.citation(meaning) });
        }
        let modules = self.scopes.modules.iter_enumerated().filter(|own| !own.1.is_standard);
        let modules = Vec::from_iter(modules.map(|own| own.0));
        let functions =
            self.definitions.functions.iter().filter(|own| modules.contains(&own.module));
        let files = functions.filter_map(|own| self.sources.file_at(own.span.origin()));
        let mut written = Vec::from_iter(files.map(|file| file.span(0..file.text().len())));
        written.sort_by_key(|text| text.start);
        written.dedup();
        Steps { looks, written }
    }

    /// Whether its rules are shown.
    pub(super) fn is_open(&self, id: FunctionId) -> bool {
        self.stepping == Some(Stepping::IntoLibrary)
            || !self.is_standard(id) && !self.definitions.functions[id].is_generated()
    }

    fn step(&self, meaning: &Meaning) -> Step {
        let shows_library = self.stepping == Some(Stepping::IntoLibrary);
        match meaning {
            Meaning::Specialised(own) if self.is_open(own.function) => Step::Always,
            Meaning::Builtin(_) | Meaning::Projection(..) | Meaning::Selector(_)
                if shows_library =>
            {
                Step::Always
            }
            Meaning::LibraryCall(..)
            | Meaning::Conditional
            | Meaning::Selector(_)
            | Meaning::Projection(..) => Step::IfSeen,
            _ => Step::Never,
        }
    }

    fn citation(&self, meaning: &Meaning) -> Option<&'static str> {
        Some(match meaning {
            Meaning::LibraryCall(id, _) if self.definitions.functions[*id].is_generated() => {
                "a derived function"
            }
            Meaning::LibraryCall(..) => "the library",
            Meaning::Builtin(Builtin::If) | Meaning::Conditional => "the test",
            Meaning::Builtin(_) => "a primitive",
            Meaning::Projection(..) => "a local pattern",
            _ => return None,
        })
    }

    fn form(&self, meaning: &Meaning, arity: usize) -> Form {
        let all = Vec::from_iter(0..arity);
        match meaning {
            Meaning::Nil => Form::Nil,
            Meaning::Cons => Form::Cons,
            Meaning::Tuple(_) => {
                Form::pattern(&format!("({})", vec!["$"; arity].join(",")), &all, ATOM)
            }
            Meaning::Constructor(id) => self.constructor_form(*id, &vec![Shape::Node(()); arity]),
            Meaning::Boxed(Known::Closure(Callee::Constructor(id)), shapes) => {
                self.constructor_form(*id, shapes)
            }
            Meaning::Specialised(Specialisation { function, first: 1.., shapes, .. }) => {
                Form::Rest(Box::new(self.function_form(*function, shapes)))
            }
            Meaning::Specialised(Specialisation { function, shapes, .. })
            | Meaning::Boxed(Known::Closure(Callee::Function(function, _)), shapes)
            | Meaning::LibraryCall(function, shapes) => self.function_form(*function, shapes),
            Meaning::Dispatcher(Dispatcher::Apply(_)) => Form::Apply,
            Meaning::Dispatcher(Dispatcher::Member(member)) => {
                let member = &self.definitions.members[*member];
                Form::Applied(Head::Name(member.name.to_string(), member.fixity), Vec::new())
            }
            Meaning::Conditional | Meaning::Builtin(Builtin::If) => Form::name("if", all),
            Meaning::Builtin(Builtin::Seq) | Meaning::Printing => Form::Through(1),
            Meaning::Builtin(Builtin::SToText | Builtin::TextToS)
            | Meaning::Alias
            | Meaning::Finish(_)
            | Meaning::Represent(_) => Form::Through(0),
            Meaning::Builtin(builtin)
                if self.stepping == Some(Stepping::OverLibrary) && builtin.effects().is_empty() =>
            {
                Form::Computed(*builtin, Box::new(self.builtin_form(*builtin, &all)))
            }
            Meaning::Builtin(builtin) => self.builtin_form(*builtin, &all),
            Meaning::Projection(whole, position) => self.projection_form(*whole, *position),
            Meaning::Selector(variable) => {
                let name = self.definitions.variables[*variable].as_deref().unwrap_or("_");
                let pattern = self.sources.text(self.selectors[variable]).split_whitespace();
                let pieces = vec![
                    Piece::Text(format!("let ({}) = ", Vec::from_iter(pattern).join(" "))),
                    Piece::Hole(0, OPEN),
                    Piece::Text(format!(" in {name}")),
                ];
                Form::Applied(Head::Text(pieces, OPEN), Vec::new())
            }
            Meaning::Boxed(..) | Meaning::Dispatcher(Dispatcher::Describe) => Form::name("…", []),
        }
    }

    fn builtin_form(&self, builtin: Builtin, all: &[usize]) -> Form {
        match spelling(builtin) {
            Some(["", operator]) => Form::pattern(&format!("%{operator}%"), all, 0),
            Some([function, " "]) => Form::name(function.trim_end(), all.iter().copied()),
            _ if self.stepping == Some(Stepping::IntoLibrary) => {
                Form::name(builtin.name(), all.iter().copied())
            }
            _ => Form::name("<…>", []),
        }
    }

    fn projection_form(&self, whole: SymbolId, position: usize) -> Form {
        let record = self.meanings.iter().find_map(|(meaning, symbol)| match meaning {
            Meaning::Constructor(id) if *symbol == whole => {
                Some(&self.definitions.constructors[*id])
            }
            _ => None,
        });
        match (record, self.program[whole].arity) {
            (Some(record), _) => {
                Form::pattern(&format!("%.{}", record.labels[position]), &[0], ATOM)
            }
            (None, 2) => Form::name(["fst", "snd"][position], [0]),
            (None, 3) => Form::name(["fst3", "snd3", "thd3"][position], [0]),
            (None, size) => {
                let parts =
                    Vec::from_iter((0..size).map(|at| if at == position { "@" } else { "_" }));
                Form::pattern(&format!("(\\({}) -> @) %", parts.join(",")), &[0], APPLICATION)
            }
        }
    }

    fn constructor_form(&self, id: ConstructorId, shapes: &[Shape]) -> Form {
        let constructor = &self.definitions.constructors[id];
        let fields =
            Vec::from_iter(arcs(shapes).into_iter().skip(constructor.context.len()).flatten());
        let owner = &self.definitions.types[constructor.owner.0];
        let is_library = self.scopes.modules[owner.module].is_standard;
        if !constructor.labels.is_empty() && constructor.labels.len() == fields.len() {
            let labels =
                Vec::from_iter(constructor.labels.iter().map(|label| format!("{label} = $")));
            return Form::pattern(&format!("{{{}}}", labels.join(", ")), &fields, ATOM);
        }
        if is_library
            && constructor.name.starts_with('_')
            && self.stepping == Some(Stepping::OverLibrary)
        {
            return Form::name(&unfinished(&owner.name), []);
        }
        Form::Applied(Head::Name(constructor.name.to_string(), constructor.fixity), fields)
    }

    fn function_form(&self, id: FunctionId, shapes: &[Shape]) -> Form {
        let function = &self.definitions.functions[id];
        let (arcs, hidden) = (arcs(shapes), self.hidden(Callee::Function(id, None)));
        let arguments = Vec::from_iter(arcs.iter().skip(hidden).flatten().copied());
        let name = &*function.name;
        if self.is_standard(id) && arguments.len() == function.arity {
            if let Some((_, text, level)) = NOTATIONS.iter().find(|own| own.0 == name) {
                return Form::pattern(text, &arguments, *level);
            } else if let Some((_, open)) = ARRAYS.iter().find(|own| own.0 == name) {
                return Form::Array(open, arguments[0]);
            } else if CONVERSIONS.contains(&name) {
                return Form::Through(arguments[0]);
            }
        }
        if let (true, "onward", Some(&next)) = (self.is_standard(id), name, arguments.last()) {
            let is_last =
                |own: &VariableId| self.definitions.variables[*own].as_deref() == Some("last");
            return match self.captures.by(id).iter().position(is_last).and_then(|at| arcs[at]) {
                Some(last) => Form::pattern("[$,..$]", &[next, last], ATOM),
                None => Form::pattern("[$,..]", &arguments[..1], ATOM),
            };
        }
        if !self.is_open(id) && !self.is_public(id) {
            let callers = std::iter::successors(Some(id), |id| self.first_callers.get(id).copied());
            let mut callers =
                callers.take(self.first_callers.len() + 1).take_while(|&id| !self.is_open(id));
            let owner = callers.find(|&id| self.is_public(id));
            return Form::name(
                &unfinished(owner.map_or("", |id| &self.definitions.functions[id].name)),
                [],
            );
        }
        if function.kind == FunctionKind::Anonymous {
            return self.anonymous_form(id, &arcs);
        }
        let member = function.instance.and_then(|instance| {
            let class = &self.definitions.classes[self.definitions.instances[instance].head.class];
            class
                .members
                .iter()
                .map(|&own| &self.definitions.members[own])
                .find(|own| *own.name == *name)
        });
        let fixity = function.fixity.or(member.and_then(|member| member.fixity));
        Form::Applied(Head::Name(name.to_owned(), fixity), arguments)
    }

    fn is_public(&self, id: FunctionId) -> bool {
        let function = &self.definitions.functions[id];
        !function.is_nested() && !function.name.starts_with('_')
    }

    fn anonymous_form(&self, id: FunctionId, arcs: &[Option<usize>]) -> Form {
        let (captured, hidden) = (self.captures.by(id), self.hidden(Callee::Function(id, None)));
        let arc = |hole: Hole| match hole {
            Hole::Captured(variable) => {
                *arcs.get(captured.iter().position(|&own| own == variable)?)?
            }
            Hole::Argument(position) => *arcs.get(hidden + position)?,
        };
        let (pieces, level) = self.quotation(id);
        // What is written inside it is not written after it too.
        let is_inside = |at| {
            pieces
                .iter()
                .any(|own| matches!(own, Piece::Hole(hole, _) if *hole == Hole::Argument(at)))
        };
        let others = (0..self.definitions.functions[id].arity).filter(|&at| !is_inside(at));
        let others = others.filter_map(|at| arc(Hole::Argument(at))).collect();
        let piece = |piece| match piece {
            Piece::Text(text) => Piece::Text(text),
            Piece::Hole(hole, level) => {
                arc(hole).map_or(Piece::Text("…".to_owned()), |at| Piece::Hole(at, level))
            }
        };
        Form::Applied(Head::Text(pieces.iter().cloned().map(piece).collect(), level), others)
    }
}

/// What stands for the library's own work or data.
fn unfinished(name: &str) -> String {
    format!("<{}…>", if name.starts_with('_') { "" } else { name })
}

/// For each parameter, the position of the arc that holds it, if one does.
fn arcs(shapes: &[Shape]) -> Vec<Option<usize>> {
    let mut next = 0;
    let arc = |shape: &Shape| {
        let count = shape.leaves().len();
        next += count;
        (count == 1).then(|| next - 1)
    };
    shapes.iter().map(arc).collect()
}
