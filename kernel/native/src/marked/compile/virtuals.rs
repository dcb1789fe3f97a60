//! Virtual objects: the graph that a function would have built by now, and how to materialise it.

use std::cmp::Reverse;
use std::mem::offset_of;
use std::rc::Rc;

use contractum_kernel::{Link, Marking, Ref};
use cranelift_codegen::ir::Value;
use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type};

use super::emit::Emitter;
use super::worklist::Untouched;
use crate::marked::code::Exit;
use crate::marked::heap::{Header, Key, LabelId, Piece, WORD};
use crate::marked::plan::{Blueprint, Plan};
use crate::marked::registers::{Registers, Service};

define_index_type! {
    /// A node of [`Virtuals`].
    pub(super) struct Id = u32;
}

#[derive(Clone)]
pub(super) struct Virtuals {
    nodes: IndexVec<Id, Node>,
    /// The first node of each rule that has been used.
    contracta: Vec<Id>,
    /// What the function's own node has become.
    pub(super) result: Id,
    pub(super) has_notified: bool,
    /// Whether a rule on the way here is seldom used.
    pub(super) is_cold: bool,
    /// The functions whose rules have been used on the way here.
    pub(super) history: Vec<LabelId>,
    /// How much has been allocated on the way here.
    bytes: u64,
}

#[derive(Clone)]
pub(super) enum Node {
    /// One that exists. It may have a `*` that has yet to be acted on.
    Real {
        word: Value,
        fact: Fact,
        is_activated: bool,
    },
    Term(Term),
    Redirected(Id),
}

/// What is known of a word.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fact {
    Nothing,
    /// It cannot change.
    Finished,
    SmallInt,
    /// It is `True` if this is not zero, and else `False`.
    Truth(Value),
    /// It is a new variable with this key, to which no node and no other word leads. So it has no
    /// waiters, needs no lock, and stays as it is until the function itself binds it or passes it on.
    Untouched(Key),
}

#[derive(Clone)]
pub(super) struct Term {
    /// As [`Key::key`] for a node, and else the word itself.
    pub(super) key: Key,
    pub(super) site: u16,
    /// With whether each has a `^`. They are shared, since each path has a copy of the virtuals.
    pub(super) arcs: Rc<[(Id, bool)]>,
    pub(super) marking: Marking,
}

impl Node {
    pub(super) fn real(word: Value, fact: Fact) -> Node {
        Node::Real { word, fact, is_activated: false }
    }

    pub(super) fn constant(key: Key) -> Node {
        Node::Term(Term { key, site: 0, arcs: Rc::default(), marking: Marking::Idle })
    }

    pub(super) fn fact(&self) -> Fact {
        if let Node::Real { fact, .. } = *self { fact } else { Fact::Nothing }
    }

    /// Its key, if that is known.
    pub(super) fn key(&self) -> Option<Key> {
        match *self {
            Node::Term(Term { key, .. }) | Node::Real { fact: Fact::Untouched(key), .. } => {
                Some(key)
            }
            _ => None,
        }
    }

    /// A key that is in the same classes.
    pub(super) fn example(&self) -> Option<Key> {
        match self.fact() {
            Fact::SmallInt => Some(Key(Key::INT)),
            Fact::Truth(_) => Some(Plan::truth(true)),
            _ => self.key(),
        }
    }

    pub(super) fn may_be(&self, key: Key) -> bool {
        match self.fact() {
            Fact::SmallInt => key.as_int().is_some(),
            _ => self.key().is_none_or(|own| own == key),
        }
    }

    pub(super) fn is_started(&self) -> bool {
        match self {
            Node::Real { is_activated, .. } => *is_activated,
            Node::Term(term) => term.marking != Marking::Idle,
            Node::Redirected(_) => false,
        }
    }
}

impl Term {
    pub(super) fn is_call(&self, plan: &Plan) -> bool {
        self.key.is_node() && plan[self.key.label()].function.is_some()
    }

    pub(super) fn has_waiting_arcs(&self) -> bool {
        self.arcs.iter().any(|arc| arc.1)
    }
}

