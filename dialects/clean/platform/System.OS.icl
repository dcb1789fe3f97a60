implementation module System.OS

// The system that programs are told they run on, whatever the machine.
OS_NAME :: String
OS_NAME :== "Linux (64-bit)"

// What stands between the parts of a path.
OS_PATH_SEPARATOR :: Char
OS_PATH_SEPARATOR :== '/'

// What ends a line.
OS_NEWLINE :: String
OS_NEWLINE :== "\n"

// The first on POSIX, and otherwise the second.
IF_POSIX_OR_WINDOWS :: a b -> a
IF_POSIX_OR_WINDOWS yes no :== yes

// The first on Windows, and otherwise the second.
IF_WINDOWS :: a b -> b
IF_WINDOWS yes no :== no

// The first on 32-bit Windows, and otherwise the second.
IF_WINDOWS32 :: a b -> b
IF_WINDOWS32 yes no :== no

// The first on 64-bit Windows, and otherwise the second.
IF_WINDOWS64 :: a b -> b
IF_WINDOWS64 yes no :== no

// The first on POSIX, and otherwise the second.
IF_POSIX :: a b -> a
IF_POSIX yes no :== yes

// The first on Linux, and otherwise the second.
IF_LINUX :: a b -> a
IF_LINUX yes no :== yes

// The first on 32-bit Linux, and otherwise the second.
IF_LINUX32 :: a b -> b
IF_LINUX32 yes no :== no

// The first on 64-bit Linux, and otherwise the second.
IF_LINUX64 :: a b -> a
IF_LINUX64 yes no :== yes

// The first on macOS, and otherwise the second.
IF_MAC :: a b -> b
IF_MAC yes no :== no

// The first on Android, and otherwise the second.
IF_ANDROID :: a b -> b
IF_ANDROID yes no :== no
