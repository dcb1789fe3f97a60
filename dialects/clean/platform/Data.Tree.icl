implementation module Data.Tree

from StdOverloaded import class ==
from Data.Functor import class Functor
from Control.Applicative import class pure, class <*>, class Applicative
from Control.Monad import class Monad
from Data.Monoid import class Monoid, class Semigroup

// Not exported:
import StdEnv, Control.Monad
from Text import class Text(concat)

// A tree with any number of subtrees.
:: RTree a = RNode a (RForest a)

// A list of them.
:: RForest a :== [RTree a]

instance Functor RTree where fmap f tree = fmapRTree f tree
instance pure RTree where pure x = RNode x []
instance <*> RTree where (<*>) functions tree = functions >>= \f -> fmapRTree f tree

instance Monad RTree where
	bind (RNode x forest) next = case next x of
		RNode y own -> RNode y (own ++ [tree >>= next \\ tree <- forest])

// The label of the root.
rootLabel :: (RTree a) -> a
rootLabel (RNode x _) = x

// The subtrees of the root.
subRForest :: (RTree a) -> RForest a
subRForest (RNode _ forest) = forest

// Maps the labels.
fmapRTree :: (a -> b) (RTree a) -> RTree b
fmapRTree f tree = foldTree (\x forest -> RNode (f x) forest) tree

// Merges the trees at each position if their labels are equal, and otherwise keeps both.
mergeForests :: (RForest a) (RForest a) -> RForest a | == a
mergeForests first second = mergeForestsBy (==) first second

// The same, by a likeness.
mergeForestsBy :: (a a -> Bool) (RForest a) (RForest a) -> RForest a
mergeForestsBy isLike first second = mergeForestsByChoice isLike const first second

// The same, with a choice of label.
mergeForestsByChoice :: (a a -> Bool) (a a -> a) (RForest a) (RForest a) -> RForest a
mergeForestsByChoice isLike choose first second
	= flatten [merged x y \\ x <- first & y <- second] ++ drop (length second) first ++ drop (length first) second
where
	merged x y
		| not (isLike (rootLabel x) (rootLabel y)) = [x, y]
		# below = mergeForestsByChoice isLike choose (subRForest x) (subRForest y)
		= [RNode (choose (rootLabel x) (rootLabel y)) below]

// Ends each line, and joins them.
unlines :: [String] -> String
unlines lines = concat [piece \\ line <- lines, piece <- [line, "\n"]]

// A drawing of a tree.
drawRTree :: (RTree String) -> String
drawRTree tree = unlines (draw tree)

// A drawing of each tree.
drawRForest :: (RForest String) -> String
drawRForest forest = unlines [drawRTree tree \\ tree <- forest]

// The lines of a drawing.
draw :: (RTree String) -> [String]
draw (RNode label forest) = [label : flatten [branch tree (at == count) \\ tree <- forest & at <- [1 ..]]]
where
	count = length forest
	branch tree isLast = ["|" : [margin +++ line \\ line <- draw tree & margin <- margins isLast]]
	margins isLast = if isLast ["`- " : repeat "   "] ["+- " : repeat "|  "]

// The labels at each depth.
levels :: (RTree a) -> [[a]]
levels tree = map (map rootLabel) (takeWhile (not o isEmpty) (iterate (flatten o map subRForest) [tree]))

// The labels of the leaves.
leafs :: (RTree a) -> [a]
leafs tree = onto tree []
where
	onto (RNode x [])     rest = [x : rest]
	onto (RNode _ forest) rest = foldr onto rest forest

// The tree that grows from a seed.
unfoldRTree :: (b -> (a, [b])) b -> RTree a
unfoldRTree grow seed = case grow seed of (x, seeds) -> RNode x (unfoldRForest grow seeds)

// The trees that grow from some seeds.
unfoldRForest :: (b -> (a, [b])) [b] -> RForest a
unfoldRForest grow seeds = [unfoldRTree grow seed \\ seed <- seeds]

// `unfoldRTree` in a monad, depth first.
unfoldRTreeM :: (b -> m (a, [b])) b -> m (RTree a) | Monad m
unfoldRTreeM grow seed = grow seed >>= \(x, seeds) -> liftM (RNode x) (unfoldRForestM grow seeds)

// `unfoldRForest` in a monad.
unfoldRForestM :: (b -> m (a, [b])) [b] -> m (RForest a) | Monad m
unfoldRForestM grow seeds = mapM (unfoldRTreeM grow) seeds

// Folds from the leaves up.
foldTree :: (a [b] -> b) (RTree a) -> b
foldTree f (RNode x forest) = f x [foldTree f tree \\ tree <- forest]
