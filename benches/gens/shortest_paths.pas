{ All shortest paths, by the method of Floyd and Warshall. }
program ShortestPaths(output);
const Size = 220;
var distance: array [1..Size, 1..Size] of integer;
    from, goal, via, sum: integer;

function Least(a, b: integer): integer;
begin
  if a < b then Least := a else Least := b
end;

begin
  for from := 1 to Size do
    for goal := 1 to Size do distance[from, goal] := (from * from * 31 + goal * 17) mod 997 + 1;
  for via := 1 to Size do
    for from := 1 to Size do
      for goal := 1 to Size do
        distance[from, goal] := Least(distance[from, goal], distance[from, via] + distance[via, goal]);
  for from := 1 to Size do
    for goal := 1 to Size do sum := sum + distance[from, goal];
  writeln(sum)
end.
