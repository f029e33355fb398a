#!/usr/bin/env bash
# command_line_test.sh DISTINCT   runs the tool as its users do
set -uo pipefail
golden=$(realpath "$(dirname "$0")/../io/golden")
# shellcheck source=tests/distinct/checks.sh
source "$(dirname "$0")/checks.sh"

# items [FIRST] LAST: a line for each of those numbers. They are words, since saving integers warns.
items() { seq -f 'n%.0f' "$@"; }

# Lines and files
printf 'a\nb\n\na\nc' >small
prints 3 count small
prints 3 count <small
prints 4 count --keep-empty small
prints 0 count
prints 0 count --keep-empty
printf 'a\r\nb\r\n' | prints 2 count --keep-empty
printf 'c\nd\n' | prints 4 count small - -
printf 'a' >first
printf 'b' >second
prints 2 count first second first
prints 2 count <(cat first) <(cat second)
printf 'a\r' >cr
printf '\nb' >lf
prints 3 count --keep-empty cr lf
for name in --json -- count ++ '[a,b]' 'two words'; do
  cp small "./$name"
  prints 3 count first -- "$name"
done
prints 3 count ++
prints 3 count '[a,b]'
{ read -r _ && read -r _ && prints 2 count; } <small

# A text of several slices has one count, however it is stored and read.
awk 'BEGIN { for (i = 0; i < 500000; ++i) print "user-" i % 300000 }' >large
expected=$("$distinct" count --threads 1 large)
# Four standard errors of 1.04 / sqrt(2^14).
((expected > 300000 - 9750 && expected < 300000 + 9750)) || fail "300000 lines gave $expected"
awk '{ printf "%s\r\n", $0 }' large >large.crlf
tr '\n' '\r' <large >large.cr
printf '\xEF\xBB\xBF%s' "$(<large)" >large.marked
if have iconv; then
  { printf '\xFF\xFE' && iconv -f UTF-8 -t UTF-16LE large.crlf; } >large.utf16le
  { printf '\xFE\xFF' && iconv -f UTF-8 -t UTF-16BE large; } >large.utf16be
  iconv -f UTF-8 -t UTF-16LE small | refuses 1 'iconv -f UTF-16LE' count
  iconv -f UTF-8 -t UTF-32 large >large.utf32
fi
{ head -c 1000001 large | gzip && tail -c +1000002 large | gzip && printf '\0\0\0'; } >large.gz
[[ ! -e large.utf16le ]] || gzip <large.utf16le >large.utf16.gz
for text in large.*; do
  prints "$expected" count --threads 3 "$text"
  prints "$expected" count --threads 2 < <(cat "$text")
done
prints "$expected" count --threads 64 large large.crlf

# Records that end in NUL
seq 1000 | tr '\n' '\0' >records
prints 1000 count -z records
prints 1000 count --zero-terminated <records
printf 'a\nb\0a\0\0a\r\0' | prints 3 count -z
printf 'a\0b\0c\0d\0\0' | prints 5 count -z --keep-empty
tr '\n' '\0' <large | prints "$expected" count -z --threads 3
fails 0 'if NULs end its records, give -z' count records >output

# Long lines
head -c 5000000 /dev/zero | tr '\0' x >line
{ cat line && echo && cat line && echo y && cat line; } >long
prints 2 count long
prints 2 count - line < <(cat long)

# Reports and sizes
prints $'3\t3\t3' count --bounds small
prints '\{"count":3,"lower":3,"upper":3,.*"precision":14}' count --json small
prints '\{.*}' count --json --bounds small
prints '.*"precision":10}' count --json --precision 010 small
prints '.*"precision":12}' count --json --error 0.02 small
prints 'distinct [0-9]+\.[0-9]+\.[0-9]+' --version
prints 'distinct [0-9]+\.[0-9]+\.[0-9]+' count --version
prints '.*Usage: distinct .*count.*' --help
prints '.*Usage: distinct count .*--keep-empty.*' count --help

