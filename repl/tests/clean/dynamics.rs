//! Dynamics. `tests/src/derivations.rs` matches many more types.

use super::{gives, refuses};

#[test]
fn a_type_code_goes_wherever_a_dictionary_does() {
    let definitions = "
:: Box = E.a: Box a & TC a
class Thing a | TC, toString a
unbox (Box x) = dynamic x
name :: a -> String | Thing a
name x = case dynamic x of
    (n :: Int) -> \"int\"
    (y :: a^) -> toString y
applied (_ :: f Int) = True
applied _ = False";
    gives(
        definitions,
        &[
            ("[n \\\\ (n :: Int) <- map unbox [Box 1, Box 'c', Box 3]]", "[1,3]"),
            ("(name 1, name 2.5)", r#"("int","2.5")"#),
            (
                "map applied [dynamic [1], dynamic 1, dynamic (2.0, 1), dynamic ['a']]",
                "[True,False,True,False]",
            ),
        ],
    );
}

#[test]
fn what_is_left_open_stays_polymorphic_only_where_that_is_safe() {
    let definitions = "
apply (f :: a -> b) (x :: a) = dynamic f x
leak (f :: a -> b) d = dynamic f y
where
    y = case d of (x :: a) -> x
first = dynamic (\\x _ -> x) :: A.a b: a b -> a
identity = dynamic id :: A.a: a -> a
kind (_ :: String) = \"text\"
kind (_ :: Int) = \"number\"
kind (f :: A.a: a -> Int) = \"constant\"
kind (f :: A.a: a -> b) = \"escaped\"
kind _ = \"other\"";
    gives(
        definitions,
        &[
            ("kind (apply first (dynamic 1))", r#""constant""#),
            ("kind (apply (apply identity identity) (dynamic 1))", r#""number""#),
            ("kind identity", r#""other""#),
            ("kind (leak identity (dynamic 1))", r#""other""#),
        ],
    );
}

#[test]
fn uniqueness_is_part_of_the_type() {
    let definitions = "
reset :: *{#Int} -> *{#Int}
reset row = {row & [0] = 9}
use (f :: {#Int} -> {#Int}) = 1
use (f :: a -> b) = 2
use (f :: *{#Int} -> *{#Int}) = (f {5}).[0]";
    gives(definitions, &[("use (dynamic reset :: *{#Int} -> *{#Int})", "9")]);
    refuses(&[
        ("f (row :: {#Int}) = {row & [0] = 1}", "unique"),
        ("f (g :: Int -> {#Int}) = {g 1 & [0] = 1}", "unique"),
        ("f (row :: *{#Int}) = 1", "cannot be unique"),
        ("f (rows :: [*{#Int}]) = 1", "cannot be unique"),
    ]);
}

#[test]
fn faults_are_named() {
    refuses(&[
        ("d = dynamic []", "not known in full"),
        ("d = dynamic [] :: [a]", "put `A.a:` in front"),
        ("f (x :: a^) = x", "there is none"),
        ("f :: Dynamic -> b\nf (x :: a) = x", "should be `b`"),
        ("d = dynamic (+) :: A.a: a a -> a | + a", "not supported"),
        ("n = (1 :: Int)", "cannot be given a type"),
    ]);
}
