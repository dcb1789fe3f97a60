//! What Clean programs give, on each engine and under each aid that must not change a result.

mod dynamics;
mod generics;
mod leniency;
#[cfg(feature = "cli")]
mod system;
mod trees;

use contractum::{Engine, Input, Inspection, Options, Program, Streams};

/// The native engine, on the machines that have it.
const NATIVE: Engine = if cfg!(all(feature = "native", unix, target_arch = "x86_64")) {
    Engine::Native
} else {
    Engine::Auto
};

fn configurations() -> Vec<Options> {
    let configure = |engine, inspections: &[Inspection]| {
        let mut options = Options::default();
        options.engine = engine;
        options.inspections = inspections.to_vec();
        options
    };
    vec![
        configure(Engine::Stepper, &[]),
        configure(NATIVE, &[]),
        configure(NATIVE, &[Inspection::NoOptimiser]),
        configure(NATIVE, &[Inspection::CollectAlways]),
    ]
}

/// The output and the log, which must be the same in every configuration.
fn outcome(definitions: &str, goal: &str) -> (String, String) {
    let text = format!("module test\nimport StdEnv, StdDebug, StdOverloadedList\n{definitions}");
    let program = Program::load(Input::text("clean", text).goal(goal), &Options::default())
        .unwrap_or_else(|error| panic!("{error}"));
    let run = |options: Options| {
        let (mut output, mut log) = (Vec::new(), Vec::new());
        let streams = Streams { input: &mut std::io::empty(), output: &mut output, log: &mut log };
        let report = program.run(&options, streams);
        if let Err(error) = report.outcome {
            log.extend(error.to_string().lines().next().unwrap().bytes());
        }
        (String::from_utf8(output).unwrap(), String::from_utf8(log).unwrap())
    };
    let mut outcomes: Vec<_> = configurations().into_iter().map(run).collect();
    outcomes.dedup();
    assert_eq!(outcomes.len(), 1, "{goal}: {outcomes:?}");
    outcomes.remove(0)
}

fn gives(definitions: &str, cases: &[(&str, &str)]) {
    for (goal, expected) in cases {
        assert_eq!(outcome(definitions, goal), (format!("{expected}\n"), String::new()), "{goal}");
    }
}

