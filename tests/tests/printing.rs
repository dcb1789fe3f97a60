//! What Lean, REC and Clean print as a term reads back as that term.

use contractum_tests::{Choose, check, run};
use quickcheck::{Arbitrary, Gen};

/// The choices from which each dialect spells a term.
#[derive(Clone, Debug)]
struct Tree(usize, Vec<Tree>);

impl Arbitrary for Tree {
    fn arbitrary(choices: &mut Gen) -> Tree {
        fn tree(choices: &mut Gen, depth: usize) -> Tree {
            let arity = if depth == 0 { 0 } else { choices.below(3) };
            Tree(choices.below(1000), (0..arity).map(|_| tree(choices, depth - 1)).collect())
        }
        tree(choices, 3)
    }
}

impl Tree {
    /// `forms` has the choices for each arity, with `@` for an argument.
    fn spell(&self, forms: &[&[&str]; 3]) -> String {
        let choices = forms[self.1.len()];
        let mut parts = choices[self.0 % choices.len()].split('@');
        let first = parts.next().unwrap().to_owned();
        self.1.iter().zip(parts).fold(first, |text, (part, rest)| text + &part.spell(forms) + rest)
    }
}

fn result(dialect: &str, text: &str) -> String {
    let output = run(dialect, text, |options| options.engine = contractum::Engine::Stepper);
    output.unwrap_or_else(|error| panic!("{text}\n{error}")).trim_end().to_owned()
}

#[test]
fn a_lean_result_reads_back() {
    const LEAVES: &[&str] = &[
        "Nil",
        "-1",
        "-9223372036854775808",
        "0.1",
        "-0.0",
        "1.0e300",
        "5.0e-324",
        "+nan",
        "True",
        r"'\''",
        r"'\\'",
        r"'\n'",
        "'é'",
        r#""""#,
        r#""a\"b\\""#,
        r#""{ кот\t}""#,
    ];
    fn property(tree: Tree) {
        let term = tree.spell(&[LEAVES, &["Box[@]", "Box'[@]"], &["Cons[@ @]", "Pair[@ @]"]]);
        let printed = result("lean", &format!("Start => {term};"));
        let comparison = format!("Is[{term}] => Same; Start => Is[{printed}];");
        assert_eq!(result("lean", &comparison), "Same");
    }
    check(300, property as fn(_));
}

#[test]
fn a_rec_result_reads_back() {
    fn property(tree: Tree) {
        let term = tree.spell(&[&["z", "z'", "d_0"], &["s(@)", "stuck (@)"], &["p(@, @)"]]);
        let specification = |goal: &str| {
            format!(
                "REC-SPEC Main\nSORTS\nT\nCONS\nz : -> T\nz' : -> T\nd_0 : -> T\nsame : -> T\n\
                 s : T -> T\np : T T -> T\nOPNS\nstuck : T -> T\nis : T -> T\nVARS\nX : T\n\
                 RULES\nis(X) -> same if X = {term}\nEVAL\n{goal}\nEND-SPEC\n"
            )
        };
        let printed = result("rec", &specification(&term));
        assert_eq!(result("rec", &specification(&format!("is({printed})"))), "same");
    }
    check(200, property as fn(_));
}

/// Clean prints characters and strings without escapes, and reals to 15 digits, so those are plain.
#[test]
fn a_clean_result_reads_back() {
    const TYPE: &str = "module main
import StdEnv
:: T = Dot | I Int | R Real | C Char | S String | B Bool | L [T] | A {T} | P (T, T) | Two T T
same Dot Dot = True
same (I a) (I b) = a == b
same (R a) (R b) = a == b
same (C a) (C b) = a == b
same (S a) (S b) = a == b
same (B a) (B b) = a == b
same (L a) (L b) = length a == length b && and [same x y \\\\ x <- a & y <- b]
same (A a) (A b) = same (L [x \\\\ x <-: a]) (L [y \\\\ y <-: b])
same (P (a, b)) (P (c, d)) = same a c && same b d
same (Two a b) (Two c d) = same a c && same b d
same _ _ = False
";
    const LEAVES: &[&str] = &[
        "Dot",
        "(I 7)",
        "(I (~7))",
        "(R 0.25)",
        "(R (~1.5))",
        "(C 'x')",
        "(S \"a é\")",
        "(B True)",
        "(L [])",
    ];
    fn property(tree: Tree) {
        let term = tree.spell(&[
            LEAVES,
            &["(L [@])", "(A {@})"],
            &["(L [@, @])", "(A {@, @})", "(P (@, @))", "(Two @ @)"],
        ]);
        let printed = result("clean", &format!("{TYPE}Start = {term}"));
        assert_eq!(result("clean", &format!("{TYPE}Start = same {term} {printed}")), "True");
    }
    check(60, property as fn(_));
}
