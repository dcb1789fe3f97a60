//! A grammar, read back from the term that G has made of it, and the faults that it can be seen to have.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use contractum_dialect::{Diagnostic, Diagnostics, Sources, closest};
use contractum_kernel::{Graph, NodeId};

use crate::calculus::Symbols;
use crate::keys::HOLE;
use crate::syntax::{STACK_MARGIN, STACK_SEGMENT};
use crate::term::Terms;
use crate::text::Lexicon;

/// The attributes that name the rules for a goal and for a definition.
pub(crate) const GOAL_RULE: &str = "GoalRule";
pub(crate) const DEFINITION_RULE: &str = "DefinitionRule";
const FIRST_RULE: &str = "FirstRule";
const GIVEN_RULES: [&str; 6] = ["Name", "Number", "String", "Quoted", "Term", "Character"];

type Name<'a> = Cow<'a, str>;

pub(crate) struct Grammar<'a> {
    terms: Terms<'a>,
    /// The label and the body of each.
    rules: BTreeMap<String, (NodeId, NodeId)>,
    /// The label of each rule at which a parse can start, by the attribute that names it.
    starts: BTreeMap<Name<'a>, NodeId>,
    lexicon: Lexicon,
}

/// A part of a rule's body.
enum Item<'a> {
    Both(NodeId, NodeId),
    Either(NodeId, NodeId),
    /// A primitive, and its first argument if it has one.
    Operation(Name<'a>, NodeId),
}