# Algorithms
prints '.*"algorithm":"hyperloglog_plus_plus".*' count --json small
prints '.*"algorithm":"kmv","k":100}' count --json --size 100 --algorithm kmv small
prints '.*"bits":999}' count --json --algorithm linear_counting --size 999 small
for algorithm in hyperloglog loglog linear_counting adaptive_counting kmv ultraloglog exaloglog \
  martingale_hyperloglog martingale_ultraloglog martingale_exaloglog; do
  prints 3 count --algorithm "$algorithm" --save any.sketch small
  prints 3 merge any.sketch any.sketch
done
refuses 2 'there are hyperloglog' count --algorithm hll
refuses 2 '--precision: kmv is sized by --size' count --algorithm kmv --precision 12
refuses 2 '--size: loglog is sized by --precision' count --algorithm loglog --size 12
refuses 2 'depends on the count' count --algorithm linear_counting --error 0.01

# Stored sketches
items 1 600 | prints 600 count --save a.sketch
items 401 1000 | prints 600 count --save b.sketch
items 1 1000 | "$distinct" count --save - >whole.sketch
prints 1000 merge a.sketch b.sketch --save both.sketch
cmp both.sketch whole.sketch || fail 'a merge differs from one count of all'
cat a.sketch b.sketch | prints 1000 merge -
prints $'count\t600\n.*algorithm\thyperloglog_plus_plus\nprecision\t14\nseed\t0\n.*' inspect a.sketch
prints '\{"count":600,.*}' inspect --json a.sketch
cp "$golden/sliding_window-20-seconds.v3" a.window
prints $'count\t6\n.*sliding_window\nprecision\t8\nseed\t2026\nclock\tsystem\ntick_seconds\t1\nspan_ticks\t40000\nnewest_tick\t-3972' \
  inspect a.window
prints '.*"tick_seconds":0.001,.*' inspect --json "$golden/sliding_window-5000-milliseconds.v3"
prints '.*"keys":4}' inspect --json "$golden/sketch_map-sliding_window-text.v3"
refuses 1 'a.window: the tool does not merge' merge a.window
refuses 1 'a.window: the tool does not merge' compare a.sketch a.window
cat a.window a.sketch | refuses 1 'holds one alone' inspect -
refuses 1 'the limit is 1024' inspect --max-memory 1K "$golden/sliding_window-5000-seconds-compact.v3"
prints $'only_a\t400\nonly_b\t400\nboth\t200\nunion\t1000\njaccard\t0.(2|1999).*' compare a.sketch b.sketch
prints 3 count --precision 10 --save coarse.sketch small
prints '.*"precision":10}' merge --json a.sketch coarse.sketch
chmod 640 both.sketch && ln -s both.sketch link.sketch
prints 1000 merge link.sketch a.sketch --save link.sketch
[[ -L link.sketch && $(find both.sketch -perm 640) ]] || fail 'saving lost a link or a mode'

prints "$expected" count --save plain.sketch large
prints "$expected" merge plain.sketch --compact --save compact.sketch
prints "$expected" merge compact.sketch plain.sketch
(($(wc -c <compact.sketch) < $(wc -c <plain.sketch) / 2)) || fail '--compact did not halve the file'
prints "$("$distinct" count --algorithm martingale_exaloglog --threads 1 large)" \
  count --algorithm martingale_exaloglog --threads 4 large

items 401 1000 | "$distinct" count --algorithm hyperloglog --save - >b.plain
items 1 1000 | "$distinct" count --algorithm hyperloglog --save - >whole.plain
for pair in 'a.sketch b.plain' 'b.plain a.sketch'; do
  read -ra files <<<"$pair"
  "$distinct" merge "${files[@]}" --save - | cmp - whole.plain || fail "$pair gave another sketch"
  prints '.*"jaccard":0.(19|2).*' compare --json "${files[@]}"
done
prints '.*"precision":9}' merge --json --precision 9 a.sketch coarse.sketch
prints '.*"precision":10}' merge --json --precision 12 a.sketch coarse.sketch
refuses 1 '--size: hyperloglog_plus_plus is sized by --precision' merge --size 9 a.sketch

