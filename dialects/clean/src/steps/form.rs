//! How the nodes of one symbol are written in Clean.

use contractum_dialect::Figure;
use contractum_kernel::Builtin;

use crate::syntax::{Associativity, Fixity};

/// How tightly an expression holds together. An operator has its priority.
pub(crate) type Level = i8;

/// That of a lambda or a `case`, which reach as far to the right as they can.
pub(crate) const OPEN: Level = -1;
pub(crate) const APPLICATION: Level = 10;
pub(crate) const ATOM: Level = 11;

/// A `usize` is the position of an arc.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// A head, and the arguments that it has been given.
    Applied(Head, Vec<usize>),
    /// Its first successor is applied to the others.
    Apply,
    /// It is shown as one of its successors.
    Through(usize),
    Nil,
    Cons,
    /// An array, which starts so, with the elements of a list.
    Array(&'static str, usize),
    /// The alternatives that are left of a call, whose guards have failed so far.
    Rest(Box<Form>),
    /// A builtin whose rewrite is no step. It is shown as its value, once its operands have theirs.
    Computed(Builtin, Box<Form>),
}

#[derive(Clone, Debug)]
pub(crate) enum Head {
    Name(String, Option<Fixity>),
    Text(Vec<Piece>, Level),
}

/// A part of a text with holes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Piece<Hole = usize> {
    Text(String),
    /// What stands here needs brackets below this level.
    Hole(Hole, Level),
}

/// Whether the rewrite of a node is a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Always,
    Never,
    /// If the user has written the node, or can see it.
    IfSeen,
}

/// All that is needed to show a symbol.
#[derive(Clone, Debug)]
pub(crate) struct Look {
    pub(crate) form: Form,
    pub(crate) step: Step,
    /// What its step is said to be made by, if not by its rule.
    pub(crate) citation: Option<&'static str>,
}

impl Form {
    pub(crate) fn name(name: &str, arguments: impl IntoIterator<Item = usize>) -> Form {
        Form::Applied(Head::Name(name.to_owned(), None), arguments.into_iter().collect())
    }

    /// A text in which `$` stands for each of `holes` in turn, and `%` for one that must be an atom.
    pub(crate) fn pattern(text: &str, holes: &[usize], level: Level) -> Form {
        let (mut holes, mut pieces) = (holes.iter(), Vec::new());
        for part in text.split_inclusive(['$', '%']) {
            let before = part.trim_end_matches(['$', '%']);
            pieces.push(Piece::Text(before.to_owned()));
            let wanted = if part.ends_with('%') { ATOM } else { OPEN };
            if before.len() < part.len() {
                pieces.extend(holes.next().map(|&hole| Piece::Hole(hole, wanted)));
            }
        }
        Form::Applied(Head::Text(pieces, level), holes.copied().collect())
    }

    /// The arcs that it shows, of a node with so many.
    pub(crate) fn shown(&self, arity: usize) -> Vec<usize> {
        match self {
            Form::Applied(Head::Name(..), arguments) => arguments.clone(),
            Form::Applied(Head::Text(pieces, _), arguments) => {
                let hole =
                    |piece: &Piece| if let Piece::Hole(at, _) = piece { Some(*at) } else { None };
                pieces.iter().filter_map(hole).chain(arguments.iter().copied()).collect()
            }
            Form::Apply | Form::Nil | Form::Cons => (0..arity).collect(),
            Form::Through(only) | Form::Array(_, only) => vec![*only],
            Form::Rest(call) | Form::Computed(_, call) => call.shown(arity),
        }
    }

    /// What a picture writes at its node.
    pub(crate) fn label(&self) -> String {
        let arc = Figure::ARC;
        match self {
            Form::Applied(Head::Name(name, _), _) => name.clone(),
            Form::Applied(Head::Text(pieces, _), _) => pieces
                .iter()
                .map(|own| if let Piece::Text(text) = own { text } else { arc })
                .collect(),
            Form::Apply => format!("{arc} {arc}"),
            Form::Through(_) => arc.to_owned(),
            Form::Nil => "[]".to_owned(),
            Form::Cons => format!("[{arc}:{arc}]"),
            Form::Array(open, _) => format!("{open}{arc}}}"),
            Form::Rest(call) => format!("<{}…>", call.label()),
            Form::Computed(_, call) => call.label(),
        }
    }
}

impl Fixity {
    /// The levels of the left operand, of the whole and of the right operand.
    pub(super) fn levels(self) -> [Level; 3] {
        let own = self.priority as Level;
        let side = |side| own + Level::from(self.associativity != side);
        [side(Associativity::Left), own, side(Associativity::Right)]
    }
}
