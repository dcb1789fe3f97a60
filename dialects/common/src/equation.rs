//! A plain rule, as the dialects that have only equations see it when they write one.

use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Builtin, Class, Label, PatternId, PatternNode, Ref, Rule, SymbolId};
use hashbrown::HashMap;

use crate::Variables;

/// A rule of a system that has been [made plain](System::make_plain). A [`Ref`] names a node of either side.
pub struct Equation<'s> {
    system: &'s System,
    function: SymbolId,
    rule: &'s Rule,
    uses: HashMap<Ref, usize>,
    /// The names of its nodes.
    pub variables: Variables<'s>,
}

/// A part of a text that is being spelt out.
pub enum Piece<Node = Ref> {
    /// Itself.
    Text(String),
    /// The text of a node.
    Node(Node),
}

impl<Node> From<&str> for Piece<Node> {
    fn from(text: &str) -> Piece<Node> {
        Piece::Text(text.to_owned())
    }
}

/// `head`, and unless there are none, `parts` between `open`, separators and `close`.
pub fn applied<Node>(
    head: &str,
    [open, separator, close]: [&str; 3],
    parts: impl IntoIterator<Item = Node>,
) -> Vec<Piece<Node>> {
    let mut pieces = vec![head.into()];
    for part in parts {
        pieces.extend([if pieces.len() == 1 { open } else { separator }.into(), Piece::Node(part)]);
    }
    pieces.extend((pieces.len() > 1).then(|| close.into()));
    pieces
}

/// The text of `pieces`, in which `expand` gives the pieces of each node.
pub fn spell<Node>(
    mut pieces: Vec<Piece<Node>>,
    mut expand: impl FnMut(Node) -> Vec<Piece<Node>>,
) -> String {
    let mut text = String::new();
    pieces.reverse();
    while let Some(piece) = pieces.pop() {
        match piece {
            Piece::Text(own) => text += &own,
            Piece::Node(node) => pieces.extend(expand(node).into_iter().rev()),
        }
    }
    text
}

impl<'s> Equation<'s> {
    /// The rules of `function`.
    pub fn all_of(
        system: &'s System,
        function: SymbolId,
    ) -> impl DoubleEndedIterator<Item = Equation<'s>> {
        system.rules_of(function).map(move |rule| {
            let mut uses = HashMap::new();
            for target in rule.template.targets().chain(rule.result()) {
                *uses.entry(target).or_default() += 1;
            }
            Equation { system, function, rule, uses, variables: Variables::new(rule) }
        })
    }

    /// The patterns for the arguments.
    pub fn arguments(&self) -> Vec<Ref> {
        self.parts(self.rule.pattern.root.matched())
    }

    /// The right side.
    pub fn result(&self) -> Ref {
        self.rule.result().expect("a plain rule has no side effects")
    }

    /// The nodes of the pattern below its root, each before its parts.
    pub fn matched(&self) -> Vec<Ref> {
        self.rule.pattern.walk().skip(1).map(PatternId::matched).collect()
    }

    /// The nodes of the right side, each after its parts where there is no cycle.
    pub fn built(&self) -> Vec<Ref> {
        self.components().concat()
    }

    /// The same, in strongly connected components.
    pub fn components(&self) -> Vec<Vec<Ref>> {
        let nodes =
            |own: Vec<usize>| own.into_iter().map(|index| Ref::Built(index as u32)).collect();
        self.rule.template.components([self.result()]).into_iter().map(nodes).collect()
    }

    /// What stands at a node. A variable has nothing.
    pub fn label(&self, node: Ref) -> Option<&'s Label> {
        match node {
            Ref::Built(index) => Some(&self.rule.template.terms[index as usize].label),
            Ref::Input(id) => self.rule.pattern[PatternId(id)].label(),
        }
    }

    /// The symbol at a node.
    pub fn symbol(&self, node: Ref) -> Option<SymbolId> {
        self.label(node)?.symbol()
    }

    /// The builtin that a node calls.
    pub fn builtin(&self, node: Ref) -> Option<Builtin> {
        self.system.program()[self.symbol(node)?].builtin
    }

    /// Whether a node is a call that the rule builds.
    pub fn is_call(&self, node: Ref) -> bool {
        node.built().is_some()
            && self.symbol(node).is_some_and(|symbol| self.system.program().is_function(symbol))
    }

    /// The successors of a node.
    pub fn parts(&self, node: Ref) -> Vec<Ref> {
        match node {
            Ref::Built(index) => self.rule.template.terms[index as usize].targets().collect(),
            Ref::Input(id) => {
                self.rule.pattern[PatternId(id)].parts().iter().map(|part| part.matched()).collect()
            }
        }
    }

    /// How often the right side mentions a node.
    pub fn uses(&self, node: Ref) -> usize {
        self.uses.get(&node).copied().unwrap_or(0)
    }

    /// Whether writing a built node at each mention would repeat work or text.
    pub fn is_shared(&self, node: Ref) -> bool {
        node.built().is_some()
            && self.uses(node) > 1
            && (self.is_call(node) || !self.parts(node).is_empty())
    }

    /// Whether a node of the pattern is evaluated, and no more.
    pub fn is_only_evaluated(&self, node: Ref) -> bool {
        node.input()
            .is_some_and(|id| self.rule.pattern[PatternId(id)] == PatternNode::Class(Class::Any))
    }

    /// The elements of the list that starts at a node, as far as `is_open` lets its cells be looked
    /// into, and the tail that is left. `cons` is the symbol of a cell.
    pub fn list(
        &self,
        mut node: Ref,
        cons: SymbolId,
        is_open: impl Fn(Ref) -> bool,
    ) -> (Vec<Ref>, Ref) {
        let mut elements = Vec::new();
        while self.symbol(node) == Some(cons) && (elements.is_empty() || is_open(node)) {
            let cell = self.parts(node);
            elements.push(cell[0]);
            node = cell[1];
        }
        (elements, node)
    }

    /// Refuses the first data value or builtin for which the target has no spelling.
    pub fn require(&self, can_spell: impl Fn(&Label) -> bool) -> Result<(), Refusal> {
        let mut labels =
            self.matched().into_iter().chain(self.built()).filter_map(|node| self.label(node));
        labels
            .find(|label| !can_spell(label))
            .map_or(Ok(()), |label| Err(self.refuse(lacking(self.system, label))))
    }

    /// The refusal of this rule.
    pub fn refuse(&self, reason: impl Into<String>) -> Refusal {
        self.system.refuse(self.function, self.rule, reason)
    }
}

/// Why a rule with this label cannot be written in a dialect that has no such thing.
pub fn lacking(system: &System, label: &Label) -> String {
    let is_vector = |class: &Class| class.is_vector();
    let thing = match label {
        Label::Value(value) => match value.class() {
            Class::Int => "an integer".to_owned(),
            Class::Real => "a real".to_owned(),
            Class::Char => "a character".to_owned(),
            _ => "a string".to_owned(),
        },
        &Label::Symbol(symbol) => match system.program()[symbol].builtin {
            Some(Builtin::Host(_)) => "input or output".to_owned(),
            Some(builtin) if !builtin.operands().iter().chain(&builtin.result()).any(is_vector) => {
                format!("the builtin `{}`", builtin.name())
            }
            _ => "an array".to_owned(),
        },
    };
    format!("uses {thing}, for which the target has no counterpart")
}
