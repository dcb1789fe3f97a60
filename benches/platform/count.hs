import qualified Data.ByteString.Char8 as B
import Data.List (foldl')
import qualified Data.Map.Strict as M
import Data.Maybe (fromMaybe)
import System.Environment (getArgs)

main :: IO ()
main = do
  [path] <- getArgs
  text <- B.readFile path
  let ws = [word | line <- B.split '\n' text, word <- B.split ' ' line, not (B.null word)]
      counts = foldl' (\m word -> M.alter (\old -> Just (fromMaybe 0 old + 1)) word m) M.empty ws :: M.Map B.ByteString Int
  print (M.size counts, sum (M.elems counts), maximum (M.elems counts))
