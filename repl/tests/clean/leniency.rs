//! What Clean accepts though a plainer checker would not.

use super::{gives, outcome, refuses};

#[test]
fn what_is_never_used_needs_no_type() {
    let definitions = "
(--->) infix 1
(--->) value message :== value
f x
    # wrong = x + 'a'
    = x ---> length 3
where
    also = 1 1";
    gives(definitions, &[("f 2", "2")]);
    refuses(&[("f x = x where y = z", "`z` is not defined")]);
}

#[test]
fn a_constructor_has_other_spellings_in_patterns() {
    let definitions = "
:: T = (:>) infixr 5 Int T | End
Link :== (:>)
Stop :== End
Cell :== Wrap
:: W = Wrap Int
f (:> a Stop) = a
g (Cell n) = n";
    gives(definitions, &[("(f (1 :> End), g (Cell 2))", "(1,2)")]);
}

#[test]
fn a_with_after_a_lambda_belongs_to_the_alternative() {
    let definitions = "
f n = case n of
    m -> \\k
        | k > limit = limit
        | otherwise = k
        with limit = m + 1";
    gives(definitions, &[("map (f 1) [1, 5]", "[1,2]")]);
}

#[test]
fn maybes_come_in_three_kinds() {
    let definitions = "
import StdMaybe
f (?|Just [x : _]) = x
f ?|None = 0
f _ = -1
g :: ?#Int -> ?^Int
g (?#Just x) = ?^Just x
g ?#None = Nothing";
    gives(
        definitions,
        &[(
            "(f (?Just [1]), f (?^Just []), f ?#None, g (?#Just 2), isJust (?^Just undef))",
            "(1,-1,0,(Just 2),True)",
        )],
    );
    assert!(outcome(definitions, "isJust (?Just (abort \"strict\"))").1.contains("strict"));
}

#[test]
fn marks_of_strictness_count_inside_synonyms_and_newtypes() {
    let definitions = "
:: Pair :== (!Int, Int)
:: Wrapped =: Wrapped Pair
f :: !Pair -> Int
f _ = 0
g :: Int -> Wrapped
g n = Wrapped (abort \"first\", n)";
    gives(definitions, &[("f (1, undef)", "0")]);
    assert!(outcome(definitions, "f (abort \"first\", 1)").1.contains("first"));
    assert!(outcome(definitions, "case g 1 of Wrapped (_, n) -> n").1.contains("first"));
}

#[test]
fn records_in_an_unboxed_list_have_no_brackets() {
    let definitions = ":: W = {w :: !Int}\n:: T a = End | Node (T a) a";
    gives(
        definitions,
        &[(
            "(Node End [#{w = 2}], [{w = 3}], {![#{w = 5}!]}, {#{w = 1}})",
            "((Node End [W 2]),[(W 3)],{[W 5]},{W 1})",
        )],
    );
}

#[test]
fn a_type_constructor_has_the_attribute_of_what_it_makes() {
    let definitions = "
:: Box f a = Box (f a)
reset :: *(Box *{#} Int) -> *{#Int}
reset (Box row) = {row & [0] = 9}";
    gives(definitions, &[("reset (Box {#1, 2})", "{9,2}")]);
    refuses(&[(
        ":: Box f a = Box (f a)\nreset :: *(Box {#} Int) -> *{#Int}\nreset (Box row) = {row & [0] = 9}\nf :: {#Int} -> {#Int}\nf row = reset (Box row)",
        "unique",
    )]);
}

#[test]
fn a_field_may_go_without_its_value_and_a_let_without_definitions() {
    let source = ":: R = {a :: Int, b :: Int}\nmake b = let\n    in {a = 1, b}";
    gives(source, &[("make 2", "(R 1 2)")]);
}

#[test]
fn an_older_platform_and_a_plainer_maybe_are_understood() {
    let source = "
import Data.Functor, Data.Maybe, Control.Applicative
from StdList import instance == [a] | == a, instance < [a] | Ord a, map
:: Box a = Box a
instance Functor Box where fmap f box = pure f <*> box
instance Applicative Box where
    pure x = Box x
    (<*>) (Box f) (Box x) = Box (f x)
";
    gives(source, &[("(inc <$> Box 1, maybeToList (pure 1))", "((Box 2),[1])")]);
}

#[test]
fn what_a_container_computes_from_its_array_is_not_an_element_of_it() {
    let source = "
:: Maker a = Maker .{#Int} ({#Int} -> a)
made :: !(Maker a) -> a
made (Maker array make) = make array
late :: *(Maker [Int]) -> ([Int], *(Maker [Int]))
late maker
    #! xs = made maker
    = (xs, changed maker)
changed :: *(Maker a) -> *(Maker a)
changed (Maker array make) = Maker {array & [0] = 9} make
";
    refuses(&[(source, "must be unique")]);
}
