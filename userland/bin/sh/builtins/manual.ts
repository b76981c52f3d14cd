/**
 * A page for each built-in that is not a program too. `help` and `man` carry these, so that the
 * shell need not. A page has its usage, then what it does in a line, and then the rest.
 */

const PAGES = `
: [ARGUMENT]...
Do nothing, and succeed

. FILE
Run a file's commands in this shell
A name with no slash is looked for on PATH, and then in the working folder.

source FILE
Run a file's commands in this shell, as . does

alias [NAME[=VALUE]]...
Define or show words that stand for the start of a command
An alias counts from the next line on. If VALUE ends in a blank, the word
after it may be an alias too.

unalias -a | NAME...
Remove aliases, or with -a all of them

bg [%JOB]...
Fail, since there is no job control
To run a command in the background, end it with &.

fg [%JOB]
Fail, since there is no job control
To wait for a job, use wait.

break [COUNT]
Leave a loop, or COUNT loops

continue [COUNT]
Go on to the next round of a loop, or of the COUNTth from the inside

cd [-L | -P] [FOLDER | -]
Change the working folder
With no FOLDER it goes to HOME, and with - back to OLDPWD. A relative FOLDER
is looked for in the folders of CDPATH first.
  -L  .. goes back out of a symbolic link (the default)
  -P  work out every link

command [-p] [-v | -V] NAME [ARGUMENT]...
Run a built-in or a program, even if a function has its name
A mistake in a special built-in that is run in this way ends no script.
  -p  look in /disk/bin, whatever PATH says
  -v  only print what NAME stands for
  -V  the same in words

eval [TEXT]...
Join the arguments, and run them as commands

exec [PROGRAM [ARGUMENT]...]
Run a program and end with it, or else make redirections for good

exit [STATUS]
End the shell, with STATUS or that of the last command

export [-p] [NAME[=VALUE]]...
Pass variables to the programs that the shell starts, or list those

fc [-r] [-e EDITOR | -l [-n] | -s [OLD=NEW]] [FIRST [LAST]]
Edit lines of the history, and run them again
A line is named by its number, by -COUNT lines back, or by how it starts.
  -e  use EDITOR, and not FCEDIT or edit
  -l  only list them, and with -n without numbers
  -r  in reverse order
  -s  run one with no editor, with NEW in place of OLD

getopts LETTERS NAME [ARGUMENT]...
Put a script's next option in NAME, and fail when there is none
A letter with : after it takes a value, which goes in OPTARG. OPTIND counts
the arguments. A wrong option gives ?, and a message unless LETTERS starts
with a colon.

hash [-r] [NAME]...
Find programs and remember where, or list those that are remembered
  -r  forget them all, as setting PATH does

history [-c | COUNT]
List the lines that were typed, or the last COUNT
  -c  forget them all

jobs [-l | -p] [%JOB]...
List the commands that were started with &
A job is %NUMBER, %START of its command, %?PART of it, %% for the newest, or
%- for the one before.
  -l  with process ids
  -p  only process ids

local [NAME[=VALUE] | -]...
Put variables back when the function returns, or with - the options

read [-r] [-d END] [-p PROMPT] NAME...
Read a line, and split it at IFS among variables
The last NAME gets the rest. It fails at the end of the input.
  -r  a backslash is an ordinary character
  -d  the line ends at the character END, or at a NUL if END is empty
  -p  show PROMPT first, at a terminal

readonly [-p] [NAME[=VALUE]]...
Forbid changes to variables, or list those

return [STATUS]
Leave a function, or a file that . is reading

set [-abCefhmnuvx] [-o NAME] [--] [ARGUMENT]...
Set options and $1, $2 and on, or list the variables
+ in place of - turns an option off. -o alone lists them.
  -a  allexport  export every variable that is set
  -C  noclobber  > does not overwrite a file, but >| does
  -e  errexit    end when a command fails and nothing tests it
  -f  noglob     * ? and [ ] match no files
  -n  noexec     only check the syntax
  -u  nounset    expanding an unset parameter is a mistake
  -v  verbose    show input as it is read
  -x  xtrace     show each command, after PS4
      pipefail   a pipeline fails if any part of it does
      ignoreeof  Ctrl+D does not end the shell
      vi, emacs  the keys that edit a line
-b, -h, -m and nolog are taken, and change nothing.

shift [COUNT]
Drop $1, or the first COUNT parameters

times
Show how long the shell has run, and how long it has waited for programs

trap [-p] [COMMANDS] [CONDITION]...
Run commands when a signal comes or the shell ends, or list the traps
A CONDITION is EXIT or a signal. Empty COMMANDS ignore the signal, in the
programs that the shell starts too, and - takes the trap away.
  -p  list them, even those that are not set

type NAME...
Say what each name stands for

ulimit [-H | -S] [-a | -cdfmnpstv] [LIMIT]
Show the limits on a process, or note a lower one
The machine's limits are fixed, and nothing enforces a lower one.
  -a      show all
  -H, -S  only the hard limit, or the soft one

umask [-S] [MASK]
Show or set the permissions that new files lack
MASK is octal, or says what is allowed, as in u=rwx,go=rx.
  -S  show it in that second form

unset [-f | -v] NAME...
Remove variables, or with -f functions

wait [PID | %JOB]...
Wait for jobs to end, and give the last one's status
With no operand it waits for all, and succeeds.
`;

/** Each page, by its built-in's name. */
export const MANUAL: ReadonlyMap<string, string> = new Map(
  PAGES.trim().split("\n\n").map((page) => [page.split(/\s/, 1)[0]!, `Usage: ${page}`]),
);
