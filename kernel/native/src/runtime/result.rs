//! Taking a goal to normal form, and copying that out of the heap.

use contractum_kernel::{Graph, Label, Limit, NodeId, Operand, Stop, Value};
use hashbrown::{HashMap, HashSet};

use super::Worker;
use super::heap::{elements, evaluated, fields, operand, raw_elements};
use crate::word::Word;

/// How many nodes are visited between two looks at the limits.
const POLL_INTERVAL: usize = 1 << 14;
/// What a node costs in the tables here, at their emptiest.
const ENTRY_BYTES: usize = 32;

impl Worker {
    /// Evaluates all that `root` reaches, from left to right.
    ///
    /// # Safety
    ///
    /// The word must be valid.
    pub(super) unsafe fn normalise(&mut self, root: Word) -> Result<Word, Stop> {
        // Nodes are known by address, so each set is forgotten when its nodes move. That costs
        // another visit at most, and no node moves once the last thunk has been forced.
        let (mut young, mut old) = (HashSet::new(), HashSet::new());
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
                young = HashSet::new();
            }
            if collections.major != before.major {
                old = HashSet::new();
            }
            let seen = if self.heap.is_young(word) { &mut young } else { &mut old };
            // SAFETY: nothing has collected since it was forced.
            let fields = unsafe { self.fields(word) };
            if !fields.is_empty() && seen.insert(word) {
                for &field in fields.iter().rev().filter(|field| field.is_pointer()) {
                    // SAFETY: the same holds for its fields.
                    unsafe { self.heap.roots.push(field) };
                }
            }
            if visits % POLL_INTERVAL == 0 {
                self.check((self.heap.roots.len() + young.len() + old.len()) * ENTRY_BYTES / 2)?;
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
        let mut copies: HashMap<Word, NodeId> = HashMap::new();
        let mut pending = Vec::new();
        let mut copy = |word, graph: &mut Graph, pending: &mut Vec<_>| {
            // SAFETY: the word is part of a normal form.
            let word = unsafe { evaluated(word) };
            *copies.entry(word).or_insert_with(|| {
                // SAFETY: as above.
                let (label, fields, raw) =
                    unsafe { (self.label(word), self.fields(word), raw_elements(word)) };
                let node = graph.add(label, fields.len() + raw.len());
                for (position, element) in raw.into_iter().enumerate() {
                    let element = graph.add(element, 0);
                    graph.connect(node, position, element);
                }
                pending.push((node, word));
                node
            })
        };
        let root = copy(root, graph, &mut pending);
        for visits in 1.. {
            let Some((node, word)) = pending.pop() else { break };
            // SAFETY: as above.
            for (position, &field) in unsafe { self.fields(word) }.iter().enumerate() {
                let target = copy(field, graph, &mut pending);
                graph.connect(node, position, target);
            }
            if visits % POLL_INTERVAL == 0 {
                self.check(graph.bytes() + graph.capacity() * ENTRY_BYTES)?;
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

    /// The arguments of an evaluated word, or its elements unless they are raw. They are good until the next collection.
    unsafe fn fields<'h>(&self, word: Word) -> &'h [Word] {
        // SAFETY: the caller's word is valid, and its tag gives its arity.
        unsafe {
            elements(word).unwrap_or_else(|| fields(word, self.module.data.shape(word.tag()).arity))
        }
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
