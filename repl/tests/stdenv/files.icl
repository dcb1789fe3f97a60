module files

import StdEnv

Start world
	# (_, file, world) = fopen "text" FWriteText world
	# file = fwritesubstring 1 3 "-efg-" (fwrites " bcd\n" (fwriter 2.5 (fwritei 12 (fwritec 'a' file) <<< " ")))
	# (_, file) = fflush file
	# (_, file) = freopen file FAppendText
	# (_, file) = freopen (file <<< 'h') FReadText
	# (unique, file) = readAll file
	# (_, file) = fseek file 0 FSeekSet
	# (areModesFine, world) = accFiles modes (appFiles id world)
	# (console, world) = stdio world
	# (_, world) = fclose console world
	# (_, world) = fclose stderr world
	= (unique, readShared (fshare file), areModesFine)

readAll file
	# (_, char, file) = freadc file
	# (_, int, file) = freadi file
	# (_, real, file) = freadr file
	# (two, file) = freads file 2
	# (line, file) = freadline file
	# (_, part, file) = freadsubstring 1 2 (createArray 4 '-') file
	# (_, file) = fseek file 0 FSeekEnd
	# (isAtEnd, file) = fend file
	# (hasError, file) = ferror file
	# (position, file) = fposition file
	= ((char, int, real, two, line, part, isAtEnd, hasError, position), file)

readShared file
	# (_, char, file) = sfreadc file
	# (_, int, file) = sfreadi file
	# (_, real, file) = sfreadr file
	# (two, file) = sfreads file 2
	# (line, file) = sfreadline file
	= (char, int, real, two, line, sfend (snd (sfseek file 4 FSeekCur)), sfposition (snd (sfseek file 4 FSeekSet)))

modes files
	# (_, file, files) = fopen "data" FWriteData files
	# (_, files) = fclose (fwritei 7 file) files
	# (_, file, files) = fopen "data" FAppendData files
	# (_, files) = fclose (fwritei 8 file) files
	# (_, file, files) = sfopen "data" FReadData files
	# (_, first, file) = sfreadi file
	# (_, second, _) = sfreadi file
	= ((first, second) == (7, 8), files)