impl<'a> Grammar<'a> {
    pub(crate) fn of(graph: &'a Graph, symbols: &'a Symbols) -> Grammar<'a> {
        let terms = Terms { symbols, graph };
        let mut grammar = Grammar {
            terms,
            rules: BTreeMap::new(),
            starts: BTreeMap::new(),
            lexicon: Lexicon::default(),
        };
        let mut pending = vec![graph.root()];
        while let Some(node) = pending.pop() {
            pending.extend(terms.of::<2>(symbols.sequence, node).into_iter().flatten().rev());
            let (root, attributes) = terms.flattened(node);
            let texts: Vec<_> = attributes.iter().filter_map(|own| terms.spelt(own.1)).collect();
            match (&*terms.name(root), &texts[..]) {
                ("Comment", [open, close]) => {
                    grammar.lexicon.comments.push((open.to_string(), close.to_string()))
                }
                ("Reserve", [words]) => {
                    grammar.lexicon.reserved.extend(words.split_whitespace().map(String::from))
                }
                _ => attributes.into_iter().for_each(|(label, value)| grammar.note(label, value)),
            }
        }
        grammar
    }

    fn note(&mut self, label: NodeId, value: NodeId) {
        let name = self.terms.name(label);
        if let Some(rule) = name.strip_suffix("_rule") {
            self.rules.insert(rule.to_owned(), (label, value));
        } else if [FIRST_RULE, GOAL_RULE, DEFINITION_RULE].contains(&&*name) {
            self.starts.insert(name, value);
        }
    }

    /// The rule that an attribute names for a parse to start at.
    pub(crate) fn start(&self, attribute: &str) -> Option<String> {
        self.starts.get(attribute).map(|&label| self.terms.name(label).into_owned())
    }

    pub(crate) fn lexicon(self) -> Lexicon {
        self.lexicon
    }

    pub(crate) fn check(&self, sources: &Sources, diagnostics: &mut Diagnostics) {
        let terms = self.terms;
        let mut report = |diagnostic: Diagnostic, label| {
            diagnostics.report(diagnostic.at(sources.word_at(terms.place(label))))
        };
        let uses: BTreeMap<_, _> = self
            .rules
            .iter()
            .map(|(name, &(_, body))| (name.as_str(), self.operands(body, "Nonterminal")))
            .collect();
        for &label in uses.values().flatten().chain(self.starts.values()) {
            let name = terms.name(label);
            if !self.rules.contains_key(&*name) {
                let error = Diagnostic::error(format!("the grammar has no rule `{name}`"));
                report(error.help_if(closest(&name, self.rules.keys().map(String::as_str))), label);
            }
        }

        let used = self.closure(self.starts.values().copied(), |rule| uses[rule].clone());
        let is_idle = |name: &str| !used.contains(name) && !GIVEN_RULES.contains(&name);
        for (name, &(label, _)) in self.rules.iter().filter(|pair| is_idle(pair.0)) {
            report(Diagnostic::warning(format!("the rule `{name}` is never used")), label);
        }

        let nullable = self.nullable();
        let first = |rule: &str| {
            let mut found = Vec::new();
            self.may_read_nothing(self.rules[rule].1, &nullable, &mut found);
            found
        };
        for name in self.rules.keys() {
            let leads_back = |&label: &NodeId| self.closure([label], first).contains(name.as_str());
            if let Some(label) = first(name).into_iter().find(leads_back) {
                let error = Diagnostic::error(format!("the rule `{name}` is left recursive"));
                report(error.help("use a repetition instead"), label);
            }
        }

        // A rule sees its own holes, and those of the rules that it may be inside.
        let mut filled: BTreeMap<&str, BTreeSet<Name>> = BTreeMap::new();
        for (name, &(_, body)) in &self.rules {
            let own = self.holes_set(body);
            let inside =
                self.closure(uses[name.as_str()].iter().copied(), |rule| uses[rule].clone());
            inside
                .into_iter()
                .chain([name.as_str()])
                .for_each(|rule| filled.entry(rule).or_default().extend(own.clone()));
        }
        for (name, &(_, body)) in &self.rules {
            let templates =
                ["Build", "RunAction"].into_iter().flat_map(|own| self.operands(body, own));
            for hole in templates.flat_map(|template| self.holes(template)) {
                let own = terms.name(hole);
                let is_given = own == "$program" && self.starts.contains_key(GOAL_RULE);
                if !is_given && !filled[name.as_str()].contains(&own) {
                    let error = Diagnostic::error(format!("the hole `{own}` is never filled"));
                    report(
                        error.help(format!("`{}:Item` keeps the tree of an item in it", &own[1..])),
                        hole,
                    );
                }
            }
        }
    }

    fn item(&self, node: NodeId) -> Item<'a> {
        let Terms { symbols, .. } = self.terms;
        if let Some([first, second]) = self.terms.of(symbols.sequence, node) {
            return Item::Both(first, second);
        }
        if let Some([first, second]) = self.terms.of(symbols.choice, node) {
            return Item::Either(first, second);
        }
        let (root, attributes) = self.terms.flattened(node);
        Item::Operation(self.terms.name(root), attributes.first().map_or(root, |own| own.1))
    }

    /// The argument of each use of a primitive in a body, in order.
    fn operands(&self, body: NodeId, primitive: &str) -> Vec<NodeId> {
        let (mut found, mut pending) = (Vec::new(), vec![body]);
        while let Some(node) = pending.pop() {
            match self.item(node) {
                Item::Both(first, second) | Item::Either(first, second) => {
                    pending.extend([second, first])
                }
                Item::Operation(name, operand) if name == primitive => found.push(operand),
                Item::Operation(name, inner)
                    if matches!(&*name, "Optional" | "Repeat" | "Not" | "ReadText") =>
                {
                    pending.push(inner)
                }
                Item::Operation(..) => {}
            }
        }
        found
    }

    /// The rules that some labels lead to.
    fn closure(
        &self,
        labels: impl IntoIterator<Item = NodeId>,
        next: impl Fn(&str) -> Vec<NodeId>,
    ) -> BTreeSet<&str> {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(labels));
        while let Some(label) = pending.pop() {
            if let Some((name, _)) = self.rules.get_key_value(&*self.terms.name(label))
                && reached.insert(name.as_str())
            {
                pending.extend(next(name));
            }
        }
        reached
    }

    /// The rules that may read nothing.
    fn nullable(&self) -> BTreeSet<&str> {
        let mut known = BTreeSet::new();
        loop {
            let rules = self
                .rules
                .iter()
                .filter(|(_, own)| self.may_read_nothing(own.1, &known, &mut Vec::new()));
            let found: BTreeSet<_> = rules.map(|(name, _)| name.as_str()).collect();
            if found.len() == known.len() {
                return found;
            }
            known = found;
        }
    }

    /// It also notes the rules that can be tried before anything has been read.
    fn may_read_nothing(
        &self,
        node: NodeId,
        nullable: &BTreeSet<&str>,
        first: &mut Vec<NodeId>,
    ) -> bool {
        let mut may = |part| {
            stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, || {
                self.may_read_nothing(part, nullable, first)
            })
        };
        match self.item(node) {
            Item::Both(left, right) => may(left) && may(right),
            Item::Either(left, right) => may(left) | may(right),
            Item::Operation(name, operand) => match &*name {
                "ReadText" => may(operand),
                "Optional" | "Repeat" | "Not" => {
                    may(operand);
                    true
                }
                "Nonterminal" => {
                    first.push(operand);
                    nullable.contains(&*self.terms.name(operand))
                }
                "Terminal" => self.terms.spelt(operand).is_some_and(|word| word.is_empty()),
                // An action may read too.
                name => matches!(name, "SkipSpace" | "Build" | "KeepTree"),
            },
        }
    }

    fn holes_set(&self, body: NodeId) -> BTreeSet<Name<'a>> {
        self.operands(body, "KeepTree").into_iter().map(|hole| self.terms.name(hole)).collect()
    }

    fn holes(&self, template: NodeId) -> Vec<NodeId> {
        let (mut found, mut pending) = (Vec::new(), vec![template]);
        while let Some(node) = pending.pop() {
            match self.terms.label(node) {
                Some(name) => found.extend(name.starts_with(HOLE).then_some(node)),
                None => pending.extend(self.terms.graph.successors(node).rev()),
            }
        }
        found
    }
}
