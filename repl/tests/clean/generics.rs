//! Generic functions. `tests/src/derivations.rs` has many more types.

use contractum::{Input, Options, Program, Target};

use super::{gives, refuses};

const SUM: &str = "
import StdGeneric
generic total a :: a -> Int
total{|Int|} n = n
total{|UNIT|} _ = 0
total{|PAIR|} f g (PAIR x y) = f x + g y
total{|EITHER|} f _ (LEFT x) = f x
total{|EITHER|} _ g (RIGHT y) = g y
total{|CONS of d|} f (CONS x) = 100 * d.gcd_index + f x
total{|OBJECT|} f (OBJECT x) = f x
:: Tree a = Tip | Leaf a | Fork (Tree a) a (Tree a)
derive total Tree, []
";

#[test]
fn a_parameter_may_be_a_type_constructor() {
    let definitions = format!(
        "{SUM}:: Fix f = In (f (Fix f))\n:: Twice f a = Twice (Once f (Once f a))\n:: Once f a =: Once (f a)
derive total Fix, Twice, Once"
    );
    gives(
        &definitions,
        &[
            ("total{|*|} (In [In [], In []])", "300"),
            ("total{|*|} (Twice (Once [Once [7]]))", "207"),
            (
                "total{|(*->*)->*->*|} (\\f xs -> f (hd xs)) (\\_ -> 5) (Twice (Once [Once ['a']]))",
                "5",
            ),
        ],
    );
}

#[test]
fn a_generic_type_may_have_a_context_and_a_monad() {
    let definitions = "
import StdGeneric
class Monad m where
    unit :: a -> m a
    bind :: (m a) (a -> m b) -> m b
instance Monad [] where
    unit x = [x]
    bind xs f = flatten (map f xs)
generic each a b :: a -> m b | Monad m
each{|UNIT|} x = unit x
each{|PAIR|} f g (PAIR x y) = bind (f x) \\x -> bind (g y) \\y -> unit (PAIR x y)
each{|CONS|} f (CONS x) = bind (f x) (unit o CONS)
each{|OBJECT|} f (OBJECT x) = bind (f x) \\x -> unit (OBJECT x)
derive each (,)";
    gives(
        definitions,
        &[("each{|*->*->*|} (\\n -> [n, ~n]) (\\c -> [c]) (1, 'a')", "[(1,'a'),(-1,'a')]")],
    );
}

#[test]
fn descriptors_are_matched_and_passed_on() {
    let definitions = "
import StdGeneric
generic kind a :: a -> String
kind{|OBJECT of {gtd_conses = [{gcd_name}]}|} _ _ = \"only \" +++ gcd_name
kind{|OBJECT of {gtd_conses = [_, {gcd_prio = GenConsPrio _ 5} : _]}|} _ _ = \"operator\"
kind{|OBJECT of d|} _ _ = (last [d, d]).gtd_name
:: One = One
:: Two = A | (:+) infixl 5 Int Int
:: Three = B | C | D
derive kind One, Two, Three, [!]";
    gives(
        definitions,
        &[(
            "[kind{|*|} One, kind{|*|} A, kind{|*|} B, kind{|*->*|} (\\_ -> \"\") [!1]]",
            r#"["only One","operator","Three","_!List"]"#,
        )],
    );
}

#[test]
fn a_rebuilt_constructor_is_as_strict_as_any() {
    let definitions = "
import StdGeneric
generic over a b :: a -> b
over{|PAIR|} f g (PAIR x y) = PAIR (f x) (g y)
over{|CONS|} f (CONS x) = CONS (f x)
over{|OBJECT|} f (OBJECT x) = OBJECT (f x)
:: Lazy a = Lazy a
:: Half a = Half a !a
derive over Lazy, Half
check n = if (n == 1) (abort \"one\") n";
    gives(
        definitions,
        &[
            ("(over{|*->*|} check (Lazy 1)) =: Lazy _", "True"),
            ("(over{|*->*|} check (Half 1 2)) =: Half _ _", "True"),
        ],
    );
    assert!(
        super::outcome(definitions, "(over{|*->*|} check (Half 2 1)) =: Half _ _")
            .1
            .contains("one")
    );
}

#[test]
fn nothing_of_the_representation_is_left() {
    let text = format!(
        "module test\nimport StdEnv\n{SUM}\nStart = total{{|*|}} (Fork Tip [1] (Leaf [2]))"
    );
    let options = Options::default();
    let program = Program::load(Input::text("clean", text).whole(), &options).unwrap();
    let rules = program.translate(Target::Lean, None, &options).unwrap();
    assert!(rules.contains("Fork["), "{rules}");
    for trace in ["PAIR[", "LEFT", "RIGHT", "CONS[", "escriptor"] {
        assert!(!rules.contains(trace), "{rules}");
    }
}

#[test]
fn faults_are_named() {
    let cases = [
        (":: T = T Real\nderive total T", "write `total{|Real|} ... = ...`"),
        (":: T = T (Int, Int)\nderive total T", "add `derive total (,)`"),
        (":: T :== Int\nderive total T", "which is a synonym"),
        (":: T = A | ..\nderive total T", "which is extensible"),
        ("derive total {}", "which has no constructors"),
        ("derive total Tree", "has a case for this type already"),
        ("total{|Bool|} x y = 0", "its type has only 1"),
        ("total{|[Int]|} x = 0", "without its arguments"),
        ("total{|Bool of d|} x = 0", "have a descriptor"),
        ("f x = total{|Int|} x", "expected a kind"),
        ("generic g a :: a -> Int | + a", "cannot be in a class context"),
        ("generic g a | total b :: a", "not one of the generic variables"),
        (
            "generic g a :: *a -> Int\ng{|c|} _ = 0\n:: T = T {#Int}\nderive g T",
            "put a `.` in front of `{#Int}`",
        ),
    ]
    .map(|(definitions, error)| (format!("{SUM}{definitions}"), error));
    refuses(&cases.each_ref().map(|(definitions, error)| (definitions.as_str(), *error)));
}

#[test]
fn a_function_for_the_elements_may_have_closures_of_any_attribute() {
    let source = "
import StdGeneric
generic both a b c :: .a .b -> .c
both{|(,)|} f g (x, y) (v, w) = (f x v, g y w)
:: Box a = Box a
both{|Box|} f (Box x) (Box y) = Box (f x y)
lifted :: u:((.a -> .(.b -> .c)) -> v:(w:(d .a) -> x:(w:(d .b) -> w:(d .c))))
    | both{|*->*|} d, [v <= u, x <= v, x <= w]
lifted = both{|*->*|}
";
    gives(source, &[("lifted (-) (Box 7) (Box 2)", "(Box 5)")]);
}