head -c 100 a.sketch >cut.sketch
prints 3 count --algorithm kmv --save kmv.sketch small
refuses 1 'cut.sketch: the data is cut short' merge a.sketch cut.sketch --save both.sketch
refuses 1 'large: this is not a sketch' inspect large
refuses 1 'kmv.sketch: expected hyperloglog_plus_plus but found kmv' merge a.sketch kmv.sketch
refuses 1 'kmv.sketch: expected hyperloglog_plus_plus but found kmv' compare a.sketch kmv.sketch
refuses 1 'standard input: there is no data' inspect -
refuses 1 'nowhere/a.sketch: No such file' count --save nowhere/a.sketch small
refuses 1 '.: Is a directory' count --save . small
refuses 1 'small: is also an input' count --save small ./small
refuses 2 'two files' compare a.sketch
refuses 2 'one file or more' merge
(ulimit -f 1 && refuses 1 'both.sketch: File too large' count --save both.sketch large)
cmp both.sketch whole.sketch || fail 'a failed save harmed the file'
[[ -z $(find . -name '*.partial*') ]] || fail 'a failed save left a file behind'

# Other systems' formats
for format in redis postgresql datasketches theta bigquery trino; do
  items 1 30 | prints 30 count --format "$format" --save a.foreign
  items 21 50 | prints 30 count --format "$format" --compact --save b.foreign
  prints 50 merge --format "$format" a.foreign b.foreign
  prints '.*"both":10,.*"containment":0.[0-9]+,.*' compare --json --format "$format" a.foreign b.foreign
  prints $'count\t30\n.*'"$format.*" inspect --format "$format" a.foreign
  prints "$("$distinct" count --format "$format" --threads 1 large)" \
    count --format "$format" --threads 3 large
  refuses 1 'a.sketch: ' inspect --format "$format" a.sketch
  refuses 1 'a.foreign: this is not a sketch' inspect a.foreign
  refuses 1 'a line is longer than' count --format "$format" long
  refuses 2 '--algorithm' count --format "$format" --algorithm kmv
done
prints 3 count --format redis --save redis.foreign small
[[ $(head -c 4 redis.foreign) == HYLL ]] || fail 'not a Redis string'
printf '%s\n' '\x128b7f004403b7fb05c44a' | prints 1 merge --format postgresql -
prints '.*"precision":13}' count --json --format datasketches --precision 13 small
prints '.*"precision":12}' count --json --format postgresql --error 0.02 small
refuses 2 '--precision: redis always has precision 14' count --format redis --precision 12
refuses 2 'there are cardinality, redis' count --format oracle

# Exact Theta sketches have an exact union, whichever comes first.
for part in 0 1 2 3; do
  items $((part * 2500 + 1)) $((part * 2500 + 2500)) |
    prints 2500 count --format theta --precision 16 --save "$part.theta"
