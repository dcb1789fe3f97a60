{ Three paradigms in one program. The loops and the table are Pascal, the search for a route is the
  relation in trains.pl, and the fare is the function in fare.iswim. }
program Timetable(output);

type Town = (Aden, Brem, Cork, Dorn);

var goal: Town;
    changes, minutes: integer;

function Fastest(from, goal: integer; var changes, minutes: integer): boolean; external trains;
function Fare(changes, minutes: integer): integer; external;

begin
  for goal := Brem to Dorn do
    if Fastest(ord(Aden), ord(goal), changes, minutes) then
      writeln('to ', goal, ':', minutes:4, ' minutes,', changes:2, ' changes,', Fare(changes, minutes) / 100:6:2)
    else
      writeln('to ', goal, ': no train')
end.