impl Virtuals {
    /// The active call that a function stands for, with what is known of its arguments.
    pub(super) fn of_call(
        label: LabelId,
        arguments: &[Value],
        facts: impl Iterator<Item = Fact>,
        untouched: &[(usize, Key)],
    ) -> Virtuals {
        let mut nodes: IndexVec<Id, _> =
            arguments.iter().zip(facts).map(|(&word, fact)| Node::real(word, fact)).collect();
        for &(position, key) in untouched {
            nodes[position] = Node::real(arguments[position], Fact::Untouched(key));
        }
        let (result, arcs) = (nodes.next_idx(), nodes.indices().map(|id| (id, false)).collect());
        nodes.push(Node::Term(Term {
            key: Key::node(label),
            site: 0,
            arcs,
            marking: Marking::Active,
        }));
        Virtuals {
            nodes,
            contracta: Vec::new(),
            result,
            has_notified: false,
            is_cold: false,
            history: Vec::new(),
            bytes: 0,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.len()
    }

    /// How many nodes with this label have yet to be built or rewritten.
    pub(super) fn count(&self, label: LabelId) -> usize {
        let has_label =
            |node: &&Node| matches!(node, Node::Term(term) if term.key == Key::node(label));
        self.nodes.iter().filter(has_label).count()
    }

    /// Whether two nodes are one, if that is known. One that is unbuilt or untouched is no other.
    pub(super) fn are_same(&self, ids: [Id; 2]) -> Option<bool> {
        let is_same = self.resolve(ids[0]) == self.resolve(ids[1]);
        (is_same || ids.iter().any(|&id| self[id].key().is_some_and(Key::is_node)))
            .then_some(is_same)
    }

    pub(super) fn resolve(&self, mut id: Id) -> Id {
        while let Node::Redirected(target) = self.nodes[id] {
            id = target;
        }
        id
    }

    pub(super) fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node)
    }

    pub(super) fn term(&self, id: Id) -> Option<&Term> {
        if let Node::Term(term) = &self[id] { Some(term) } else { None }
    }

    /// Those arguments that will be untouched for a callee: variables that are so now, or have yet to be
    /// built, and to which no other argument leads.
    pub(super) fn untouched(&self, plan: &Plan, arguments: &[Id]) -> Untouched {
        let is_variable = |key: Key| key.is_node() && plan[key.label()].is_variable();
        let untouched = |(position, &id): (usize, &Id)| {
            let key = self[id].key().filter(|&key| is_variable(key))?;
            let others = arguments[..position].iter().chain(&arguments[position + 1..]);
            let is_alone = !self.reached(others.copied()).contains(&self.resolve(id));
            is_alone.then_some((position, key))
        };
        arguments.iter().enumerate().filter_map(untouched).collect()
    }

    /// Orders nodes depth first, as they are written, which is mostly the way that data flows.
    fn rank(&self, id: Id) -> impl Ord + use<> {
        (Reverse(self.contracta.partition_point(|&first| first <= id)), id)
    }

    /// What has a marking, by rank.
    pub(super) fn started(&self) -> Vec<Id> {
        let mut started: Vec<_> =
            self.nodes.indices().filter(|&id| self.nodes[id].is_started()).collect();
        started.sort_by_key(|&id| self.rank(id));
        started
    }

    /// The targets of its `^` arcs, and the result until that has notified.
    pub(super) fn awaited(&self) -> impl Iterator<Item = Id> {
        let arcs = self
            .nodes
            .iter()
            .flat_map(|node| if let Node::Term(term) = node { &term.arcs[..] } else { &[] });
        let targets = arcs
            .filter(|arc| arc.1)
            .map(|arc| arc.0)
            .chain((!self.has_notified).then_some(self.result));
        targets.map(|id| self.resolve(id))
    }

    pub(super) fn activate(&mut self, id: Id) {
        match &mut self[id] {
            Node::Real { is_activated, .. } => *is_activated = true,
            Node::Term(Term { marking: marking @ Marking::Idle, .. }) => *marking = Marking::Active,
            _ => {}
        }
    }

    /// Makes a node idle, and has it notify.
    pub(super) fn notify(&mut self, id: Id) {
        let id = self.resolve(id);
        match &mut self.nodes[id] {
            Node::Real { is_activated, .. } => *is_activated = false,
            Node::Term(term) => term.marking = Marking::Idle,
            Node::Redirected(_) => {}
        }
        self.has_notified |= self.resolve(self.result) == id;
        for parent in self.nodes.indices() {
            let Node::Term(mut term) = self.nodes[parent].clone() else { continue };
            for position in 0..term.arcs.len() {
                let (target, notifies) = term.arcs[position];
                if !notifies || self.resolve(target) != id {
                    continue;
                }
                Rc::make_mut(&mut term.arcs)[position].1 = false;
                if let Marking::Suspended(count) = term.marking {
                    term.marking =
                        if count == 1 { Marking::Active } else { Marking::Suspended(count - 1) };
                }
            }
            self.nodes[parent] = Node::Term(term);
        }
    }

    /// The terms that `roots` reach, and the real nodes.
    fn reached(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(roots));
        while let Some(id) = pending.pop().map(|id| self.resolve(id)) {
            if !found.contains(&id) {
                found.push(id);
                pending.extend(
                    self.term(id).into_iter().flat_map(|term| term.arcs.iter()).map(|arc| arc.0),
                );
            }
        }
        found.sort_by_key(|&id| self.rank(id));
        found
    }

    /// Whoever waits for the result can follow it once it is built.
    pub(super) fn can_build_result(&self) -> bool {
        Virtuals { has_notified: true, ..self.clone() }.can_build([self.result])
    }

    /// Whether these nodes can be built now: none of them waits, is waited for, or has yet to run.
    pub(super) fn can_build(&self, roots: impl IntoIterator<Item = Id>) -> bool {
        let is_quiet = |id: Id, term: &Term| {
            term.marking == Marking::Idle
                && !term.has_waiting_arcs()
                && !self.awaited().any(|awaited| awaited == id)
        };
        self.reached(roots)
            .into_iter()
            .all(|id| self.term(id).is_none_or(|term| is_quiet(id, term)))
    }
}

