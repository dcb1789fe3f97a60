//! Giving a flat sequence its shape: application first, then operators by priority.

use std::cmp::Ordering;

use super::{Resolved, Resolver};
use crate::error::{NameError, SyntaxError};
use crate::syntax::Associativity::{Left, Right};
use crate::syntax::{Expr, ExprKind, Fixity, MAX_NESTING, Name};

pub(super) enum Tree<'s> {
    /// A function or constructor, and its arguments.
    Operand(&'s [Expr]),
    Binary(&'s Name, Box<[Tree<'s>; 2]>),
}

impl<'s> Resolver<'_, 's> {
    /// In a pattern, a name that starts with a small letter is a variable whatever else it means, and
    /// an infix constructor may also stand in front.
    pub(super) fn tree(&self, atoms: &'s [Expr], is_pattern: bool) -> Resolved<Tree<'s>> {
        let mut operands: Vec<Tree> = Vec::new();
        let mut waiting: Vec<(&Name, Fixity)> = Vec::new();
        let reduce = |operands: &mut Vec<Tree<'s>>, operator| {
            let (right, left) = (operands.pop(), operands.pop());
            operands
                .extend(left.zip(right).map(|pair| Tree::Binary(operator, Box::new(pair.into()))));
        };
        let operand = |atoms: &'s [Expr]| match atoms.get(MAX_NESTING) {
            Some(excess) => Err(SyntaxError::TooDeep(MAX_NESTING).at(excess.span)),
            None => Ok(Tree::Operand(atoms)),
        };
        let mut start = 0;
        for (position, atom) in atoms.iter().enumerate() {
            let ExprKind::Name(name) = &atom.kind else { continue };
            let fixity = match self.find_used(name)? {
                _ if is_pattern && (name.is_lower_case() || position == 0) => None,
                Some(reference) => self.definitions.fixity_of(reference),
                // It is reported as undefined, but most likely it is meant for an operator.
                None => (name.is_symbolic() && position > start).then_some(Fixity::DEFAULT),
            };
            let Some(fixity) = fixity else { continue };
            if position == start || position + 1 == atoms.len() {
                return Err(NameError::MissingOperand {
                    name: name.text.to_string(),
                    is_left: position == start,
                }
                .at(name.span));
            }
            operands.push(operand(&atoms[start..position])?);
            start = position + 1;
            while let Some(&(earlier, other)) = waiting.last() {
                let order = other.priority.cmp(&fixity.priority);
                match (order, other.associativity, fixity.associativity) {
                    (Ordering::Less, ..) | (Ordering::Equal, Right, Right) => break,
                    (Ordering::Greater, ..) | (Ordering::Equal, Left, Left) => {
                        reduce(&mut operands, earlier)
                    }
                    _ => {
                        return Err(NameError::Clash {
                            left: earlier.text.to_string(),
                            right: name.text.to_string(),
                            first: earlier.span,
                        }
                        .at(name.span));
                    }
                }
                waiting.pop();
            }
            waiting.push((name, fixity));
        }
        operands.push(operand(&atoms[start..])?);
        for (operator, _) in waiting.into_iter().rev() {
            reduce(&mut operands, operator);
        }
        Ok(operands.remove(0))
    }
}
