//! The builtins on small integers and truth values. On anything else they leave by an exit.

use contractum_kernel::Builtin::{self, *};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emit::Emitter;
use super::virtuals::{Fact, Id, Node, Virtuals};
use crate::marked::heap::Key;
use crate::marked::plan::Plan;

fn comparison(builtin: Builtin) -> Option<IntCC> {
    Some(match builtin {
        IEq => IntCC::Equal,
        INe => IntCC::NotEqual,
        ILt => IntCC::SignedLessThan,
        ILe => IntCC::SignedLessThanOrEqual,
        IGt => IntCC::SignedGreaterThan,
        IGe => IntCC::SignedGreaterThanOrEqual,
        _ => return None,
    })
}

impl Emitter<'_> {
    /// The result of a builtin that has instructions of its own. The word of `n` is `2n + 1`.
    pub(super) fn calculate(
        &mut self,
        virtuals: &mut Virtuals,
        builtin: Builtin,
        operands: &[Id],
    ) -> Option<Node> {
        // A result that is not small leaves by the exit, where an exact builtin is applied in full.
        let builtin = builtin.wrapping();
        let is_logical = matches!(builtin, And | Or | Xor | Not);
        if !is_logical
            && comparison(builtin).is_none()
            && !matches!(builtin, IAdd | ISub | IMul | IDiv | IMod | IAnd | IOr | IXor | INeg)
        {
            return None;
        }
        let otherwise = self.way_out(virtuals);
        let words: Vec<_> = operands
            .iter()
            .map(|&id| {
                if is_logical {
                    self.truth(virtuals, id, otherwise)
                } else {
                    self.small_int(virtuals, id, otherwise)
                }
            })
            .collect();
        let (left, right) = (words[0], words[words.len() - 1]);
        let holds = match builtin {
            And => self.ins().band(left, right),
            Or => self.ins().bor(left, right),
            Xor => self.ins().bxor(left, right),
            Not => {
                let wide = self.ins().uextend(I64, left);
                self.compare(IntCC::Equal, wide, 0)
            }
            _ if let Some(how) = comparison(builtin) => self.ins().icmp(how, left, right),
            _ => {
                return Some(Node::real(
                    self.number(builtin, left, right, otherwise),
                    Fact::SmallInt,
                ));
            }
        };
        let [yes, no] = [true, false].map(|truth| self.constant(Plan::truth(truth).0));
        Some(Node::real(self.ins().select(holds, yes, no), Fact::Truth(holds)))
    }

    fn number(&mut self, builtin: Builtin, left: Value, right: Value, otherwise: Block) -> Value {
        let double = self.plus(right, -1);
        let (result, overflows) = match builtin {
            IAdd => self.ins().sadd_overflow(left, double),
            ISub => self.ins().ssub_overflow(left, double),
            INeg => {
                let zero = self.constant(Key::INT);
                self.ins().ssub_overflow(zero, double)
            }
            IMul => {
                let factor = self.shift_right(left, 1);
                let (product, overflows) = self.ins().smul_overflow(factor, double);
                (self.plus(product, 1), overflows)
            }
            IAnd => return self.ins().band(left, right),
            IOr => return self.ins().bor(left, right),
            IXor => return self.ins().bxor(left, double),
            _ => {
                // The divisors 0 and -1 are those that can go wrong.
                let (dividend, divisor) = (self.shift_right(left, 1), self.shift_right(right, 1));
                let shifted = self.plus(divisor, 1);
                let is_awkward = self.compare(IntCC::UnsignedLessThanOrEqual, shifted, 1);
                self.jump_if(is_awkward, otherwise, &[]);
                let result = if builtin == IDiv {
                    self.ins().sdiv(dividend, divisor)
                } else {
                    self.ins().srem(dividend, divisor)
                };
                let double = self.ins().iadd(result, result);
                return self.plus(double, 1);
            }
        };
        self.jump_if(overflows, otherwise, &[]);
        result
    }

    fn small_int(&mut self, virtuals: &mut Virtuals, id: Id, otherwise: Block) -> Value {
        let word = match virtuals[id] {
            Node::Real { word, fact: Fact::SmallInt, .. } => return word,
            Node::Term(ref term) if term.key.as_int().is_some() => return self.word(virtuals, id),
            // The key of a term that has not been built is no integer either.
            Node::Term(_) => {
                let never = self.constant(0);
                self.jump_unless(never, otherwise, &[]);
                return self.constant(Key::INT);
            }
            _ => self.word(virtuals, id),
        };
        let word = self.expect(word, Self::is_int, otherwise);
        virtuals[id] = Node::real(word, Fact::SmallInt);
        word
    }

    /// Whether a node is `True`. If it is not `False` either, the function goes to `otherwise`.
    pub(super) fn truth(&mut self, virtuals: &Virtuals, id: Id, otherwise: Block) -> Value {
        let word = match virtuals[id] {
            Node::Real { fact: Fact::Truth(holds), .. } => return holds,
            Node::Real { word, .. } => self.snapshot(word, otherwise).word,
            _ => self.word(virtuals, id),
        };
        let [is_true, is_false] =
            [true, false].map(|truth| self.compare(IntCC::Equal, word, Plan::truth(truth).0));
        let is_either = self.ins().bor(is_true, is_false);
        self.jump_unless(is_either, otherwise, &[]);
        is_true
    }
}
