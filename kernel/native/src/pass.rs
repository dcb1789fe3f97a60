//! The optimisations that can be switched off one by one.

macro_rules! passes {
    ($($pass:ident $name:literal $doc:literal;)*) => {
        /// An optimisation. Leaving one out changes no result.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Pass {
            $(#[doc = $doc] $pass,)*
        }

        impl Pass {
            /// Every one.
            pub const ALL: &[Pass] = &[$(Pass::$pass),*];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Pass::$pass => $name,)*
                }
            }

            /// The word that switches it off.
            pub fn switch(self) -> &'static str {
                match self {
                    $(Pass::$pass => concat!("no-", $name),)*
                }
            }
        }
    };
}

passes! {
    Inline "inline" "Replaces calls of small functions, and of those called once, by their bodies.";
    Flow "flow" "Finds the tags that each word can have. `Unbox` and `Layout` depend on it.";
    Strictness "strictness" "Evaluates at once what is sure to be needed.";
    Specialise "specialise" "Makes versions of functions for known constructors and closures.";
    Fuse "fuse" "Joins a function with the call that makes its argument.";
    Spread "spread" "Passes the fields of a constructor to a join point.";
    Unpack "unpack" "Reads the fields of a small constructor early, so that it can die.";
    Speculate "speculate" "Runs a cheap thunk at once, if its inputs are values.";
    Unbox "unbox" "Passes numbers raw.";
    Layout "layout" "Keeps raw the fields that always hold evaluated numbers.";
    Pack "pack" "Keeps raw numbers and bytes in packed vectors and texts.";
    Bulk "bulk" "Does at once all the rounds of a loop that copies raw elements.";
    Hoist "hoist" "Computes before a loop what is the same in every round.";
    Unroll "unroll" "Inlines a small recursive function into itself.";
    Batch "batch" "Lets the maker of a lazy list run a few cells ahead, over what is evaluated already.";
    Tails "tails" "Builds a constructor before the recursive call in it, which becomes a loop.";
}
