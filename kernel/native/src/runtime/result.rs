//! Taking a goal to normal form, and copying that out of the heap.

use contractum_kernel::{Graph, Label, Limit, NodeId, Operand, Stop, Value};

use super::Worker;
use super::heap::{elements, evaluated, fields, operand, raw_elements};
use super::table::Table;
use crate::middle::Rep;
use crate::word::{WORD, Word};

/// How many nodes are visited between two looks at the limits.
const POLL_INTERVAL: usize = 1 << 14;

enum Argument {
    Tagged(Word),
    Raw(Label),
}

impl Worker {
    /// Evaluates all that `root` reaches, from left to right.
    ///
    /// # Safety
    ///
    /// The word must be valid.
    pub(super) unsafe fn normalise(&mut self, root: Word) -> Result<Word, Stop> {
        // Nodes are known by address, so each set is forgotten when its nodes move. That costs
        // another visit at most, and no node moves once the last thunk has been forced.
        let (mut young, mut old) = (Table::default(), Table::default());
        let mut collections = self.heap.collections;
        // SAFETY: by the caller's promise. It is held twice: as the result, and as what is yet to be visited.
        unsafe {
            let root = self.force(root)?;
            self.heap.roots.push(root);
            self.heap.roots.push(root);
        }
        for visits in 1.. {
            if self.heap.roots.len() == 1 {
                break;
            }
            let word = self.heap.roots.pop();
            // SAFETY: it has been a root until now.
            let word = unsafe { self.force(word) }?;
            let before = std::mem::replace(&mut collections, self.heap.collections);
            if collections.all != before.all {
                young = Table::default();
            }
            if collections.major != before.major {
                old = Table::default();
            }
            let seen = if self.heap.is_young(word) { &mut young } else { &mut old };
            // SAFETY: nothing has collected since it was forced.
            let fields = unsafe { self.fields(word) };
            if !fields.is_empty() && !std::mem::replace(seen.entry(word), true) {
                for &field in fields.iter().rev().filter(|field| field.is_pointer()) {
                    // SAFETY: the same holds for its fields.
                    unsafe { self.heap.roots.push(field) };
                }
            }
            if visits % POLL_INTERVAL == 0 {
                self.check(self.heap.roots.len() * WORD + young.bytes() + old.bytes())?;
            }
        }
        Ok(self.heap.roots.pop())
    }

    /// Adds a copy of a normal form to a graph, with the same sharing.
    ///
    /// # Safety
    ///
    /// The word must be valid, and a normal form.
    pub(super) unsafe fn read_back(&self, root: Word, graph: &mut Graph) -> Result<NodeId, Stop> {
        let mut copies: Table<Option<NodeId>> = Table::default();
        let mut pending = Vec::new();
        let copy =
            |word, copies: &mut Table<Option<_>>, graph: &mut Graph, pending: &mut Vec<_>| {
                // SAFETY: the word is part of a normal form.
                let word = unsafe { evaluated(word) };
                *copies.entry(word).get_or_insert_with(|| {
                    // SAFETY: as above.
                    let node = unsafe { graph.add(self.label(word), self.arguments(word).count()) };
                    pending.push((node, word));
                    node
                })
            };
        let root = copy(root, &mut copies, graph, &mut pending);
        for visits in 1.. {
            let Some((node, word)) = pending.pop() else { break };
            // SAFETY: as above.
            for (position, argument) in unsafe { self.arguments(word) }.enumerate() {
                let target = match argument {
                    Argument::Tagged(field) => copy(field, &mut copies, graph, &mut pending),
                    Argument::Raw(label) => graph.add(label, 0),
                };
                graph.connect(node, position, target);
            }
            if visits % POLL_INTERVAL == 0 {
                self.check(graph.bytes() + copies.bytes())?;
            }
        }
        Ok(root)
    }

    fn check(&self, more_bytes: usize) -> Result<(), Stop> {
        if self.heap.bytes() + self.stack_bytes + more_bytes > self.limits.memory {
            return Err(Limit::Memory.into());
        }
        self.limits.poll()
    }

    /// The tagged fields or elements of an evaluated word. They are good until the next collection.
    unsafe fn fields<'h>(&self, word: Word) -> &'h [Word] {
        // SAFETY: the caller's word is valid, and its tag gives its layout.
        unsafe {
            elements(word).unwrap_or_else(|| fields(word, self.module.data.tagged(word.tag())))
        }
    }

    /// All of them, as the program has them.
    unsafe fn arguments(&self, word: Word) -> impl Iterator<Item = Argument> {
        let layout = self.module.data.layout(word.tag());
        // SAFETY: as above.
        let (words, packed) = unsafe {
            (
                layout.map_or_else(|| self.fields(word), |own| fields(word, own.reps.len())),
                raw_elements(word),
            )
        };
        let count = layout.map_or(words.len(), |own| own.positions.len());
        let argument = move |field: usize| {
            let Some(layout) = layout else { return Argument::Tagged(words[field]) };
            let position = layout.positions[field];
            match (layout.reps[position], words[position]) {
                (Rep::Int, Word(bits)) => Argument::Raw(Label::Value(Value::Int(bits as i64))),
                (Rep::Real, Word(bits)) => {
                    Argument::Raw(Label::Value(Value::Real(f64::from_bits(bits))))
                }
                (_, word) => Argument::Tagged(word),
            }
        };
        (0..count).map(argument).chain(packed.into_iter().map(Argument::Raw))
    }

    unsafe fn label(&self, word: Word) -> Label {
        // SAFETY: the word is part of a normal form, and a string is copied at once.
        Label::Value(match unsafe { operand(word) } {
            Some(Operand::Int(int)) => Value::Int(int),
            Some(Operand::Real(real)) => Value::Real(real),
            Some(Operand::Char(character)) => Value::Char(character),
            Some(Operand::Str(text)) => Value::string(text.as_str()),
            _ => {
                let symbol = self.module.data.shape(word.tag()).symbol;
                return Label::Symbol(symbol.expect("what is not data is a symbol"));
            }
        })
    }
}
