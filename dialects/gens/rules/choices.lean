{ Open disjunctions, and what going back to one undoes.
{
{ They are a stack that ends in Closed, and in which the last field of each is the one below. One of strict
{ code is Open[alternative time boundary below]. Each of those, each unknown and each array takes the next
{ tick of a clock. An unknown that is older than the boundary, which is the time of the last of those, goes
{ on the trail when it is bound. Strictly opens one first, so the calculus need know nothing of the trail.

{ The state of a run: the clock, the boundary, the trail, the count of fresh variables, the terms of files,
{ whether a body has mentioned Caller, and whether short cuts are taken.

State => NewVector[7 0];

Now      => VGet[State 0];
Boundary => VGet[State 1];
Trail    => VGet[State 2];

Tick          => Count[0];
Count[slot]   => Seq[Update[State slot next] next], next:IAdd[VGet[State slot] 1];
Bounding[time] => Update[State 1 time];
Trailing[all] => Update[State 2 all];

Fork[alternative f] => Opened[Open[alternative Tick Boundary f]];
Opened[f:Open[ANY time ANY ANY]] => Seq[Bounding[time] f];

Backtrack[Open[alternative time boundary f]] =>
    Seq[Undo[Trail time] Seq[Bounding[boundary] Resume[alternative f]]];

Backtrack[Other[alternative f]] => Resume[alternative f];

Resume[Passing f] => Backtrack[f];

Undo[all:Bound[time Unknown[ANY cell] earlier] since] =>
    If[ILt[time since] Trailing[all] Seq[Update[cell 0 Missing] Undo[earlier since]]];
Undo[none ANY] => Trailing[none];

{ A cut drops the disjunctions that were opened after a time, and what was trailed only for their sake.

Cut[f:Open[ANY time boundary below] since] =>
    If[IGt[time since] Seq[Bounding[boundary] Seq[Tidy[Trail boundary] Cut[below since]]] f];
Cut[Closed ANY]                       => Closed;
Cut[Retry[ANY ANY ANY f] since]       => Cut[f since];
Cut[Other[ANY f] since]               => Cut[f since];

Tidy[Bound[ANY Unknown[birth ANY] earlier] boundary] =>
    If[IGt[birth boundary] Seq[Trailing[earlier] Tidy[earlier boundary]] End];
Tidy[ANY ANY] => End;

NewUnknown => Unknown[Tick NewVector[1 Missing]];

Bind[u:Unknown[birth cell] value] =>
    Seq[Update[cell 0 value] If[ILt[birth Boundary] Seq[Trailing[Bound[Now u Trail]] True] True]];

{ What a value stands for, past seals and unknowns that are bound.

Settled[u:Unknown[ANY cell]] => Settled[VGet[cell 0] u];
Settled[Sealed[value]]       => Settled[value];
Settled[value]               => value;
Settled[Missing u]           => u;
Settled[value ANY]           => Settled[value];

{ Drops the disjunction of this time, if none is open above it.

Past[f:Open[ANY own boundary below] time] => If[IEq[own time] Seq[Bounding[boundary] Seq[Tidy[Trail boundary] below]] f];
Past[f ANY]                               => f;

{ The same, unless the calculus may yet go back past what has been bound since.

Outlived[f time] => Outlived[Trail f time];
Outlived[Bound[last ANY ANY] f time] => If[ILt[last time] Past[f time] f];
Outlived[ANY f time]                 => Past[f time];
