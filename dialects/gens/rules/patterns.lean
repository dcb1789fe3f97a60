{ The patterns that several files share.

PATTERN Abrupt   = (Failed + Thrown[ANY]);
PATTERN Indirect = (Unknown[ANY ANY] + Sealed[ANY]);
PATTERN Ordinary = (INT + REAL + CHAR + STRING);

{ The primitives whose two arguments are operands.

PATTERN Operation = (Is.And + Is.Or + Is.Add + Is.Sub + Is.Mul + Is.Div + Is.Mod + Is.Equal + Is.Different
                     + Is.Less + Is.LessEq + Is.GrEq + Is.Greater);

PATTERN Unhiding = Set[ANY ANY ANY Layer[ANY ANY False ANY]];
