//! The middle language: first-order functions in A-normal form, with laziness made explicit.
//!
//! A block is a list of statements and an exit. Control forks only at a switch, and meets again
//! only at a join point, so a function is a tree whose every variable is in scope where it is used.
//! Functions and delayed blocks return evaluated values, but for those that run ahead (`optimise/batch.rs`).

mod print;
mod query;
mod rounds;
mod sites;
mod verify;
mod visit;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};

use contractum_kernel::{Argument, Builtin, Class, Declarations, Limits, Origin, Ref, Stop};
use index_vec::{IndexVec, define_index_type};

pub(crate) use self::rounds::Rounds;
pub(crate) use self::sites::{Site, Sites};
pub(crate) use self::visit::Backwards;
use crate::data::Data;
use crate::word::{Tag, Word};
use crate::{Budget, Pass, Unsupported, budget};

pub(crate) struct Module {
    pub(crate) functions: PerFunction<Function>,
    pub(crate) blueprints: Vec<Blueprint>,
    /// The blueprints that are goals.
    pub(crate) goals: Vec<usize>,
    /// The functions that those suspend.
    pub(crate) entries: BTreeSet<FunctionId>,
    /// What each [`Exit::Fail`] reports.
    pub(crate) failures: Vec<Stop>,
    pub(crate) sites: Sites,
    pub(crate) data: Data,
    /// Whether a repeated identifier, the printer or the count of rewrites can tell two equal nodes apart.
    pub(crate) identity_matters: bool,
    /// Whether each rewrite counts against a limit, so that none may be added or left out.
    pub(crate) counts: bool,
    pub(crate) declarations: Declarations,
    /// The thunk of each global, which is outside the heap.
    pub(crate) globals: BTreeMap<FunctionId, Box<Cell<Word>>>,
    /// The builtins that the run-time applies, each with where it was written.
    pub(crate) applications: Vec<(Builtin, Origin)>,
    /// Whether a graph can be cyclic. If not, no value depends on itself, and all data is finite.
    pub(crate) has_cycles: bool,
    /// Whether vectors get a [`Packing`](crate::word::Packing).
    pub(crate) packs_vectors: bool,
    /// How many functions run ahead of the demand for what they make.
    pub(crate) producers: usize,
    /// The optimisations that have been switched off.
    pub(crate) skipped: Vec<Pass>,
    pub(crate) is_optimised: bool,
    pub(crate) budget: Budget,
    pub(crate) limits: Limits,
}

define_index_type! { pub(crate) struct FunctionId = u32; }

pub(crate) type PerFunction<T> = IndexVec<FunctionId, T>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) parameters: Vec<Var>,
    /// What the dialect declares of the first so many.
    pub(crate) arguments: Vec<Argument>,
    pub(crate) result: Rep,
    pub(crate) body: Block,
    pub(crate) ids: Ids,
    /// Whether two equal calls can be one: it has no effect, and its result holds no other node.
    pub(crate) is_shareable: bool,
    /// The original functions that it is a version of, or has been fused from. An original has none.
    pub(crate) parts: Vec<FunctionId>,
    /// Its fingerprint when it was last left with nothing to tidy.
    pub(crate) tidied: Option<u64>,
    /// How much of its budget has gone.
    pub(crate) spent: usize,
    /// Whether all has. It then only follows the changes in how others are called.
    pub(crate) is_plain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Called,
    /// Called, and always worth inlining.
    Builtin,
    /// The code of a thunk, which holds its arguments.
    Thunk(Origin),
}

/// The source of a function's variables and labels. All so far are below the count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Ids(pub(crate) u32);

/// How a variable is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rep {
    /// A word that may point to a thunk.
    Lazy,
    /// A word that does not.
    Value,
    Int,
    Real,
}

/// A variable. Only its id says which: a pass may sharpen the `rep` where it is bound, and leave
/// the uses to the simplifier.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Var {
    pub(crate) id: u32,
    pub(crate) rep: Rep,
    /// Where it is bound: that of the binding.
    pub(crate) site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(u32);