impl std::ops::Index<Id> for Virtuals {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[self.resolve(id)]
    }
}

impl std::ops::IndexMut<Id> for Virtuals {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        let id = self.resolve(id);
        &mut self.nodes[id]
    }
}

impl Emitter<'_> {
    /// Adds the nodes of a rule, activates them, and gives the node for each of its references.
    pub(super) fn instantiate(
        &mut self,
        virtuals: &mut Virtuals,
        rule: &Blueprint,
        places: &[Id],
    ) -> impl Fn(Ref) -> Id + use<> {
        let (first, places) = (virtuals.nodes.next_idx(), places.to_vec());
        virtuals.contracta.push(first);
        let node = move |target| match target {
            Ref::Input(place) => places[place as usize],
            Ref::Built(index) => first + index as usize,
        };
        for piece in &rule.pieces {
            virtuals.add(match *piece {
                Piece::Constant(word) => Node::constant(word),
                Piece::Global(position) => {
                    let table = self.read(offset_of!(Registers, globals));
                    Node::real(self.load(table, position as i64 * WORD as i64), Fact::Nothing)
                }
                Piece::Node(header, ref links) => {
                    let marking = match header.suspensions() {
                        0 if header.has(Header::ACTIVE) => Marking::Active,
                        0 => Marking::Idle,
                        count => Marking::Suspended(count),
                    };
                    let arcs =
                        links.iter().map(|link| (node(link.target), link.notifies)).collect();
                    Node::Term(Term {
                        key: Key::node(header.label()),
                        site: header.site(),
                        arcs,
                        marking,
                    })
                }
            });
        }
        rule.activations.iter().for_each(|&target| virtuals.activate(node(target)));
        node
    }

    /// Builds nodes that [can be built](Virtuals::can_build), and gives their words.
    pub(super) fn build(&mut self, virtuals: &mut Virtuals, roots: &[Id]) -> Vec<Value> {
        let reached = virtuals.reached(roots.iter().copied());
        for &id in &reached {
            if let Node::Real { fact: fact @ Fact::Untouched(_), .. } = &mut virtuals[id] {
                *fact = Fact::Nothing;
            }
        }
        let is_node = |&id: &Id| virtuals.term(id).is_some_and(|term| term.key.is_node());
        let terms: Vec<_> = reached
            .into_iter()
            .filter(is_node)
            .filter_map(|id| Some((id, virtuals.term(id)?.clone())))
            .collect();
        let (mut bytes, mut offsets) = (0, Vec::new());
        for (_, term) in &terms {
            offsets.push(bytes + u64::from(self.plan[term.key.label()].is_mutable) * WORD);
            bytes = offsets[offsets.len() - 1] + (1 + term.arcs.len() as u64) * WORD;
        }
        if bytes > 0 {
            let base = self.claim(bytes);
            virtuals.bytes += bytes;
            self.data.most_bytes = self.data.most_bytes.max(virtuals.bytes);
            for ((id, term), &offset) in terms.iter().zip(&offsets) {
                let fact = if self.plan[term.key.label()].is_mutable {
                    Fact::Nothing
                } else {
                    Fact::Finished
                };
                virtuals[*id] = Node::real(self.plus(base, offset as i64), fact);
            }
            for ((_, term), offset) in terms.iter().zip(offsets) {
                let is_mutable = self.plan[term.key.label()].is_mutable;
                let header =
                    Header::new(term.key.label(), term.site).with_if(is_mutable, Header::MUTABLE);
                let link = is_mutable.then(|| (-1, self.constant(0)));
                let mut fields = vec![self.constant(header.0)];
                fields.extend(term.arcs.iter().map(|arc| self.word(virtuals, arc.0)));
                for (position, field) in link.into_iter().chain((0..).zip(fields)) {
                    self.store(field, base, offset as i64 + position * WORD as i64);
                }
            }
        }
        roots.iter().map(|&id| self.word(virtuals, id)).collect()
    }

    /// The word of a node that is real, or is a constant.
    pub(super) fn word(&mut self, virtuals: &Virtuals, id: Id) -> Value {
        match &virtuals[id] {
            Node::Real { word, .. } => *word,
            Node::Term(term) => self.constant(term.key.0),
            Node::Redirected(_) => unreachable!("it has been resolved"),
        }
    }

    /// Has the run-time build what is left, and gives its outcome.
    pub(super) fn exit(&mut self, virtuals: &Virtuals, mispredicted: Option<LabelId>) {
        let mut inputs = Vec::new();
        let mut references = HashMap::new();
        let mut rest = Blueprint::default();
        let nodes = virtuals.reached(virtuals.started().into_iter().chain([virtuals.result]));
        for &id in &nodes {
            let reference = match virtuals[id] {
                Node::Real { word, is_activated, .. } => {
                    let input = Ref::Input(inputs.len() as u32);
                    inputs.push(word);
                    if is_activated {
                        rest.activations.push(input);
                    }
                    input
                }
                _ => Ref::Built((references.len() - inputs.len()) as u32),
            };
            references.insert(id, reference);
        }
        for term in nodes.into_iter().filter_map(|id| virtuals.term(id)) {
            let links = term
                .arcs
                .iter()
                .map(|&(target, notifies)| Link {
                    target: references[&virtuals.resolve(target)],
                    notifies,
                })
                .collect();
            rest.add(self.plan, term.key, term.site, links, term.marking);
        }
        rest.result = Some(references[&virtuals.resolve(virtuals.result)]);
        rest.finish();
        if virtuals.has_notified {
            rest.result_activation = None;
        }
        self.data.exits.push(Exit {
            rest,
            inputs: inputs.len(),
            has_notified: virtuals.has_notified,
            mispredicted,
        });
        self.hand_over(Service::Exit, self.data.exits.len() as u64 - 1, &inputs);
    }
}
