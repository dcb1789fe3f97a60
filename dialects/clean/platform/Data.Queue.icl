implementation module Data.Queue

from Data.Maybe import :: Maybe
from StdOverloaded import class length

// Not exported:
import StdEnv, StdMaybe

// The front in order, and the back in reverse.
:: Queue a = Queue ![a] ![a]

instance length Queue where length (Queue front back) = length front + length back

// The empty queue.
newQueue :: Queue a
newQueue = Queue [] []

// Whether it is empty.
empty :: (Queue a) -> Bool
empty queue :== queue =: (Queue [] [])

// Adds at the back.
enqueue :: a !(Queue a) -> Queue a
enqueue x (Queue front back) = Queue front [x : back]

// Takes from the front.
dequeue :: !(Queue a) -> (!Maybe a, !Queue a)
dequeue (Queue [x : front] back) = (Just x, Queue front back)
dequeue (Queue []          [])   = (Nothing, newQueue)
dequeue (Queue []          back) = dequeue (Queue (reverse back) [])