impl Label {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Var(Var),
    /// An immediate or a static object.
    Word(Word),
    Int(i64),
    /// The bits of a real.
    Real(u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Statement>,
    pub(crate) exit: Exit,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Statement {
    Let(Binding),
    /// Constructors and suspensions that refer to each other.
    Cycle(Vec<Binding>),
    /// A thunk that will run this block.
    Delay(Var, Origin, Block),
    /// A block that the rest of this one may jump to.
    Join(Label, Vec<Var>, Block),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding {
    pub(crate) var: Var,
    pub(crate) op: Op,
    pub(crate) arguments: Vec<Atom>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Copy,
    Construct(Tag),
    /// A thunk for a function in the role of one.
    Suspend(FunctionId),
    /// The one thunk of a run for a function in that role, which holds nothing.
    Global(FunctionId),
    Field(Tag, usize),
    /// Puts the second word in the hole that the first, a constructor, has at this position.
    Fill(usize),
    /// A new text of bytes, whose words are these raw constants.
    Text,
    /// The raw length of a vector.
    Length,
    /// The element of a vector at a raw index that is in range. It takes so many bytes there, and is
    /// raw if the vector has a packing.
    Element(usize),
    /// Puts an element in a vector at such an index, and gives the vector.
    Store(usize),
    /// Copies raw elements of so many bytes, one after the other. It takes a vector and an index for
    /// each of source and target, and then a count.
    Move(usize),
    /// The value of a word, evaluating it if need be.
    Force,
    /// The value of a word if it has one already, and else the word.
    Peek,
    Call(FunctionId),
    /// From a raw number to a word with this tag.
    Box(Tag),
    Unbox(Tag),
    /// A builtin on raw numbers that is quick. A truth value is the integer 0 or 1.
    Compute(Builtin),
    /// One of the module's applications of any other builtin, on words.
    Apply(usize),
    /// The bits of a real, as an integer.
    Bits,
    /// Whether one raw integer is less than another, both taken as unsigned: 0 or 1.
    Below,
    /// The lesser of two such.
    Least,
    /// Whether two words are the same: 0 or 1.
    Identical,
    /// Whether two evaluated words are equal data values: 0 or 1.
    SameData,
    /// Builds a blueprint over the arguments.
    Instantiate(usize),
    /// Counts one rewrite against the limit.
    Count,
    /// Tells the run-time that the producer of this number is about to run ahead, and gives for how many steps.
    StartRun(usize),
    /// Shows the run-time the thunk with which a run of that producer ends.
    EndRun(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exit {
    Return(Atom),
    Jump(Label, Vec<Atom>),
    /// On a raw integer, or on the tag of a word. With no default, some case is sure to match.
    Switch(Atom, Vec<(i64, Block)>, Option<Box<Block>>),
    Fail(usize, Site),
}

/// A graph too large to be worth compiling, which the run-time builds from this description.
pub(crate) struct Blueprint {
    pub(crate) parts: Vec<(Part, Vec<Ref>)>,
    pub(crate) root: usize,
    pub(crate) inputs: usize,
    /// Those that it suspends, each once.
    pub(crate) functions: BTreeSet<FunctionId>,
}

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Static(Word),
    Construct(Tag),
    Suspend(FunctionId),
    Global(FunctionId),
}

impl Module {
    pub(crate) fn runs(&self, pass: Pass) -> bool {
        !self.skipped.contains(&pass)
    }

    pub(crate) fn poll(&self) -> Result<(), Unsupported> {
        budget::poll(&self.limits)
    }

    /// The word that points to the thunk of a global.
    pub(crate) fn global(&self, function: FunctionId) -> Word {
        Word::new(self.globals[&function].as_ptr().expose_provenance(), Tag::THUNK)
    }
}

impl Function {
    /// One that returns a word, and of which nothing is known.
    pub(crate) fn new(
        name: String,
        role: Role,
        parameters: Vec<Var>,
        body: Block,
        ids: Ids,
    ) -> Function {
        Function {
            name,
            role,
            parameters,
            arguments: Vec::new(),
            result: Rep::Value,
            body,
            ids,
            is_shareable: false,
            parts: Vec::new(),
            tidied: None,
            spent: 0,
            is_plain: false,
        }
    }

    pub(crate) fn argument(&self, position: usize) -> Argument {
        self.arguments.get(position).copied().unwrap_or(Argument::UNKNOWN)
    }
}

impl Ids {
    /// Variables and labels are numbered together.
    pub(crate) fn number(&mut self) -> u32 {
        self.0 += 1;
        self.0 - 1
    }

    pub(crate) fn label(&mut self) -> Label {
        Label(self.number())
    }

    pub(crate) fn var(&mut self, rep: Rep) -> Var {
        Var::numbered(self.number(), rep)
    }

    pub(crate) fn count(self) -> usize {
        self.0 as usize
    }
}

impl Rep {
    pub(crate) fn is_word(self) -> bool {
        matches!(self, Rep::Lazy | Rep::Value)
    }

    /// The raw form of the numbers with this tag.
    pub(crate) fn unboxed(tag: Tag) -> Rep {
        if tag == Tag::REAL { Rep::Real } else { Rep::Int }
    }

    /// The raw form of a number or a truth value of this class.
    pub(crate) fn raw(class: Class) -> Rep {
        if class == Class::Real { Rep::Real } else { Rep::Int }
    }

    /// The tag of a box for a raw number.
    pub(crate) fn box_tag(self) -> Tag {
        if self == Rep::Real { Tag::REAL } else { Tag::INT }
    }
}

impl Var {
    pub(crate) const fn numbered(id: u32, rep: Rep) -> Var {
        Var { id, rep, site: Site::NONE }
    }

    pub(crate) fn index(self) -> usize {
        self.id as usize
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id
    }
}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Ord for Var {
    fn cmp(&self, other: &Var) -> std::cmp::Ordering {
        self.id.cmp(&other.id)
    }
}

impl PartialOrd for Var {
    fn partial_cmp(&self, other: &Var) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Atom {
    pub(crate) fn rep(self) -> Rep {
        match self {
            Atom::Var(var) => var.rep,
            Atom::Word(_) => Rep::Value,
            Atom::Int(_) => Rep::Int,
            Atom::Real(_) => Rep::Real,
        }
    }

    pub(crate) fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    /// A constant as it lies in memory.
    pub(crate) fn constant(self) -> Option<Word> {
        match self {
            Atom::Var(_) => None,
            Atom::Word(word) => Some(word),
            Atom::Int(int) => Some(Word(int as u64)),
            Atom::Real(bits) => Some(Word(bits)),
        }
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

impl Tag {
    /// The tag as the key of a case.
    pub(crate) fn key(self) -> i64 {
        self.0.into()
    }

    pub(crate) fn of_key(key: i64) -> Tag {
        Tag(key as u16)
    }
}

impl Op {
    /// Whether it evaluates nothing and has no effect, so that it can be moved, repeated or dropped.
    pub(crate) fn is_pure(self) -> bool {
        !matches!(
            self,
            Op::Force
                | Op::Call(_)
                | Op::Element(_)
                | Op::Store(_)
                | Op::Fill(_)
                | Op::Move(_)
                | Op::Apply(..)
                | Op::Instantiate(_)
                | Op::Count
                | Op::StartRun(_)
                | Op::EndRun(_)
        )
    }
}

impl Statement {
    pub(crate) fn bind(var: Var, op: Op, arguments: impl Into<Vec<Atom>>) -> Statement {
        Statement::Let(Binding { var, op, arguments: arguments.into() })
    }
}

impl Exit {
    /// The exit of a block that is never reached.
    pub(crate) const UNREACHABLE: Exit = Exit::Switch(Atom::Int(0), Vec::new(), None);

    /// Goes by a raw truth value.
    pub(crate) fn branch(test: impl Into<Atom>, yes: Block, no: Block) -> Exit {
        Exit::Switch(test.into(), vec![(0, no)], Some(Box::new(yes)))
    }
}

impl From<Exit> for Block {
    fn from(exit: Exit) -> Block {
        Block { statements: Vec::new(), exit }
    }
}
