{ The last of 31 keys, in a balanced tree, looking in both subtrees.
Find[ANY Leaf] => False;
Find[key Node[left own right]] => Or[IEq[key own] Or[Find[key left] Find[key right]]];

Start => Find[31 Node[Node[Node[Node[Node[Leaf 1 Leaf] 2 Node[Leaf 3 Leaf]] 4 Node[Node[Leaf 5
    Leaf] 6 Node[Leaf 7 Leaf]]] 8 Node[Node[Node[Leaf 9 Leaf] 10 Node[Leaf 11 Leaf]] 12
    Node[Node[Leaf 13 Leaf] 14 Node[Leaf 15 Leaf]]]] 16 Node[Node[Node[Node[Leaf 17 Leaf] 18
    Node[Leaf 19 Leaf]] 20 Node[Node[Leaf 21 Leaf] 22 Node[Leaf 23 Leaf]]] 24 Node[Node[Node[Leaf 25
    Leaf] 26 Node[Leaf 27 Leaf]] 28 Node[Node[Leaf 29 Leaf] 30 Node[Leaf 31 Leaf]]]]]];
