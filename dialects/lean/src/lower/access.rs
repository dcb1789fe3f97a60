//! What access classes allow in a pattern and in a redirection.

use contractum_dialect::Diagnostic;
use contractum_kernel::{Access, Class, Label, Pattern, PatternId, PatternNode, SymbolId};

use super::contractum::Redirection;
use super::pattern::LeftSide;
use super::{Lowering, Markings};
use crate::error::Error;
use crate::scope::Visible;

impl Lowering<'_> {
    /// Checks the declared classes, and notes the roles from which the others are inferred.
    pub(super) fn check_access(
        &mut self,
        left: &LeftSide,
        redirections: &[Redirection],
    ) -> Result<(), Diagnostic> {
        let rewritten = left.pattern.symbols_at(left.pattern.root);
        self.check_matched(left, &rewritten)?;
        let overwritten = self.check_redirected(left, redirections)?;
        self.names.note_roles(&rewritten, &overwritten);
        Ok(())
    }

    fn check_matched(&self, left: &LeftSide, rewritten: &[SymbolId]) -> Result<(), Diagnostic> {
        let nodes = left.pattern.nodes.iter().zip(left.pattern.at_root());
        for ((node, at_root), &(span, visible)) in nodes.zip(&left.written) {
            let Some((symbol, Visible { access, declared, .. })) = node.symbol().zip(visible)
            else {
                continue;
            };
            let name = self.names.program[symbol].name.clone();
            match access {
                Access::General => {}
                // Lean lets a pattern match a call.
                Access::Rewritable if at_root || self.markings != Markings::Kept => {}
                Access::Rewritable => {
                    return Err(Error::RewritableBelowRoot { name, declared }.at(span));
                }
                _ if at_root && rewritten.contains(&symbol) => {
                    return Err(Error::NotRewritable { name, access, declared }.at(span));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Gives the symbols that are redirected below the root.
    fn check_redirected(
        &self,
        left: &LeftSide,
        redirections: &[Redirection],
    ) -> Result<Vec<SymbolId>, Diagnostic> {
        let pattern = &left.pattern;
        let is_bare = self.names.scopes[self.scope].is_bare;
        let mut overwritten = Vec::new();
        for &Redirection { name, source, .. } in redirections {
            let aliases = aliases(pattern, source);
            if aliases.contains(&pattern.root) {
                continue;
            }
            overwritten.extend(aliases.iter().flat_map(|&alias| pattern.symbols_at(alias)));
            let is_allowed = aliases.iter().any(|&alias| matches_only_overwritable(left, alias))
                || is_bare && !names_a_declared_symbol(left, &aliases);
            if !is_allowed {
                let matched = left.written[source.index()].0;
                return Err(
                    Error::NotOverwritable { name: name.text.clone(), matched }.at(name.span)
                );
            }
        }
        Ok(overwritten)
    }
}

/// The pattern nodes that `&` makes match the same node as `id`, itself included.
fn aliases(pattern: &Pattern, id: PatternId) -> Vec<PatternId> {
    let bound = pattern.bound();
    let mut found = vec![id];
    let mut next = 0;
    while let Some(&alias) = found.get(next) {
        for (other, node) in (0..).map(PatternId).zip(&pattern.nodes) {
            if let PatternNode::Intersection(parts) = node
                && bound[other.index()]
                && (other == alias || parts.contains(&alias))
            {
                let new: Vec<_> =
                    parts.iter().chain([&other]).filter(|id| !found.contains(id)).collect();
                found.extend(new);
            }
        }
        next += 1;
    }
    found
}

fn matches_only_overwritable(left: &LeftSide, id: PatternId) -> bool {
    // An operator counts once its operands do, so repeat until nothing more is learnt.
    let mut known = vec![false; left.written.len()];
    loop {
        let before = known.clone();
        for (index, node) in left.pattern.nodes.iter().enumerate() {
            let is_mutable = |access| matches!(access, Access::Overwritable | Access::General);
            known[index] = match node {
                PatternNode::Node(Label::Symbol(SymbolId::MUTABLE_VECTOR), _)
                | PatternNode::Class(Class::MutableVector) => true,
                PatternNode::Node(..) => {
                    left.written[index].1.is_some_and(|visible| is_mutable(visible.access))
                }
                PatternNode::Class(Class::Access(access)) => is_mutable(*access),
                PatternNode::Intersection(parts) => parts.iter().any(|part| known[part.index()]),
                PatternNode::Union(parts) => parts.iter().all(|part| known[part.index()]),
                PatternNode::Any | PatternNode::Class(_) | PatternNode::Complement(_) => false,
            };
        }
        if known == before {
            return known[id.index()];
        }
    }
}

/// A bare file may redirect anything but a symbol whose declaration forbids it.
fn names_a_declared_symbol(left: &LeftSide, aliases: &[PatternId]) -> bool {
    aliases.iter().any(|alias| {
        left.written[alias.index()].1.is_some_and(|visible| visible.declared.is_some())
    })
}
