// An exercise sheet, with its goals in comments. Run it with --each-start.
module exercises

import StdEnv

:: Tree a = Leaf | Node (Tree a) a (Tree a)

:: Student = {name :: String, marks :: [Int]}

instance < Student where
	(<) a b = sum a.marks < sum b.marks

add :: a (Tree a) -> Tree a | Ord a
add new Leaf = Node Leaf new Leaf
add new (Node left x right)
	| new < x   = Node (add new left) x right
	| otherwise = Node left x (add new right)

inOrder :: (Tree a) -> [a]
inOrder Leaf                = []
inOrder (Node left x right) = inOrder left ++ [x : inOrder right]

// Start = foldr add Leaf [3, 1, 2]
// Start = inOrder (foldr add Leaf ['tree'])
// Start = (maxList [{name = "first", marks = [5, 3]}, {name = "second", marks = [4, 5]}]).name