done
items 10001 30000 | prints 20000 count --format theta --precision 16 --save last.theta
prints 30000 merge --format theta [0-3].theta last.theta --save forwards
prints 30000 merge --format theta last.theta [0-3].theta --save backwards
cmp forwards backwards || fail 'a union of Theta sketches depends on their order'
prints "$(items 30000 | "$distinct" count --format theta --precision 10)" \
  merge --format theta --precision 10 ./*.theta

# Memory. These 20 bytes are an empty bitmap of 512 MiB.
printf '\x89CS\x01\x0b\x04\x01\x00\x80\x80\x80\x80\x10\x00\x01\x00\xc1\x87\xfd\x21' >huge.sketch
yes huge.sketch | head -n 50 | xargs cat >fifty.sketch
yes plain.sketch | head -n 5000 | xargs cat >many.sketch
truncate --size 4G other.bytes
refuses 1 'plain.sketch: the stored sketch has' merge --max-memory 10K plain.sketch
prints "$expected" merge --max-memory 17k plain.sketch
refuses 1 'the union has grown' merge --max-memory 40K --format theta [0-3].theta
for value in -1 1.5M 1T M '' 9999999999G; do
  refuses 2 --max-memory merge --max-memory "$value" a.sketch
done
# A sanitizer reserves more addresses than any such limit allows.
if (ulimit -v 50000 && "$distinct" --version) >output 2>&1; then
  (
    ulimit -v 50000
    for command in merge inspect 'compare a.sketch'; do
      read -ra words <<<"$command"
      refuses 1 'and the limit is 1048576' "${words[@]}" --max-memory 1M huge.sketch
    done
    refuses 1 'huge.sketch: there is not enough memory' inspect huge.sketch
    prints "$expected" merge many.sketch
    for format in cardinality redis postgresql datasketches theta bigquery trino; do
      refuses 1 'other.bytes: ' inspect --format "$format" other.bytes
      ! grep --quiet memory errors || fail "$format read all of another format's file"
    done
  )
  endless() { printf %s "$1" && yes "$2" | tr -d "$3"; }
  for format in cardinality redis postgresql datasketches theta bigquery trino; do
    (
      ulimit -v 50000
      refuses 1 'line 1 is neither' merge --format "$format" - < <(endless '' '{"a":1},' '\n')
      refuses 1 'line 1 is neither' merge --format "$format" - < <(endless '"' 'a, b' '')
      for start in '' '"""' '['; do
        refuses 1 'input: line 1: ' inspect --format "$format" - < <(endless "$start" 77 '\n')
        ! grep --quiet memory errors || fail "$format read all of a long line"
      done
      refuses 1 'input: line 1: ' merge --format "$format" - < <(endless '' Zz '\n' | base64)
      ! grep --quiet memory errors || fail "$format read all of a long wrapped text"
    )
  done
  (ulimit -v 600000 && prints 0 merge fifty.sketch)
else
  echo "skipped the checks under ulimit -v"
fi

# Bad arguments
refuses 2 'distinct count FILE'
refuses 2 'distinct count FILE' small
refuses 2 --unknown count --unknown
refuses 2 --threads count --threads
refuses 2 --precision count --precision 12 --error 0.01
refuses 2 --precision count --precision 12 --precision 13
for value in 3 19 -1 12.5 0x10 nan '' 4294967310; do
  refuses 2 --precision count --precision "$value" small
done
for value in 0 1 -0.01 nan inf 1% 0,01 '' 0.0001 1e-999; do
  refuses 2 --error count --error "$value" small
done
for value in 0 -1 1025 two ''; do
  refuses 2 --threads count --threads "$value" small
done

# Bad input
refuses 1 'missing: No such file' count small missing
refuses 1 'two?lines: No such file' count $'two\nlines'
refuses 1 "'': No such file" count ''
refuses 1 '.: Is a directory' count .
refuses 1 'standard input: Is a directory' count <.
refuses 1 'standard input: Bad file descriptor' count small - <&-
printf '\xFF\xFEa\0b' | refuses 1 'malformed UTF-16' count
for tools in bzip2:bzcat xz:xzcat zstd:zstdcat 'zip:unzip -p'; do
  have "${tools%:*}" || continue
  "${tools%:*}" -q <small >packed
  refuses 1 "pipe it through ${tools#*:}" count small packed
  "${tools%:*}" -q </dev/null | refuses 1 'standard input: is compressed' count
done

head -c -30 large.gz | refuses 1 'damaged gzip data: it is cut short' count
{ gzip <small | head -c -8 && printf 'crc.size'; } | refuses 1 'damaged gzip data: incorrect data check' count
{ gzip <small && echo more; } | refuses 1 'damaged gzip data' count
gzip <small | gzip | refuses 1 'is compressed twice' count
gzip </dev/null | prints 0 count
gzip <a.sketch | prints 600 merge -
for format in gnu posix; do
  tar --format $format -cz small | refuses 1 'is a tar archive' count
done
printf 'PAR1\x15\x04' | refuses 1 'with the DuckDB extension' count
for start in 'Parquet:PAR1\x15\x04' 'Arrow file:ARROW1\0\0\xff' 'Arrow stream:\xff\xff\xff\xffx\0\0\0\x10\0\0\0'; do
  printf '%b\nmore\n' "${start#*:}" >binary
  refuses 1 "${start%:*}" count binary
  refuses 1 "${start%:*}" count -z binary
  gzip <binary | refuses 1 "${start%:*}" csv
done
printf 'PAR1\nARROW1\n' | prints 2 count

# Sketches as text, and as redis-cli prints them
formats=(cardinality redis postgresql datasketches theta bigquery trino)
for format in "${formats[@]}"; do
  items 30 | prints 30 count --format "$format" --save a.base64 --base64
  items 21 50 | prints 30 count --format "$format" --save b.hex --hex
  base64 --decode a.base64 >a.bytes
  { printf '\357\273\277"%s"\r\n\r\nNULL\r\n' "$(<a.base64)" && sed 's/^/ \\x/' b.hex; } >rows
  prints 50 merge --format "$format" rows
  prints 50 merge --format "$format" a.bytes - < <(sed 's/../& /g' b.hex)
  prints $'count\t50\n.*' inspect --format "$format" <(tail -c +4 rows | iconv -t UTF-16)
  prints '.*"both":10,.*' compare --json --format "$format" a.base64 b.hex
  prints 30 merge --format "$format" - < <(cat a.bytes && echo)
  [[ $format == cardinality || $format == redis ]] ||
    refuses 1 'input: ' merge --format "$format" - < <(cat a.bytes && echo && cat a.bytes && echo)
  refuses 1 'line 2 is neither' merge --format "$format" - < <(cat b.hex && printf '\033[0m')
  refuses 1 'line 5 is neither' merge --format "$format" - < <(cat rows && echo '(2 rows)')
  refuses 1 'input: line 2: ' merge --format "$format" - < <(cat b.hex && head -c 4 b.hex)
  "$distinct" count --format "$format" --save large.bytes large >/dev/null
  for other in "${formats[@]}"; do
    [[ $other != "$format" ]] || continue
    for stored in a.bytes b.hex large.bytes; do
      refuses 1 "--format $format would read it" inspect --format "$other" "$stored"
    done
  done
done
items 100 | prints 100 count --format postgresql --precision 10 --save listed.bytes
prints 100 merge --format postgresql - < <(cat listed.bytes && echo)
printf '\n\\N\n' >nulls
prints 30 merge --format trino nulls b.hex
refuses 1 'line 1 is too long' merge --max-memory 100 - < <(head -c 100000 /dev/zero | tr '\0' A)
refuses 2 '--save' count --hex
refuses 2 '--hex' count --save x --hex --base64
for format in bigquery trino; do
  items 5000 | "$distinct" count --format "$format" --precision 10 --save coarse.bytes >/dev/null
  items 2500 | "$distinct" count --format "$format" --precision 10 --save - --hex >halves
  items 2501 5000 | "$distinct" count --format "$format" --precision 16 --save - --base64 >>halves
  "$distinct" merge --format "$format" halves --save - | cmp - coarse.bytes || fail "another $format union"
done

# sketch_of FIRST LAST OPTION...: the bytes of a sketch of those numbers.
sketch_of() {
  items "$1" "$2" | "$distinct" count --save - "${@:3}"
}

# Sketches as database clients print them
hex() { od -An -v -tx1 | tr -d ' \n' && echo; }
wrapped_for_mime() { base64 -w 76 | sed 's/$/\r/'; }
wrapped_for_pem() { base64 -w 64; }
wrapped_hex() { hex | fold -w 60; }
wrapped_upper_hex() { hex | tr a-f A-F | fold -w 32; }
wrapped_in_csv() { printf '"%s"\r\n' "$(base64 -w 60)"; }
wrapped_by_psql() { base64 -w 76 | sed 's/^/ /; $!s/$/+/'; }
from_druid() { printf '"""%s"""\n' "$(base64 -w 0)"; }
from_spark() { printf '[%s]\n' "$(hex | tr a-f A-F | sed 's/../& /g; s/ $//')"; }
from_redis_cli() { printf ' 1) "%s"\n 2) (nil)\n' "$(hex | sed 's/../\\x&/g; s/\\x22/\\"/g')"; }
from_duckdb() {
  od -An -v -tu1 | awk '{
    for (i = 1; i <= NF; ++i)
      text = text sprintf($i < 32 || $i > 126 || $i == 34 || $i == 39 || $i == 92 ? "\\x%02X" : "%c", $i)
  } END { print index(text, ",") ? "\"" text "\"" : text }'
}
for format in "${formats[@]}"; do
  # Among all these lengths, some fill their last line exactly.
  parts=()
  for size in {1..20} 300 20000; do
    parts+=("part.$size")
    sketch_of $((size * 100)) $((size * 101 - 1)) --format "$format" >"part.$size"
  done
  "$distinct" merge --format "$format" "${parts[@]}" --save - >united
  for client in wrapped_{for_mime,for_pem,hex,upper_hex,in_csv,by_psql} from_{druid,spark,redis_cli,duckdb}; do
    for part in "${parts[@]}"; do "$client" <"$part"; done >printed
    "$distinct" merge --format "$format" printed --save - | cmp - united || fail "$format, $client"
  done
  for first in 1 11 21; do sketch_of $first $((first + 4)) --format "$format" --hex; done >equal
  prints 15 merge --format "$format" equal
  refuses 1 'line 1: ' merge --format "$format" <(base64 part.20000 | sed '$d' && base64 part.300)
  refuses 1 'line 1: ' merge --format "$format" <(hex <part.20 | head -c 36 && echo && hex <part.1)
done
for options in 'datasketches --precision 17' 'trino --precision 16' 'postgresql --precision 14'; do
  read -ra words <<<"--format $options"
  for last in 3000 60000; do
    sketch_of 1 $last "${words[@]}" >long.bytes
    for client in wrapped_for_mime from_druid from_spark from_redis_cli from_duckdb; do
      prints "$("$distinct" merge "${words[@]}" long.bytes)" merge "${words[@]}" <("$client" <long.bytes)
    done
  done
done
refuses 1 'line 2: cannot combine log2m 11' merge --format postgresql \
  <(printf '%s\n' 138b7f00210041006100810fa10fc10fe1 138a7f00210041006100810fa10fc10fe1)
hll_text=$(sketch_of 1 60000 --format datasketches --precision 17 --base64)
prints "$("$distinct" merge --format datasketches - <<<"$hll_text")" \
  merge --format datasketches <(printf '\357\273\277"%s"\n' "$hll_text" "$hll_text")
prints 0 merge --format datasketches <(printf '0201070c03040008%064d\n' 0 | fold -w 60)

# Several values from redis-cli, where a missing key gives an empty line
for format in cardinality redis; do
  sketch_of 1 20000 --format "$format" >dense.value
  sketch_of 19991 20010 --format "$format" >sparse.value
  for missing in 1 9000; do
    { seq $missing | tr -d 0-9 && cat sparse.value && echo && echo && cat dense.value && echo; } >values
    prints "$(items 20010 | "$distinct" count --format "$format")" merge --format "$format" values
  done
  refuses 1 'input: ' merge --format "$format" - < <(cat values && echo 'some other value')
done
refuses 1 'what --format redis reads' merge <(cat sparse.value && echo && cat sparse.value)

# Only NULLs
for format in "${formats[@]}"; do
  prints 0 merge --format "$format" nulls --save none.bytes
  prints $'count\t0\n.*' inspect --format "$format" none.bytes
  echo | prints $'count\t0\n.*' inspect --format "$format" -
  refuses 1 'there is no data' merge --format "$format" -
done
refuses 1 'there is no sketch' merge <(printf '\357\273\277')
prints '.*"precision":9}' merge --json --precision 9 nulls
prints '.*"k":50}' merge --json --size 50 nulls
prints '\{"only_a":0,"only_b":3,"both":0,.*' compare --json nulls kmv.sketch
prints '\{"only_a":3,"only_b":0,"both":0,.*' compare --json kmv.sketch nulls

# In DataSketches, only a sketch that has registers lowers a union.
hll_of() { sketch_of "$1" "$2" --format datasketches --precision "$3"; }
hll_of 1 0 4 >empty.hll
hll_of 1 7 4 >tiny.hll
hll_of 8 14 4 >other.hll
hll_of 1 3000 16 >coupons.hll
hll_of 1 30000 16 >fine.hll
hll_of 1 30000 10 >coarse.hll
for order in 'empty tiny other X' 'X other tiny empty' 'tiny X empty other'; do
  read -ra files <<<"${order// /.hll }.hll"
  prints '\{"count":3000,.*"precision":16}' merge --json --format datasketches "${files[@]/X/coupons}"
  prints "$("$distinct" merge --json --format datasketches fine.hll | tr '{' .)" \
    merge --json --format datasketches "${files[@]/X/fine}"
  prints '.*"precision":13}' merge --json --format datasketches --precision 13 "${files[@]/X/fine}"
  prints '.*"precision":10}' merge --json --format datasketches "${files[@]/X/coarse}" fine.hll
done
prints '\{"only_a":0,"only_b":2993,"both":7,.*' compare --json --format datasketches tiny.hll coupons.hll
sketch_of 1 0 --format trino >empty.trino
sketch_of 1 9000 --format trino --precision 16 >fine.trino
prints '.*"precision":16}' merge --json --format trino empty.trino fine.trino empty.trino
prints 2500 merge --format theta <(echo 01030300001e1234) 0.theta
prints '.*"only_b":2500,.*' compare --json --format theta <(echo 01030300001e1234) 0.theta

# Counting a sketch by mistake, in place of merging it, gives a warning.
for format in "${formats[@]}"; do
  remedy="'distinct merge --format $format'"
  [[ $format != cardinality ]] || remedy="'distinct merge'"
  for last in 30 30000; do
    for form in --compact --hex --base64; do
      sketch_of 1 $last --format "$format" $form >mistaken
      fails 0 "$remedy" count mistaken >output
    done
  done
done
fails 0 "'distinct merge'" count -z < <(cat a.sketch) >output
"$distinct" count --by-key a.sketch 2>errors >output
grep --quiet "a.sketch: warning: .*'distinct merge'" errors || fail '--by-key gave no warning'
for text in HYLL HYLLAND 0103030000121212 138c4a0f5e1b2c3d4e5f60718293a4b5 020c0000 CHAQ $'\001\tkey'; do
  printf '%s\nb\n' "$text" | prints 2 count
done

# If the file name after --save is forgotten, --save takes the first input.
for day in 1 2; do printf 'user\nu%s\n' $day >"day$day.csv"; done
refuses 1 'day1.csv: is named like an input and holds no sketch' csv --column user --save day*.csv
refuses 1 'day1.csv: is named like an input' count --save day*.csv
cp a.sketch stored.CSV
refuses 1 'day1.csv: is named like an input' merge --save day1.csv stored.CSV
[[ $(<day1.csv) == $'user\nu1' ]] || fail '--save replaced a table'
: >empty.csv
for format in "${formats[@]}" cardinality; do
  prints 2 count --format "$format" --save empty.csv day2.csv
  prints 2 count --format "$format" --hex --save stored.CSV day2.csv
done
prints 2 count --save day1.csv small first -z --keep-empty

# Owners and permissions
(umask 027 && prints 3 count --save masked.sketch small)
[[ $(find masked.sketch -perm 640) ]] || fail 'a new file ignores the umask'
if chown 65534:65534 masked.sketch 2>/dev/null; then
  prints 3 count --save masked.sketch small
  [[ $(find masked.sketch -perm 640 -user 65534 -group 65534) ]] || fail 'saving lost the owner'
fi
mkdir listed
if have setfacl && setfacl --default --modify user:65534:rw,other::- listed; then
  (umask 077 && : >listed/any && prints 3 count --save listed/new small)
  [[ $(getfacl -c listed/new) == "$(getfacl -c listed/any)" ]] || fail 'a new file ignores the default ACL'
  setfacl --set user::rw,user:1:r,group::-,other::- listed/{any,new}
  prints 3 count --save listed/new small
  [[ $(getfacl -c listed/new) == "$(getfacl -c listed/any)" ]] || fail 'saving lost an ACL'
fi

# Integers that are saved as texts
printf '7\n\n-7\n18446744073709551615\n' | warns 'give --integers' 3 count --save numbers.sketch
printf 'a\t1\nb\t2\n' | warns 'give --integers' '.*' count --by-key --save numbers.sketch
seq 3 | warns 'give --integers' 3 count --format bigquery --save numbers.sketch
seq 3 | prints 3 count --format redis --save numbers.sketch
seq 3 | prints 3 count --integers --save numbers.sketch
seq 3 | prints 3 count
for other in 1.5 x 18446744073709551616; do
  { seq 99999 && echo $other; } | prints '[0-9]+' count --save numbers.sketch
done
seq 3 | "$distinct" count --hex --save /dev/stderr 2>numbers.hex >/dev/null
prints 3 merge numbers.hex

# Saving to a descriptor adds to what is there.
line=$(sketch_of 1 3 --hex)
ln -s /dev/stdout output.link
ln -s /dev/fd/3 third.link
for path in /dev/stdout /dev/fd/1 output.link week; do
  echo earlier >week
  items 3 | "$distinct" count --hex --save $path >>week
  [[ $(<week) == earlier$'\n'$line ]] || fail "--save $path left '$(<week)'"
done
items 3 | prints "$line" count --hex --save /dev/stdout
for path in /dev/stderr /dev/fd/3 /proc/self/fd/3 third.link; do
  [[ $path != /proc/* || -d /proc/self/fd ]] || continue
  { echo earlier >&3 && items 3 | "$distinct" count --hex --save $path >output && echo later >&3; } 3>week 2>&3
  [[ $(<week) == earlier$'\n'$line$'\n'later && $(<output) == 3 ]] || fail "--save $path left '$(<week)'"
done
refuses 1 'is not open for writing' count --save /dev/fd/3 small 3<week
refuses 1 '/dev/fd/9: No such file' count --save /dev/fd/9 small 9>&-

# Overlaps have bounds
seq 100 | warns --integers 100 count --save few.sketch
seq 101 3000100 | warns --integers '[0-9]+' count --save many.sketch
prints $'only_a\t400\t400\t40[01]\n.*both\t200\t(199|200)\t20[01]\n.*' compare --bounds a.sketch b.sketch
prints $'.*\nboth\t[0-9]+\t0\t10[01]\n.*' compare --bounds few.sketch many.sketch
prints '.*"both_lower":0,"both_upper":10[01],.*"confidence":0.95}' compare --json few.sketch many.sketch
prints '.*"containment_lower":0,"containment_upper":(1|0.[5-9][0-9]*),.*' compare --json few.sketch many.sketch
prints '.*"containment":0.(333|3333.*),"only_a_lower.*' compare --json a.sketch b.sketch
prints '.*"containment":1,.*"containment_upper":1,.*' compare --json a.sketch both.sketch
prints '.*"containment":0.(6|5999|6000)[0-9]*,.*' compare --json both.sketch a.sketch
fails 0 'warning: the sketches cannot tell whether the sets overlap' compare few.sketch many.sketch >/dev/null

# Keys
printf 'b\t1\r\n\na\tx\ty\nb\t2\nb\t1\na\tx\n\t\nc\t' >keyed
prints $'\t1\na\t2\nb\t2\nc\t1' count --by-key keyed
prints $'\t1\t1\t1\na\t2\t2\t2\n.*' count --by-key --bounds --algorithm sparse_exaloglog keyed
prints '' count --by-key
printf 'a"b,1\n' | prints '\{"key":"a\\"b","count":1,"lower":1,.*}' count --separator , --by-key --json
printf 'a\t1\n2\0a\t3' | prints $'a\t2' count --by-key -z --separator '\t'
printf '\377\376a\0\t\0b\0\n\0' | prints $'a\t1' count --by-key
awk '{ print NR % 3 "\t" $0 }' large >large.keyed
expected=$(for key in 0 1 2; do printf '%s\t' $key && grep "^$key" large.keyed | cut -f2 | "$distinct" count; done)
for threads in 1 5; do
  prints "$expected" count --by-key --threads $threads large.keyed
  prints "$expected" count --by-key --threads $threads < <(cat large.keyed)
done
cat large.keyed small >broken.keyed
refuses 1 "broken.keyed: line $(($(wc -l <large) + 1)) has no separator (a tab)" \
  count --by-key --threads 5 keyed broken.keyed small
refuses 1 'standard input: line 2 has no separator' count --by-key --keep-empty <keyed
refuses 2 '--by-key' count --separator , keyed
refuses 2 '--format' count --by-key --format redis keyed
refuses 2 '--separator: it is empty' count --by-key --separator '' keyed
refuses 2 '--separator: it holds a line end' count --by-key --separator $'\n' keyed

# Failed writes
fails 1 'cannot write to standard output' count small >&-
if [[ -c /dev/full ]]; then
  fails 1 'No space left' count small >/dev/full
  fails 1 'No space left' --help >/dev/full
fi
# The input ends only once the reader of the output has gone.
mkfifo gate
fails 1 'Broken pipe' count gate > >(exec <&- && echo a >gate)

[[ ! -e failures ]]
