# shellcheck shell=bash
# Sourced by the tests of the command line, whose argument is the tool. It enters a scratch folder.
export LC_ALL=C

distinct=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1
exec </dev/null

# Checks at the end of a pipeline run in a subshell, so failures are kept in a file.
fail() {
  echo "FAILED at line ${BASH_LINENO[-2]}: $*" | tee -a "$scratch/failures" >&2
}

# prints PATTERN ARGUMENT...: succeeds with this output, and says nothing else.
prints() {
  local output
  output=$("$distinct" "${@:2}" 2>errors) || fail "exit status $?"
  [[ $output =~ ^$1$ ]] || fail "expected '$1', found '$output'"
  [[ ! -s errors ]] || fail "unexpected message: $(<errors)"
}

# warns WORDS PATTERN ARGUMENT...: succeeds with this output, and one warning that holds these words.
warns() {
  local output
  output=$(fails 0 "$1" "${@:3}")
  [[ $output =~ ^$2$ ]] || fail "expected '$2', found '$output'"
}

# fails STATUS WORDS ARGUMENT...: exits with this status and one line that holds these words.
fails() {
  "$distinct" "${@:3}" 2>errors
  local status=$?
  ((status == $1)) || fail "expected exit status $1, found $status"
  [[ $(wc -l <errors) -eq 1 && $(<errors) == "distinct: "*"$2"* ]] ||
    fail "expected one line with '$2', found '$(<errors)'"
}

# refuses STATUS WORDS ARGUMENT...: as `fails`, with nothing on standard output.
refuses() {
  fails "$@" >output
  [[ ! -s output ]] || fail "unexpected output: $(<output)"
}

have() {
  command -v "$1" >/dev/null || ! echo "skipped the checks that need $1"
}
