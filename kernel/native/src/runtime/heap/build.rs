//! Objects that the run-time builds itself: data values, blueprints, and what extensions give.

use contractum_kernel::{Graph, NodeId, Ref, Stop, Value, View};

use crate::data::{Encoded, encode};
use crate::middle::Part;
use crate::runtime::Worker;
use crate::word::{Tag, WORD, Word};

impl Worker {
    pub(in crate::runtime) fn place(&mut self, value: &Value) -> Result<Word, Stop> {
        match encode(value) {
            Encoded::Immediate(word) => Ok(word),
            Encoded::Object(tag, words) => {
                let address = self.allocate(words.len())?;
                // SAFETY: that many words have just been allocated.
                unsafe { address.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
                Ok(Word::new(address.addr(), tag))
            }
        }
    }

    /// A copy of all that `root` reaches, unless that has a call, a handle or a vector.
    pub(in crate::runtime) fn place_graph(
        &mut self,
        graph: &Graph,
        root: NodeId,
    ) -> Result<Option<Word>, Stop> {
        // The words of all the objects, in which a pointer is at first an offset.
        let mut words = Vec::new();
        let mut copies = vec![None; graph.capacity()];
        let mut constructors = Vec::new();
        let mut pending = vec![graph.resolve(root)];
        while let Some(node) = pending.pop() {
            if copies[node.index()].is_some() {
                continue;
            }
            let encoded = match graph.view(node) {
                View::Value(Value::Ptr(_)) => return Ok(None),
                View::Value(value) => encode(value),
                View::Symbol(symbol, arcs) => {
                    let Some(tag) = self.module.data.known_constructor(symbol) else {
                        return Ok(None);
                    };
                    constructors.push((node, words.len()));
                    pending.extend(graph.successors(node));
                    match arcs.len() {
                        0 => Encoded::Immediate(Word::new(0, tag)),
                        arity => Encoded::Object(tag, vec![Word::FILLER; arity]),
                    }
                }
            };
            copies[node.index()] = Some(match encoded {
                Encoded::Immediate(word) => (word, false),
                Encoded::Object(tag, own) => {
                    words.extend(&own);
                    (Word::new((words.len() - own.len()) * WORD, tag), true)
                }
            });
        }
        let start = self.allocate(words.len())?;
        let copy = |node: NodeId| match copies[node.index()].expect("it has been reached") {
            (offset, true) => Word::new(start.addr() + offset.payload(), offset.low()),
            (immediate, false) => immediate,
        };
        for (node, first) in constructors {
            for (word, successor) in words[first..].iter_mut().zip(graph.successors(node)) {
                *word = copy(successor);
            }
        }
        // SAFETY: that many words have just been allocated.
        unsafe { start.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        Ok(Some(copy(graph.resolve(root))))
    }

    /// # Safety
    ///
    /// The inputs must be valid.
    pub(in crate::runtime) unsafe fn instantiate(
        &mut self,
        blueprint: usize,
        inputs: &[Word],
    ) -> Result<Word, Stop> {
        let size = |(part, targets): &(Part, Vec<Ref>)| {
            targets.len() + usize::from(matches!(part, Part::Suspend(_)))
        };
        // SAFETY: by the caller's promise.
        inputs.iter().rev().for_each(|&input| unsafe { self.heap.roots.push(input) });
        let start =
            self.allocate(self.module.blueprints[blueprint].parts.iter().map(size).sum())?;
        let inputs: Vec<Word> = inputs.iter().map(|_| self.heap.roots.pop()).collect();

        let blueprint = &self.module.blueprints[blueprint];
        let mut built = Vec::with_capacity(blueprint.parts.len());
        let mut address = start.addr();
        for entry in &blueprint.parts {
            built.push(match entry.0 {
                Part::Static(word) => word,
                Part::Global(function) => self.module.global(function),
                Part::Construct(tag) => Word::new(address, tag),
                Part::Suspend(_) => Word::new(address, Tag::THUNK),
            });
            address += size(entry) * WORD;
        }
        let words = blueprint.parts.iter().flat_map(|(part, targets)| {
            let header = if let Part::Suspend(function) = part {
                Some(self.code.thunk_header(*function))
            } else {
                None
            };
            header.into_iter().chain(targets.iter().map(|target| match *target {
                Ref::Input(position) => inputs[position as usize],
                Ref::Built(index) => built[index as usize],
            }))
        });
        // SAFETY: there are as many words as were allocated.
        words.enumerate().for_each(|(position, word)| unsafe { start.add(position).write(word) });
        Ok(built[blueprint.root])
    }

    pub(super) fn allocate(&mut self, words: usize) -> Result<*mut Word, Stop> {
        if let Some(address) = self.heap.allocate(words * WORD, false) {
            return Ok(address);
        }
        self.collect(words * WORD)?;
        Ok(self.heap.allocate(words * WORD, true).expect("the collection has made room"))
    }
}
