-- Records of strict reals: five bodies under gravity, stepped as a list.
{-# LANGUAGE BangPatterns #-}
module Main (main) where

data Vector = Vector {x, y, z :: !Double}
data Body   = Body {position, velocity :: !Vector, mass :: !Double}

plus, minus :: Vector -> Vector -> Vector
plus  a b = Vector (x a + x b) (y a + y b) (z a + z b)
minus a b = Vector (x a - x b) (y a - y b) (z a - z b)

scale :: Double -> Vector -> Vector
scale k v = Vector (k * x v) (k * y v) (k * z v)

dot :: Vector -> Vector -> Double
dot a b = x a * x b + y a * y b + z a * z b

pull :: Body -> Body -> Vector
pull body other = scale (mass other / (square * sqrt square)) offset
  where
    offset = position other `minus` position body
    square = dot offset offset + 0.01

advance :: Double -> [Body] -> [Body]
advance dt bodies = map move bodies
  where
    move body = body {position = position body `plus` scale dt new, velocity = new}
      where
        new = velocity body `plus` scale dt (foldl (\total other -> total `plus` pull body other) (Vector 0 0 0) bodies)

energy :: [Body] -> Double
energy bodies = sum [0.5 * mass body * dot (velocity body) (velocity body) | body <- bodies]

simulate :: Int -> Double -> [Body] -> Double
simulate 0     !total _      = total
simulate steps !total bodies = simulate (steps - 1) (total + energy bodies) (advance 0.001 bodies)

planet :: Int -> Body
planet n = Body (Vector r 0 (0.1 * r)) (Vector 0 (1 / r) 0) (1 / r)
  where
    r = fromIntegral n

main :: IO ()
main = print (floor (simulate 1500000 0 (map planet [1 .. 5])) :: Int)
