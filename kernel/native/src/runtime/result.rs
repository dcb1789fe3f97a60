//! Taking a goal to normal form, and copying that out of the heap.

use contractum_kernel::{Graph, Label, Limit, NodeId, Operand, Stop, Value};
use hashbrown::{HashMap, HashSet};

use super::Worker;
use super::object::{evaluated, operand};
use crate::word::Word;

/// How many nodes are visited between two looks at the limits.
const POLL_INTERVAL: usize = 1 << 14;
/// What a node costs in the tables here, at their emptiest.
const ENTRY_BYTES: usize = 32;

impl Worker {
    /// Evaluates all that `root` reaches, from left to right.
    pub(super) fn normalise(&mut self, root: Word) -> Result<Word, Stop> {
        // Nodes are known by address, so each set is forgotten when its nodes move. That costs
        // another visit at most, and no node moves once the last thunk has been forced.
        let (mut young, mut old) = (HashSet::new(), HashSet::new());
        let mut collections = self.heap.collections;
        let root = self.force(root)?;
        self.heap.roots.push(root);
        self.heap.roots.push(root);
        for visits in 1.. {
            if self.heap.roots.len() == 1 {
                break;
            }
            let word = self.heap.roots.pop();
            let word = self.force(word)?;
            let before = std::mem::replace(&mut collections, self.heap.collections);
            if collections.all != before.all {
                young = HashSet::new();
            }
            if collections.major != before.major {
                old = HashSet::new();
            }
            let seen = if self.heap.is_young(word) { &mut young } else { &mut old };
            let fields = self.fields(word);
            if !fields.is_empty() && seen.insert(word) {
                for &field in fields.iter().rev().filter(|field| field.is_pointer()) {
                    self.heap.roots.push(field);
                }
            }
            if visits % POLL_INTERVAL == 0 {
                self.check((self.heap.roots.len() + young.len() + old.len()) * ENTRY_BYTES / 2)?;
            }
        }
        Ok(self.heap.roots.pop())
    }

    /// A copy of a normal form, with the same sharing.
    pub(super) fn read_back(&self, root: Word) -> Result<Graph, Stop> {
        let mut graph = Graph::default();
        let mut copies: HashMap<Word, NodeId> = HashMap::new();
        let mut pending = Vec::new();
        let mut copy = |word, graph: &mut Graph, pending: &mut Vec<_>| {
            // SAFETY: the word is part of a normal form.
            let word = unsafe { evaluated(word) };
            *copies.entry(word).or_insert_with(|| {
                let node = graph.add(self.label(word), self.fields(word).len());
                pending.push((node, word));
                node
            })
        };
        copy(root, &mut graph, &mut pending);
        for visits in 1.. {
            let Some((node, word)) = pending.pop() else { break };
            for (position, &field) in self.fields(word).iter().enumerate() {
                let target = copy(field, &mut graph, &mut pending);
                graph.connect(node, position, target);
            }
            if visits % POLL_INTERVAL == 0 {
                self.check(graph.bytes() + graph.capacity() * ENTRY_BYTES)?;
            }
        }
        Ok(graph)
    }

    fn check(&self, more_bytes: usize) -> Result<(), Stop> {
        if self.heap.bytes() + self.stack_bytes + more_bytes > self.limits.memory {
            return Err(Limit::Memory.into());
        }
        self.limits.poll()
    }

    /// The arguments of an evaluated word, which are good until the next collection.
    fn fields<'h>(&self, word: Word) -> &'h [Word] {
        match self.module.data.shape(word.tag()).arity {
            0 => &[],
            // SAFETY: a constructor's word points to as many words as its arity.
            arity => unsafe { std::slice::from_raw_parts(word.address(), arity) },
        }
    }

    fn label(&self, word: Word) -> Label {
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
