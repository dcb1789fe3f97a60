//! The builtins that take a vector and an index. Flow analysis drops the packings that are not met.

use contractum_kernel::{Builtin, Failure, Fault, Origin};

use super::{Builder, Lowering};
use crate::middle::{Atom, Block, Exit, Op, Rep};
use crate::word::{Packing, Tag, WORD, Word};

impl Lowering<'_> {
    /// The arguments are the vector and the index, both evaluated, and perhaps an element to store.
    pub(super) fn indexed(
        &mut self,
        builder: &mut Builder,
        builtin: Builtin,
        origin: Origin,
        arguments: &[Atom],
    ) -> Exit {
        let vector = arguments[0];
        let index = builder.bind(Rep::Int, Op::Unbox(Tag::INT), [arguments[1]]);
        let length = builder.bind(Rep::Int, Op::Length, [vector]);
        let (slot, stored) = (Slot { builtin, vector, index }, arguments.get(2).copied());
        let words = builder.plain_block(|builder| match stored {
            Some(element) => slot.store(builder, WORD, element),
            None => {
                let element = builder.bind(Rep::Lazy, Op::Element(WORD), [vector, index]);
                slot.deliver(builder, element)
            }
        });
        let misfit = self.fail(Failure::of(builtin, Fault::WrongType).at(origin));
        let packed = |packing: Packing| {
            let access = builder.plain_block(|builder| match stored {
                Some(element) => slot.pack(builder, packing, element, &misfit),
                None => slot.unpack(builder, packing),
            });
            (packing.tag().key(), access)
        };
        let inside =
            Exit::Switch(vector, self.packings().map(packed).collect(), Some(Box::new(words)));
        let outside = builder.plain_block(|builder| {
            self.applied_and_fails(builder, Builtin::VGet, origin, arguments[..2].into())
        });
        Exit::branch(builder.bind(Rep::Int, Op::Below, [index, length]), inside.into(), outside)
    }
}

/// An element that is known to be there, and the builtin that is after it.
#[derive(Clone, Copy)]
struct Slot {
    builtin: Builtin,
    vector: Atom,
    index: Atom,
}

impl Slot {
    fn unpack(self, builder: &mut Builder, packing: Packing) -> Exit {
        let tag = packing.elements()[0];
        let raw = builder.bind(
            Rep::unboxed(tag),
            Op::Element(packing.width()),
            [self.vector, self.index],
        );
        if packing == Packing::Truths {
            let [yes, no] = [true, false].map(|truth| {
                builder
                    .plain_block(|builder| self.deliver(builder, Atom::Word(Word::of_bool(truth))))
            });
            return Exit::branch(raw, yes, no);
        }
        let element = builder.bind(Rep::Value, Op::Box(tag), [raw]);
        self.deliver(builder, element)
    }

    fn pack(self, builder: &mut Builder, packing: Packing, element: Atom, misfit: &Exit) -> Exit {
        let element = builder.force(element);
        let store = |builder: &mut Builder, raw| {
            builder.plain_block(|builder| self.store(builder, packing.width(), raw))
        };
        let mut arm = |tag: Tag| -> Block {
            if packing == Packing::Truths {
                return store(builder, Atom::Int((tag == Tag::TRUE).into()));
            }
            builder.plain_block(|builder| {
                let raw = builder.bind(Rep::unboxed(tag), Op::Unbox(tag), [element]);
                if packing != Packing::Bytes {
                    return self.store(builder, packing.width(), raw);
                }
                let fits = builder.bind(Rep::Int, Op::Below, [raw, Atom::Int(1 << u8::BITS)]);
                Exit::branch(fits, store(builder, raw), misfit.clone().into())
            })
        };
        let cases = packing.elements().iter().map(|&tag| (tag.key(), arm(tag))).collect();
        Exit::Switch(element, cases, Some(Box::new(misfit.clone().into())))
    }

    fn store(self, builder: &mut Builder, width: usize, element: Atom) -> Exit {
        Exit::Return(builder.bind(Rep::Value, Op::Store(width), [self.vector, self.index, element]))
    }

    /// What the builtin gives for the element that it has read.
    fn deliver(self, builder: &mut Builder, element: Atom) -> Exit {
        Exit::Return(match self.builtin {
            Builtin::VHold => builder.construct(Tag::HELD, vec![element]),
            _ => builder.force(element),
        })
    }
}
