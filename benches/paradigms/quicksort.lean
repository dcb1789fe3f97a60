{ Thirty numbers, from the largest down.
Sort[Nil rest] => rest;
Sort[Cons[pivot ns] rest] => Join[Split[pivot ns Nil Nil] pivot rest];
Join[Pair[low high] pivot rest] => Sort[low Cons[pivot Sort[high rest]]];

Split[ANY Nil low high] => Pair[low high];
Split[pivot Cons[n ns] low high] => Place[ILt[n pivot] n Split[pivot ns low high]];
Place[True n Pair[low high]] => Pair[Cons[n low] high];
Place[False n Pair[low high]] => Pair[low Cons[n high]];

Start => Sort[Cons[30 Cons[29 Cons[28 Cons[27 Cons[26 Cons[25 Cons[24 Cons[23 Cons[22 Cons[21
    Cons[20 Cons[19 Cons[18 Cons[17 Cons[16 Cons[15 Cons[14 Cons[13 Cons[12 Cons[11 Cons[10 Cons[9
    Cons[8 Cons[7 Cons[6 Cons[5 Cons[4 Cons[3 Cons[2 Cons[1 Nil]]]]]]]]]]]]]]]]]]]]]]]]]]]]]] Nil];