/// Each has definitions, and a part of the error that they get.
fn refuses(cases: &[(&str, &str)]) {
    for (definitions, expected) in cases {
        let text = format!("module test\nimport StdEnv\n{definitions}\nStart = 0");
        let loaded = Program::load(Input::text("clean", text), &Options::default());
        let error = loaded.err().unwrap_or_else(|| panic!("{definitions}")).to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn values_print_as_the_reference_prints_them() {
    let definitions = "
:: T = A | B Int | (:+:) infixl 5 T T
:: R = {name :: String, age :: Int}
:: N =: N Int
pair a b = (a, b)";
    gives(
        definitions,
        &[
            (
                "(B -4, A :+: A, {name = \"x\", age = 3}, N 1, ())",
                "((B -4),(:+: A A),(R \"x\" 3),1,())",
            ),
            ("[1.0, 1E15, 0.00001, 1.0 / 3.0, Infinity]", "[1,1e+15,1e-05,0.333333333333333,inf]"),
            ("(['ab'], {!'a', 'b'}, {#'a', 'b'}, [#1, 2!])", "(['a','b'],{'a','b'},\"ab\",[1,2])"),
            (
                "({#{name = \"x\", age = 3}}, {!{name = \"y\", age = 4}})",
                "({R \"x\" 3},{(R \"y\" 4)})",
            ),
            ("(pair, pair 1, \"é\", size \"é\")", "(pair,(pair 1),\"é\",2)"),
        ],
    );
}

#[test]
fn layout_and_lexing() {
    let definitions = "
guarded n
| n < 0 = 'a'
| n < 5
\t| isEven n = 'b'
    | otherwise = 'c'
guarded _ = 'd'
first = 1
first = 2
operator '+' = +
operator _ = *
fallback x = case x of
    [y] -> y
        -> 0
:: Tree = Leaf | Node Tree Tree
lefts [whole=:Node left _ : _] = (whole, left)
/* a /* nested */ comment // */
*/";
    gives(
        definitions,
        &[
            ("map guarded [-1, 2, 3, 9]", "['a','b','c','d']"),
            (
                "(first, operator '+' 2 3, operator '*' 2 3, fallback [7], fallback [])",
                "(1,5,6,7,0)",
            ),
            (
                "(5-1, 5 - -1, ~1, 017, 0x1F, '\\d65', let {a = 1; b = 2} in a + b)",
                "(4,6,-1,15,31,'A',3)",
            ),
            ("(lefts [Node Leaf Leaf], Leaf =: Node _ _)", "(((Node Leaf Leaf),Leaf),False)"),
        ],
    );
}

#[test]
fn classes() {
    let definitions = "
class Show a where
    show :: a -> String
    showTwice :: a -> String
    showTwice x = show x +++ show x
instance Show a where show _ = \"?\"
instance Show Int where show n = toString n
instance Show [Char] where show text = toString text
instance Show [a] | Show a where show xs = foldr (+++) \".\" (map show xs)
instance Show (a, b) | Show a & Show b where show (a, b) = show a +++ show b

class Monad m where
    unit :: a -> m a
    (>>=) infixl 1 :: (m a) (a -> m b) -> m b
instance Monad [] where
    unit x = [x]
    (>>=) xs f = flatten (map f xs)
:: State s a =: State (s -> (a, s))
instance Monad (State s) where
    unit x = State \\s -> (x, s)
    (>>=) (State m) f = State \\s -> let (x, t) = m s; (State n) = f x in n t
both m = m >>= \\a -> m >>= \\b -> unit (a, b)
run (State m) = m 0

class Convert a b :: a -> b
instance Convert Int Bool where Convert n = n <> 0
instance Convert Int Char where Convert n = toChar (n + 48)

isEvenLength [] = one == one + zero * 0
isEvenLength [_ : xs] = isOddLength xs
isOddLength [] = False
isOddLength [_ : xs] = isEvenLength xs

// Each level needs a dictionary that no level before it had.
nest :: Int a -> String | Show a
nest 0 x = show x
nest n x = nest (n - 1) (x, 0)";
    gives(
        definitions,
        &[
            (
                "(show 1.5, show ['ab'], show [[1], [2]], showTwice 3)",
                "(\"?\",\"ab\",\"1.2..\",\"33\")",
            ),
            (
                "(both [1, 2], run (both (State \\s -> (s, s + 1))))",
                "([(1,1),(1,2),(2,1),(2,2)],((0,1),2))",
            ),
            ("(Convert 1 && True, [Convert 7, 'x'], isEvenLength [1, 2])", "(True,['7','x'],True)"),
            ("nest 30 1", &format!("\"1{}\"", "0".repeat(30))),
        ],
    );
}

#[test]
fn existentials_and_higher_ranks() {
    let definitions = "
:: Counter = E.s: {state :: s, step :: s -> s, view :: s -> Int}
tick counter=:{state, step} = {counter & state = step state}
read {state, view} = view state
:: Shown = E.a: Shown a & toString a
onBoth :: (A.a: [a] -> [a]) ([Int], [Char]) -> ([Int], [Char])
onBoth f (xs, ys) = (f xs, f ys)
spell :: (A.a: a -> String | toString a) -> String
spell f = f 1 +++ f 'c'
compose 0 f = f
compose n f = compose (n - 1) (\\x -> f (f x) + 1)";
    gives(
        definitions,
        &[
            (
                "map (read o tick o tick) [{state = 1, step = inc, view = id}, {state = [], step = \\s -> ['x' : s], view = length}]",
                "[3,2]",
            ),
            ("[toString x \\\\ Shown x <- [Shown 1, Shown True]]", "[\"1\",\"True\"]"),
            (
                "(onBoth reverse ([1, 2], ['ab']), spell (\\x -> toString x +++ \";\"))",
                "(([2,1],['b','a']),\"1;c;\")",
            ),
            ("compose 5 id 0", "31"),
        ],
    );
}

#[test]
fn arrays_are_read_before_they_are_updated() {
    let definitions = "
swap :: Int Int *{#Int} -> *{#Int}
swap i j a
    #! x = a.[i]
    #! y = a.[j]
    = {a & [i] = y, [j] = x}
bump :: *{#Int} -> (Int, *{#Int})
bump a
    #! old = a.[0]
    # a = {a & [0] = 100}
    | size a > 5 = (old, swap 0 1 a)
    | size a > 1 = (old + 1, swap 1 0 a)
    = (old + 2, a)
rotate :: *{Int} -> *{Int}
rotate a
    # (x, a) = a![0]
    # (y, a) = replace a 1 x
    = {a & [0] = y}
grid :: {*{#Int}} -> {*{#Int}}
grid g = g
at i {[i] = x} = x";
    gives(
        definitions,
        &[
            ("(swap 0 2 {1, 2, 3}, bump {1, 2}, rotate {1, 2})", "({3,2,1},(2,{2,100}),{2,1})"),
            (
                "grid {{createArray 2 0 \\\\ _ <- [1, 2]} & [i, i] = 1 \\\\ i <- [0, 1]}",
                "{{1,0},{0,1}}",
            ),
            ("(size (rotate {undef, undef}), at 1 \"abc\")", "(2,'b')"),
        ],
    );
}

#[test]
fn unboxed_arrays_hold_all_that_their_type_can() {
    let definitions = "
:: R = {n :: Int}
unboxed :: {#a} -> {#a}
unboxed array = array
through list = [x \\\\ x <-: unboxed {y \\\\ y <- list}]";
    gives(
        definitions,
        &[
            ("through [1 << 63, -1, 1 << 62]", "[-9223372036854775808,-1,4611686018427387904]"),
            ("(through [1.0E-300, 0.5], through [True, False])", "([1e-300,0.5],[True,False])"),
            ("map toInt (through (map toChar [0, 128, 255]))", "[0,128,255]"),
            ("[r.n \\\\ r <- through [{n = i} \\\\ i <- [1 .. 9]]]", "[1,2,3,4,5,6,7,8,9]"),
            ("[sum (through [1 .. n]) \\\\ n <- [0, 8, 9, 16, 100]]", "[0,36,45,136,5050]"),
            (
                "[size (createArray n 'a' +++ \"b\") \\\\ n <- [0, 7, 8, 1023, 1024]]",
                "[1,8,9,1024,1025]",
            ),
            ("(unboxed (createArray 200000 'z')).[199999]", "'z'"),
        ],
    );
}

#[test]
fn sharing_is_as_the_definitions_say() {
    let definitions = "
once =: trace \"o\" 1
again = trace \"a\" 1
local = graph + graph + function + function
where
    graph = trace \"g\" 1
    function => trace \"f\" 1
twiceOver x :== x + x";
    let traced = |goal| outcome(definitions, goal).1;
    assert_eq!(traced("[once, again, once, again]"), "oaa");
    assert_eq!(traced("twiceOver (trace \"m\" 1)"), "m");
    let local = traced("local");
    assert_eq!((local.matches('g').count(), local.matches('f').count()), (1, 2));
    gives(
        "",
        &[(
            "let fibs = [0, 1 : [a + b \\\\ a <- fibs & b <- tl fibs]] in fibs !! 90",
            "2880067194370816120",
        )],
    );
}

#[test]
fn strictness_marks_evaluate_and_nothing_else_does() {
    let definitions = "
:: S = S !Int Int
:: Point = {px :: Int, py :: Int}
strict :: Bool !Int -> Int
strict False _ = 0
strict True  _ = 1
unused x
    #! y = abort \"unused\"
    = x";
    gives(
        definitions,
        &[(
            "(case S 1 undef of S a _ = a, unused 2, Length [undef!], let (a, b) = undef in 3, {undef & px = 4, py = 5})",
            "(1,2,1,3,(Point 4 5))",
        )],
    );
    for goal in [
        "case S undef 1 of S _ b = b",
        "strict True undef",
        "Length [!undef]",
        "Hd [1 : undef!]",
        "size {!undef}",
    ] {
        assert_eq!(
            outcome(definitions, goal),
            (String::new(), "error: `undef` has been evaluated".into()),
            "{goal}"
        );
    }
}

/// Each part traces its name, in every marking of one tuple type and every place where that may stand.
#[test]
fn marks_inside_tuples_count_as_far_as_they_are_unbroken() {
    let value = "(trace \"a\" 1, (trace \"b\" 2, trace \"c\" 3))";
    for marking in 0..16 {
        let marked = |bit: u32| marking >> bit & 1 == 1;
        let [whole, a, pair, b] = [0, 1, 2, 3].map(|bit| if marked(bit) { "!" } else { "" });
        let tuple = format!("({a}Int, {pair}({b}Int, Int))");
        let definitions = format!(
            "
:: Box = Box {whole}{tuple}
unnamed :: {whole}{tuple} -> Int
unnamed _ = 0
named :: {whole}{tuple} -> Int
named (_, _) = 0
built :: Int -> {tuple}
built n = if (n > 0) (built (n - 1)) {value}
passed :: ({tuple}) -> {tuple}
passed x = x
local :: Int -> {tuple}
local n = case n of
    0 = again 2
    _ = local (n - 1)
where
    again k | k > 0 = again (k - 1)
    again _ = {value}
opened (_, _) = 0"
        );
        let parts = [(marked(1), "a"), (marked(2) && marked(3), "b")];
        let strict: String = parts.iter().filter(|part| part.0).map(|part| part.1).collect();
        let given = [
            format!("unnamed {value}"),
            format!("named {value}"),
            format!("case Box {value} of Box _ = 0"),
        ];
        let results = ["built 2", &format!("passed {value}"), "local 2"]
            .map(|call| format!("opened ({call})"));
        let goal = format!("sum [{}]", [given, results].concat().join(", "));
        let wanted = strict.repeat(if marked(0) { 6 } else { 3 });
        assert_eq!(outcome(&definitions, &goal), ("0\n".into(), wanted), "{whole}{tuple}");
    }
}

#[test]
fn strict_results_keep_tail_calls_and_sharing() {
    let definitions = "
count :: !Int !Int -> (!Int, !Int)
count n total = case n of
    0 = (n, total)
    _ = count (n - 1) (total + 1)
shared :: Int -> (!Int, Int)
shared n
    # pair = make n
    = if (snd pair > 0) pair (0, 0)
where
    make k = trace \"once\" (k, k)";
    assert_eq!(outcome(definitions, "shared 1"), ("(1,1)\n".into(), "once".into()));
    let input = Input::text("clean", format!("import StdEnv, StdDebug\n{definitions}"));
    let program = Program::load(input.goal("count 500000 0"), &Options::default()).unwrap();
    for mut options in configurations().into_iter().take(3) {
        options.limits.memory = 12 << 20;
        assert_eq!(program.results(&options).unwrap(), "(0,500000)\n");
    }
}

#[test]
fn each_use_of_a_string_literal_is_a_new_array() {
    let definitions = "
word = \"cat\"
stamped n = {\"....\" & [n] = '#'}
twice = ({\"ab\" & [0] = 'x'}, {\"ab\" & [1] = 'y'}, \"ab\")
through :: (Int -> *String) -> [String]
through make = [{make i & [i] = '!'} \\\\ i <- [0 .. 2]]";
    gives(
        definitions,
        &[
            ("({word & [0] = 'b'}, word, twice)", "(\"bat\",\"cat\",(\"xb\",\"ay\",\"ab\"))"),
            ("map stamped [0 .. 3]", "[\"#...\",\".#..\",\"..#.\",\"...#\"]"),
            ("through (\\_ = \"abc\")", "[\"!bc\",\"a!c\",\"ab!\"]"),
        ],
    );
    refuses(&[("f = let s = \"ab\" in ({s & [0] = 'x'}, s)", "`s` must be unique")]);
}

#[test]
fn the_corners_of_the_syntax() {
    let definitions = "
:: Sign = -. | +.
:: Holder deriving = Holder deriving
scale -. n = ~n
scale +. n = n
type (Holder x) = x
data True = 1
special :: Int -> Int.
special then = if (then > 0) then 0
(<//) infixl 6
(<//) a b =// a comment
    a - b
extreme up = if up max min
test up = if up > <=
sizes xs = [case xs of
    []        = 0
    otherwise = 1
    , case xs of
        [_] = 1
        = 2
        ]
total n = twice n + thrice n
where
        twice k = 2 * k
    thrice k = 3 * k
bounded x
    # top = 9
    | x > top :== top
    :== x
once
    # n = 20
    =: n + 1
cleared cells
    # cells & [i] = mark \\\\ i <- [0, 2]
        with mark = '_'
    = cells";
    gives(
        definitions,
        &[
            ("(scale -. 1, scale +. 2, type (Holder 3), data True, special 5)", "(-1,2,3,1,5)"),
            ("(5 <// 2, extreme False 1 2, test True 1 2, \"\\a\\q\")", "(3,1,False,\"aq\")"),
            ("(not (Holder 1) =: Holder _, const [1] =: [_] 0)", "(False,True)"),
            ("(sizes [], sizes [1], total 2)", "([0,2],[1,1],10)"),
            ("(map bounded [3, 30], once, cleared \"abcd\")", "([3,9],21,\"_b_d\")"),
        ],
    );
    refuses(&[
        ("x +++ y = x", "an operator is defined in front of its arguments"),
        ("type Name = String", "a type definition starts with `::`"),
        (":: T = A | B deriving (Eq, Show)", "Clean has no `deriving`"),
        ("f x = if x < 0 1 2", "`if` takes three arguments"),
        ("f x = if x then ~1 else 1", "`if` has no `then` or `else`"),
    ]);
}

#[test]
fn macros_stand_for_patterns() {
    let definitions = "
:: Term = Number Int | Call String [Term]
Plus a b :== Call \"+\" [a, b]
Zero :== Number 0
Unchanged x :== Plus x Zero
(:+) infixl 6
(:+) b a :== Plus b a
value (Unchanged a) = value a
value (a :+ Number b) = value a + 10 * b
value (Number n) = n
value _ = -1";
    gives(
        definitions,
        &[(
            "map value [Unchanged (Number 4), Number 1 :+ Number 2, Call \"*\" [Zero, Zero]]",
            "[4,21,-1]",
        )],
    );
    refuses(&[
        ("Both x :== (x, x)\nf (Both y) = y", "the macro `Both` cannot be matched"),
        ("First x y :== [x]\nf (First a b) = b", "the macro `First` cannot be matched"),
        ("Next x :== x + 1\nf (Next y) = y", "the macro `Next` cannot be matched"),
        ("One x :== [x]\nf (One a b) = a", "`One`"),
    ]);
}

#[test]
fn types_take_more_constructors() {
    let definitions = "
:: Piece a = Count !Int | ..
:: Other = Other
:: Piece b | Pair b b | E.c: Hidden c (c -> b)
weight (Count n) = n
weight (Pair x y) = x + y
weight (Hidden x f) = f x";
    gives(
        definitions,
        &[(
            "(map weight [Count 1, Pair 2 3, Hidden \"four\" size], Pair 'a' 'b')",
            "([1,5,4],(Pair 'a' 'b'))",
        )],
    );
    refuses(&[
        (":: T = A\n:: T | B", "`T` takes no more constructors"),
        (":: T a = ..\n:: T | B", "as many variables as the type, which has 1"),
        // Its value may hold the array, though the last constructor cannot.
        (
            ":: T = Holds {#Int} | ..\n:: U = U\n:: T | Small !Int\nhold :: {#Int} -> T\nhold a = Holds a\nf :: *{#Int} -> (T, {#Int})\nf a\n  #! t = hold a\n  = (t, {a & [0] = 1})",
            "`a` must be unique",
        ),
    ]);
}

#[test]
fn instances_determine_types_and_type_the_defaults() {
    let definitions = "
class element c ~e :: c -> e
instance element [a] a where element xs = hd xs
instance element (a, b) b where element pair = snd pair
inner :: c -> Int | element c e & toInt e
inner c = toInt (element c)
class Named a where
    name :: a -> String
    name x = \"<\" +++ toString x +++ \">\"
    unused :: a -> Int
    unused x :== x
instance Named Int
instance Named Bool
instance Named [a] where name _ = \"list\"";
    gives(
        definitions,
        &[
            ("(element (element (element [(1, ['x'])])), inner [2.0])", "('x',2)"),
            ("[name 1, name True, name [id]]", "[\"<1>\",\"<True>\",\"list\"]"),
        ],
    );
    refuses(&[(
        "class N a where\n  n :: a -> String\n  n x = toString x\n:: T = T\ninstance N T",
        "`toString`",
    )]);
}

#[test]
fn foreign_code_is_refused_only_where_it_is_reached() {
    let definitions = "
import code from \"clock.o\", library \"user32\"
foreign export plain
raw :: !Int -> Int
raw x = code inline {
    pushC '}'
    buildAC \"}\" | a } in a comment
}
time :: !Int -> Int
time x = code (x=A) (r=B) { ccall time \"I:I\" }
class timed a :: a -> Int
instance timed Int where timed n = time n
plain n = n + 1
outer n = case n of
    0 = 0
    _ = timed n";
    gives(definitions, &[("plain 1", "2")]);
    let input = Input::text("clean", format!("import StdEnv\n{definitions}\nStart = outer 1"));
    let error = Program::load(input, &Options::default()).err().unwrap().to_string();
    assert!(error.contains("`time` is written in ABC or foreign code"), "{error}");
    assert!(error.contains("`Start`, then `outer`, then `timed`, then `time`"), "{error}");
    refuses(&[("f :: Int\nf = code { pushI 1", "this block of code is never closed")]);
}

#[test]
fn what_comes_before_a_failure_is_printed() {
    let expected = ("(1,[\"a\",".into(), "error: stop".into());
    assert_eq!(outcome("", "(1, [\"a\", abort \"stop\"], 2)"), expected);
}

#[test]
fn the_standard_environment_at_its_edges() {
    gives(
        "",
        &[
            (
                "(-7 / 2, -7 rem 2, 2 ^ 64, gcd -4 6, lcm 4 6, -8 >> 1, 1 << 65)",
                "(-3,-1,0,2,12,-4,2)",
            ),
            (
                "(toInt 2.5, toInt 3.5, entier -0.5, map toInt [\"-12\", \"1x\", \"\", \"+3\"])",
                "(2,4,-1,[-12,0,0,3])",
            ),
            (
                "map toReal [\"1.5\", \"1.5x\", \"-2E2\", \".\", \"1e\", \"nan\"]",
                "[1.5,0,-200,0,0,0]",
            ),
            (
                "(\"hello\" % (-1, 1), \"hello\" % (3, 9), \"hello\" := (0, 'j'), \"ab\" < \"abc\", \"b\" < \"abc\")",
                "(\"he\",\"lo\",\"jello\",True,False)",
            ),
            (
                "([5, 3 .. 0], [5, 5 .. 1], take 2 [1, 1 .. 5], ['a', 'c' .. 'e'])",
                "([5,3,1],[],[1,1],['a','c','e'])",
            ),
            (
                "(splitAt -1 [1, 2], insertAt 9 0 [1], removeIndex 2 [1, 2, 3], scan (+) 0 [1, 2])",
                "(([1,2],[]),[1,0],(1,[1,3]),[0,1,3])",
            ),
            (
                "let by a b = fst a < fst b; xs = [(1, 'a'), (0, 'b'), (1, 'c'), (0, 'd')] in (map snd (sortBy by xs), maxListBy by xs, minListBy by xs)",
                "(['b','d','a','c'],(1,'c'),(0,'d'))",
            ),
            (
                "(take 4 (diag2 [1 ..] ['a' ..]), length (diag2 [1, 2, 3] [1, 2]))",
                "([(1,'a'),(2,'a'),(1,'b'),(3,'a')],6)",
            ),
            ("(cjustify 4 ['a'], mklines ['a\\n\\nb'])", "([' ','a',' ',' '],[['a'],[],['b']])"),
            (
                "(Sum [#1 .. 4], Reverse [!1, 2!], [x \\\\ x <|- [!1, 2] ++| [!3]])",
                "(10,[2,1],[1,2,3])",
            ),
        ],
    );
}

#[test]
fn no_definition_is_silently_dropped() {
    refuses(&[
        ("class C a where\n  f :: a -> a\n  (x, y) = (1, 2)", "defined only locally"),
        ("class f a :: a\ninstance f Int where\n  f = 1\n  (x, y) = (1, 2)", "only locally"),
        ("g = f 1\nwhere\n  f x = 1\n  (f, y) = (2, 3)", "`f` is defined twice"),
    ]);
}

#[test]
fn a_digit_that_is_not_octal_is_named() {
    let input = Input::text("clean", "module test\nStart = 08");
    let error = Program::load(input, &Options::default()).err().unwrap().to_string();
    assert!(error.contains("`08` starts with 0, so it is octal"), "{error}");
}

#[test]
fn long_and_deep_texts_are_no_trouble() {
    let numbers: Vec<_> = (1..=20_000).map(|number| number.to_string()).collect();
    let chain: String =
        (1..3000).map(|link| format!("    x{link} = x{} + 1\n", link - 1)).collect();
    let cases = [
        (format!("Start = sum [{}]", numbers.join(",")), "200010000"),
        (format!("Start = {}1{}", "(".repeat(2000), ")".repeat(2000)), "1"),
        (format!("Start = x2999\nwhere\n    x0 = 0\n{chain}"), "2999"),
        ("Start = foldr (+) 0 [1 .. 1000000]".to_owned(), "500000500000"),
    ];
    for (text, expected) in cases {
        let program = Program::load(
            Input::text("clean", format!("import StdEnv\n{text}")),
            &Options::default(),
        )
        .unwrap();
        assert_eq!(program.results(&Options::default()).unwrap().trim(), expected);
    }
    let too_deep = format!("Start = {}1{}", "[".repeat(100_000), "]".repeat(100_000));
    let error = Program::load(Input::text("clean", too_deep), &Options::default()).err().unwrap();
    assert!(error.to_string().contains("too large to check"));
}
