implementation module System.Time

from StdString import class toString
import StdOverloaded
from Data.GenEq import generic gEq

// Not exported:
import StdEnv, Text, Data.GenEq, System._Host

// A date and a time. Months and days of the year count from 0, years from 1900, and weekdays from Sunday.
:: Tm =
	{ sec :: Int
	, min :: Int
	, hour :: Int
	, mday :: Int
	, mon :: Int
	, year :: Int
	, wday :: Int
	, yday :: Int
	, isdst :: Int
	}

// Seconds since 1970.
:: Timestamp =: Timestamp Int

// Ticks since the run began.
:: Clock = Clock !Int

// Seconds and nanoseconds.
:: Timespec = {tv_sec :: !Int, tv_nsec :: !Int}

instance toString Tm where toString tm = strfTime "%a %b %e %H:%M:%S %Y" tm
instance toString Clock where toString (Clock ticks) = toString ticks
instance toString Timestamp where toString (Timestamp seconds) = toString seconds
instance == Timestamp where (==) (Timestamp x) (Timestamp y) = x == y
instance < Timestamp where (<) (Timestamp x) (Timestamp y) = x < y
instance toInt Timestamp where toInt (Timestamp seconds) = seconds
instance == Timespec where (==) x y = (x.tv_sec, x.tv_nsec) == (y.tv_sec, y.tv_nsec)
instance < Timespec where (<) x y = (x.tv_sec, x.tv_nsec) < (y.tv_sec, y.tv_nsec)
instance + Timespec where (+) x y = _carried (x.tv_sec + y.tv_sec) (x.tv_nsec + y.tv_nsec)
instance - Timespec where (-) x y = _carried (x.tv_sec - y.tv_sec) (x.tv_nsec - y.tv_nsec)
instance zero Timespec where zero = _carried 0 0

derive gEq Timestamp

_carried :: !Int !Int -> Timespec
_carried seconds nanoseconds
	| nanoseconds < 0 = _carried (seconds - 1) (nanoseconds + 1000000000)
	= {tv_sec = seconds + nanoseconds / 1000000000, tv_nsec = nanoseconds rem 1000000000}

// The zone is "local" or "utc".
_calendar :: !String !Timestamp !*w -> (!Tm, !*w)
_calendar zone moment world = case _query _toCalendar (toString moment) zone world of
	(fields, world)
		# [year, mon, mday, hour, minute, sec, wday, yday, isdst : _] = map toInt fields
		-> ({year = year, mon = mon, mday = mday, hour = hour, min = minute, sec = sec, wday = wday, yday = yday, isdst = isdst}, world)

_spelt :: !Tm -> String
_spelt tm = join " " (map toString [tm.year, tm.mon, tm.mday, tm.hour, tm.Tm.min, tm.sec])

_moment :: !String !Tm !*w -> (!Timestamp, !*w)
_moment zone tm world = case _query _fromCalendar (_spelt tm) zone world of
	(fields, world) -> (Timestamp (toInt (hd fields)), world)

// The ticks in a second.
CLK_PER_SEC :: Int
CLK_PER_SEC :== 1000000

// How long the run has taken.
clock :: !*World -> (!Clock, !*World)
clock world = case _query _now "" "" world of (fields, world) -> (Clock (toInt (fields !! 2)), world)

// The present.
time :: !*World -> (!Timestamp, !*World)
time world = case nsTime world of (now, world) -> (timespecToStamp now, world)

// The present, in UTC.
gmTime :: !*World -> (!Tm, !*World)
gmTime world = case time world of (now, world) -> (toGmTime now, world)

// The present, in the machine's zone.
localTime :: !*World -> (!Tm, !*World)
localTime world = case time world of (now, world) -> toLocalTime now world

// The moment of a local time.
mkTime :: !Tm !*World -> (!Timestamp, !*World)
mkTime tm world = _moment "local" tm world

// The moment of a time in UTC. A field that is out of range carries over.
timeGm :: !Tm -> Timestamp
timeGm tm = fst (_moment "utc" tm 0)

// The seconds from the second moment to the first.
diffTime :: !Timestamp !Timestamp -> Int
diffTime later earlier = toInt later - toInt earlier

// Writes a time in a format of C's `strftime`.
strfTime :: !String !Tm -> String
strfTime format tm = hd (fst (_query _formatTime (_spelt tm) format 0))

// The local time of a moment.
toLocalTime :: !Timestamp !*World -> (!Tm, !*World)
toLocalTime moment world = _calendar "local" moment world

// The time of a moment in UTC.
toGmTime :: !Timestamp -> Tm
toGmTime moment = fst (_calendar "utc" moment 0)

// The present, to the nanosecond.
nsTime :: !*World -> (!Timespec, !*World)
nsTime world = case _query _now "" "" world of
	(fields, world) -> (_carried (toInt (fields !! 0)) (toInt (fields !! 1)), world)

// Drops the nanoseconds.
timespecToStamp :: !Timespec -> Timestamp
timespecToStamp {tv_sec} = Timestamp tv_sec

// Adds no nanoseconds.
timestampToSpec :: !Timestamp -> Timespec
timestampToSpec (Timestamp seconds) = _carried seconds 0
