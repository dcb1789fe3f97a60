{ A sieve, a swap through var parameters, and a function that is written in ISWIM, in gcd.iswim. }
program Sieve;
const Limit = 50;
var composite: array [2..Limit] of Boolean;
    n, a, b: Integer;

function gcd(a, b: Integer): Integer; external;

procedure Swap(var x, y: Integer);
var kept: Integer;
begin
  kept := x; x := y; y := kept
end;

procedure Strike(multiple, step: Integer);
begin
  if multiple <= Limit then
  begin
    composite[multiple] := true;
    Strike(multiple + step, step)
  end
end;

begin
  for n := 2 to Limit do composite[n] := false;
  for n := 2 to Limit do
    if not composite[n] then
    begin
      write(n, ' ');
      Strike(n * n, n)
    end;
  writeln('are prime');
  a := 84; b := 36;
  Swap(a, b);
  writeln('gcd(', a, ', ', b, ') = ', gcd(a, b))
end.
