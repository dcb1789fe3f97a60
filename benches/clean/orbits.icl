// Records of strict reals: five bodies under gravity, stepped as a list.
module orbits

import StdEnv

:: Vector = {x :: !Real, y :: !Real, z :: !Real}
:: Body   = {position :: !Vector, velocity :: !Vector, mass :: !Real}

instance + Vector where (+) a b = {x = a.x + b.x, y = a.y + b.y, z = a.z + b.z}
instance - Vector where (-) a b = {x = a.x - b.x, y = a.y - b.y, z = a.z - b.z}
instance zero Vector where zero = {x = 0.0, y = 0.0, z = 0.0}

scale :: Real Vector -> Vector
scale k v = {x = k * v.x, y = k * v.y, z = k * v.z}

dot :: Vector Vector -> Real
dot a b = a.x * b.x + a.y * b.y + a.z * b.z

pull :: Body Body -> Vector
pull body other = scale (other.mass / (square * sqrt square)) offset
where
	offset = other.position - body.position
	square = dot offset offset + 0.01

advance :: Real [Body] -> [Body]
advance dt bodies = map move bodies
where
	move body = {body & position = body.position + scale dt velocity, velocity = velocity}
	where
		velocity = body.velocity + scale dt (foldl (\total other -> total + pull body other) zero bodies)

energy :: [Body] -> Real
energy bodies = sum [0.5 * body.mass * dot body.velocity body.velocity \\ body <- bodies]

simulate :: !Int !Real [Body] -> Real
simulate 0     total bodies = total
simulate steps total bodies = simulate (steps - 1) (total + energy bodies) (advance 0.001 bodies)

planet :: Int -> Body
planet n = {position = {x = r, y = 0.0, z = 0.1 * r}, velocity = {x = 0.0, y = 1.0 / r, z = 0.0}, mass = 1.0 / r}
where
	r = toReal n

Start :: Int
Start = entier (simulate 1500000 0.0 (map planet [1 .. 5]))
