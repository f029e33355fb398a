#!/usr/bin/env bash
# csv_test.sh DISTINCT   counts tables, and stores and merges their keys, as the tool's users do
set -uo pipefail
# shellcheck source=tests/distinct/checks.sh
source "$(dirname "$0")/checks.sh"

cat >visits <<'END'
day,user,page
1,ann,/home
1,bo,"/home"
2,ann,"/find?q=a,b"
2,"c ""y""",/home
3,"ann","two
lines"
3,,/home
3,dee,
END
every_column=$'day\t3\nuser\t4\npage\t3'
by_page=$'\t1\n/find\\?q=a,b\t1\n/home\t3\ntwo\\\\nlines\t1'

# What is counted
prints "$every_column" csv visits
prints "$every_column" csv <visits
prints 4 csv --column user visits
prints 5 csv --column user --keep-empty visits
prints 2 csv --column user --null ann --null=bo visits
prints 4 csv --column user --null ann --keep-empty visits
prints 6 csv --column user --column day visits
prints 7 csv --column user --column day --keep-empty visits
printf 'a,b\nx,yz\nxy,z\nyz,x\n' | prints 3 csv --column a --column b
printf 'a,b\nx,1\n x,1\nX,1\n"x",1\n' | prints 3 csv --column a
printf 'a,b\n5" pipe,1\n6" pipe,2\n' | prints 2 csv --column a
prints "$by_page" csv --column user --by page visits
prints $'/home\t3\n\t1' csv --column user --by page --top 2 visits
prints $'/home\t3\t3\t3' csv --column user --by page --top 1 --bounds visits
prints '\{"key":"/home","count":3,.*}' csv --column user --by page --top 1 --json visits
prints '\{"column":"day","count":3,.*"algorithm":"sparse_exaloglog","precision":11}.*' csv --json visits
prints '.*"algorithm":"kmv","k":99}' csv --column day --json --algorithm kmv --size 99 visits
prints 4 csv --column user --format redis visits
printf 'k,v\n"a\tb\\\r\033\177",1\n' | prints 'a\\tb\\\\\\r\\x1b\\x7f'$'\t1' csv --column v --by k
printf 'a\\\033\t1\n' | prints $'a\\\\\033\t1' count --by-key

# How tables are saved
for separator in ';' $'\t' '|'; do
  sed "s/,/$separator/g" visits >other
  prints "$every_column" csv other
done
tr , : <visits | prints "$every_column" csv --separator :
{ echo sep=: && tr , : <visits; } | prints "$every_column" csv
printf 'price;weight\n1,5;2,5\n3,5;2,5\n' | prints $'price\t2\nweight\t1' csv
sed 's/$/\r/' visits | prints "$every_column" csv
tr '\n' '\r' <visits | prints "$every_column" csv
tr '\n' '\0' <visits | prints "$every_column" csv -z
{ printf '\xEF\xBB\xBF' && cat visits; } | prints "$every_column" csv
printf '\377\376a\0;\0b\0\n\0\351\0;\0x\0' | prints $'\xC3\xA9\t1' csv --column b --by a
gzip <visits | prints "$every_column" csv

# Titles
for title in '' ',,'; do
  { echo "$title" && cat visits; } | prints "$every_column" csv
done
for title in Visits 'Visits,,' 'Visits, by page' Account,12345 'Made by,ann' 'Made by;ann' $'Made by,ann\n' \
  $'# a; b\n\nVisits' "$(seq -f '# line %g' 40)"; do
  { echo "$title" && cat visits; } >titled
  warns 'skipped; give --skip-rows' "$every_column" csv titled
  prints "$by_page" csv --column user --by page titled
  prints "$every_column" csv --skip-rows "$(wc -l <<<"$title")" titled
done
for title in $'Visits, by page, in May\n' $'# by x\n# on monday, at 5, or so' 'a|b|c|d'; do
  { echo "$title" && cat visits; } >titled
  warns 'skipped; give --skip-rows' "$every_column" csv titled
  warns 'skipped; give --skip-rows' "$by_page" csv --column user --by page titled
done
printf 'sep=;\r\n\r\nA\r\nB\r\n\r\nx;y\r\n1;2\r\n' |
  warns 'line 6 is taken for the header, and lines 3 to 4 are skipped' $'x\t1\ny\t1' csv
printf 'Sales\ncountry,2025\nUS,1\nDE,1\n' |
  warns 'line 2 is taken for the header, and line 1 is skipped' $'country\t2\n2025\t1' csv
printf 'Visits, by page\nday;price\n1;2,5\n2;3,5\n' | warns 'line 2 is' $'day\t2\nprice\t2' csv
for title in 'Visits, by page' $'Report,2026\n' '# made,today'; do
  printf '%s\nuser,page\nann,/a\nbo,/a\n' "$title" | warns 'skipped' 2 csv --column user
done
for title in 'Users in March' $'Users\n'; do
  printf '%s\nuser\nann\nbo\n' "$title" | warns 'line 1 is skipped' 2 csv --column user
done

# A header that may be a title
for table in 'Visits\n\nuser\nann\nbo' 'Report,2026\nuser,page\nu1,/a\nu2,/b' 'Made by,ann\nuser\nbo\ncy' \
  'Report\nid\n1\n2\n3'; do
  printf '%b\n' "$table" | warns 'line 1 is taken for the header; give --skip-rows' '.*' csv
done
printf 'agent\nA (X11; Linux)\nfetch\nA (Mac; Intel)\nA (Win; x64)\n' | warns 'line 1 is' $'agent\t4' csv

# A header is not dropped for data.
printf ',,total\nUS,a,1\nUS,b,2\nDE,c,3\nDE,d,4\n' | prints $'\t2\n\t4\ntotal\t4' csv
printf '#id,role\n1,user\n2,admin\n' | prints $'#id\t2\nrole\t2' csv
printf '#id,role\n1,user\n2,admin\n' | refuses 1 "line 1 has no column 'user'" csv --column user
printf 'id,tags\n1,a|user|b\n2,c|d|e\n' | warns 'line 1 is skipped' 1 csv --column user
printf 'id,name\n1,a\n2,b\n\n3,c,x\n4,d,y\n5,e,z\n6,f,w\n' | refuses 1 'line 5 has more filled cells' csv
printf 'page,user\n\n/a,ann,x\n/b,bo,y\n/c,cy,z\n' | refuses 1 'line 3 has more filled cells' csv
printf 'price\n1,5\n2,5\n' | refuses 1 'start on line 1, give --skip-rows' csv
{ echo url && seq -f /p%g 90 && seq -f '/q%g?x=1,2' 1000; } | refuses 1 'line 92 has more filled cells' csv
{ seq -f 'Title %g' 999 && cat visits; } | refuses 1 'give --skip-rows' csv

# The separator is in the header, outside quotes.
printf 'id,tags,remark\n1,red|blue\n2,red|tan\n3,red|blue\n' | prints $'id\t3\ntags\t2\nremark\t0' csv
printf '"a","b","c"\n"1","x;y"\n"2","x;y"\n' | prints $'a\t2\nb\t1\nc\t0' csv
printf 'tags,remark\nred|blue\ntan|blue\nred|green,x\n' | prints $'tags\t3\nremark\t1' csv
for sign in '|' ';' ',' $'\t'; do
  printf 'colours\nred%sblue\ngreen\ntan%sblue\n' "$sign" "$sign" | prints $'colours\t3' csv --skip-rows 0
done

# --skip-rows
for ending in '\n' '\r\n' '\r'; do
  { printf '"open%b' "$ending" && seq 30000 | sed -z "s/\n/$ending/g" && cat visits; } >titled
  prints "$every_column" csv --skip-rows 30001 titled
  echo 1,2,3,4 >>titled
  refuses 1 'line 30011 has more filled cells' csv --skip-rows 30001 titled
done
refuses 1 'give --skip-rows' csv titled
printf 'sep=:\nTitle\n\na:b\n1:2\n' | prints $'a\t1\nb\t1' csv --skip-rows 2
prints 4 csv --skip-rows 1 --no-header --column 2 visits
printf 'Title\nuser,page\nann,/a\n' | refuses 1 "line 1 has no column 'user'" csv --skip-rows 0 --column user
refuses 1 'has no header below the lines of --skip-rows' csv --skip-rows 99 visits
refuses 2 '--skip-rows' csv --skip-rows -1 visits

# --no-quotes
awk 'BEGIN {
  print "id\tquery"
  for (i = 1; i <= 100; ++i) print i "\t" (i % 20 == 5 ? "\"best" : i % 20 == 0 ? "tv 55\"" : "cats")
}' >queries
warns 'line 6 opens a quoted field whose lines look like rows' 25 csv --column id queries
prints $'id\t100\nquery\t3' csv --no-quotes queries
printf 'id\tq\n1\t"a\n2\tb\n' | refuses 1 'give --no-quotes' csv
printf 'id\tq\n1\t"two\nlines"\n' | prints 1 csv --column id
printf '"a",b\n"x",1\nx,1\n' | prints $'"a"\t2\nb\t1' csv --no-quotes

# --trim
printf 'id , place\n1, "Quay, Oslo" \n 1,"Quay, Oslo "\n2,  \n , \n' >spaced
prints $'id\t2\nplace\t1' csv --trim spaced
prints $'id\t2\nplace\t2' csv --trim --keep-empty spaced
prints 2 csv --trim --integers --column id spaced
refuses 1 '--trim' csv --skip-rows 0 spaced
printf 'a,b\n1,x "y\n2,%200s"x ""y"\n' '' | prints $'a\t2\nb\t1' csv --trim

# JSON
echo '{"a":1}' | refuses 1 'with the DuckDB extension' csv
for text in '{"a":1,"b":"}"}\n{"a":2,"b":"x"}' '{ "a": 1 }' '[\n  {"a": 1},\n  {"a": 2}\n]' '[1,2]\n[3,4]' \
  '["a","b"]\r\n["c","d"]'; do
  printf '%b\n' "$text" | refuses 1 'is JSON' csv
  printf '%b\n' "$text" | refuses 1 'is JSON' csv --no-header --column 1
done
printf '{"a":1}\n{"a":2}\n' | prints 2 count
printf '[id],{name}\n1,2\n' | prints 1 csv --column '[id]'
printf '{"a":1}\tx\n{"a":2}\tx\n' | prints $'1\t2\n2\t1' csv --no-header

# Empty and short rows
printf 'a,b\n\n1,2\n,\n  \n3\n4,5,,\n' | prints $'a\t3\nb\t2' csv
printf 'a,b\n\n1,2\n,\n3\n' | prints $'a\t2\nb\t2' csv --keep-empty
printf 'a,b\n' | prints $'a\t0\nb\t0' csv
printf 'name\n"Lund, SE"\nOslo\n' | prints $'name\t2' csv

# Columns
prints 4 csv --column ' USER ' visits
printf 'id,ID\n1,1\n1,2\n' | prints 2 csv --column ID
printf ' \xC3\x89t\xC3\xA9 ,b\n1,1\n2,1\n' | prints 2 csv --column $'\xC3\xA9t\xC3\xA9'
printf 'page;day;user\n/home;4;eve\n' >reordered
prints $'day\t4\nuser\t5\npage\t3' csv visits reordered
prints $'/home\t4' csv --column user --by page --top 1 visits reordered
prints $'1\t4\n2\t5\n3\t4' csv --no-header visits
prints 5 csv --no-header --column 2 visits

# Refusals
refuses 1 "visits: line 1 has no column 'ann'; its columns are 'day', 'user', 'page'" \
  csv --column ann visits
printf 'role\nuser\nadmin\n' | refuses 1 "line 1 has no column 'user'" csv --column user
printf 'id,ID\n1,1\n' | refuses 1 "line 1 has 2 columns named 'Id'" csv --column Id
printf 'day,user\n1,a\n' | refuses 1 "standard input: line 1 has no column 'page'" csv visits -
printf 'a,b\n1,2\n3,"4\n5,6\n' | refuses 1 'line 3 has a quote that never closes' csv
printf 'a,b\n"1,2\n"3",4\n' | refuses 1 'line 2 has a quote that never closes' csv
printf 'a,b\r\n"1\r\n",2\r\n3,4,5\r\n' | refuses 1 'line 4 has more filled cells than the header' csv
printf 'a,b\n1,y,z\n2,v,w\n3,s,t\n' | refuses 1 'line 2 has more filled cells' csv
printf 'a,b;c\n1,2;3\n' | refuses 1 "line 1 has a separator that cannot be told: ',' or ';'" csv
seq 16384 | paste -sd, | prints 0 csv --column 16384
seq 16385 | paste -sd, | refuses 1 'line 1 has more columns than the limit of 16384' csv
{ seq 20 && head -c $((64 * 1024 * 1024 + 1)) /dev/zero | tr '\0' x; } |
  refuses 1 'line 21 is longer than the limit of 64 MiB' csv --separator , --threads 1
refuses 1 'standard input: is empty, with no header' csv
refuses 2 '--column' csv --by page visits
refuses 2 '--column' csv --save all.sketch visits
refuses 2 '--by' csv --column user --top 3 visits
refuses 2 '--top: it must be 1 or more' csv --column user --by page --top 0 visits
refuses 2 '--separator: it must be one byte' csv --separator :: visits
refuses 2 '--by takes no other --format' csv --column user --by page --format redis visits
refuses 1 'is also an input' csv --column user --save visits visits

# A quoted field may hold what looks like rows, and be longer than a block.
awk 'BEGIN {
  print "key,note,user"
  for (i = 0; i < 30000; ++i) {
    printf "k%d,\"", i % 7
    for (j = i % 9000 == 0 ? 20000 : i % 3; j > 0; --j) printf "\nk9,\"\"x\"\",%d", j
    printf "\",%d\n", i % 700
  }
}' >large
for threads in 1 2 7; do
  prints $'(k[0-6]\t100\n?){7}' csv --column user --by key --threads $threads large
  prints $'(k[0-6]\t100\n?){7}' csv --column user --by key --threads $threads < <(cat large)
  { cat large && echo 1,2,3,4 && cat large && echo '"'; } |
    refuses 1 "line $(($(wc -l <large) + 1)) has more filled cells" csv --threads $threads
done

# Integers and seeds
printf '7\n007\n+7\n-7\n-0\n0\n18446744073709551615\n' | prints 4 count --integers
for value in 1.0 1e3 ' 1' 0x1 - 18446744073709551616 -9223372036854775809; do
  printf '1\n\n%s\n' "$value" | refuses 1 "line 3 has '$value', which is" count --integers
done
printf 'a\t1\na\tx\n' | refuses 1 "line 2 has 'x', which is not" count --integers --by-key
prints 3 csv --column day --integers visits
refuses 1 "line 2 has 'ann', which is not an integer, in column 'user'" csv --integers visits
warns 'give --integers' 3 csv --column day --save days visits
warns 'give --integers' '.*' csv --column day --by user --save days visits
printf 'a,b\n1,2\nNA,3\n' | warns 'give --integers' 1 csv --column a --column b --null NA --save days
prints 6 csv --column day --column user --save days visits
seq 100 | prints 100 count --integers --seed 18446744073709551615 --save seeded.sketch
prints $'.*\nseed\t18446744073709551615\n.*' inspect seeded.sketch
refuses 1 'and not that of --seed' merge --seed 1 seeded.sketch
refuses 2 '--seed' count --seed -1
refuses 2 '--seed: redis' count --format redis --seed 1
seq 100 | prints 100 count --integers --format theta --seed 5 --save seeded.theta
prints 100 merge --format theta --seed 5 seeded.theta
refuses 1 'give its seed with --seed' merge --format theta seeded.theta

# Stored keys
prints "$by_page" csv --column user --by page --save monday visits
prints $'/home\t1' csv --column user --by page --save tuesday --compact --base64 reordered
prints "$by_page" merge monday monday
prints $'/home\t4' merge monday tuesday --top 1 --save week
"$distinct" csv --column user --by page --save - visits reordered | cmp - week || fail 'weeks differ'
cat monday week | prints $'/home\t4' merge --top 1 -
prints $'count\t5\n.*\nkeys\t4' inspect week
printf '/home\teve\n' >keyed
prints $'/home\t1' count --by-key --algorithm sparse_exaloglog --precision 13 --save finer keyed
"$distinct" merge finer monday --save - | cmp - week || fail 'a union of two precisions differs'
prints '\{"key":"/home","count":4,.*"precision":9}' merge week --precision 9 --top 1 --json
for algorithm in hyperloglog kmv sparse_ultraloglog martingale_exaloglog; do
  prints "$by_page" csv --column user --by page --algorithm $algorithm --save other visits
  prints "$by_page" merge other other
done
prints 4 csv --column user --save plain visits
refuses 1 'monday: this sketch has keys, and those before it have none' merge plain monday
refuses 1 'plain: this sketch has no keys, and those before it have' merge monday plain
refuses 1 'monday: has keys' compare plain monday
refuses 1 '--top: the stored sketches have no keys' merge --top 1 plain
head -c -1 monday | refuses 1 'standard input' merge --save week week -
prints $'/home\t4' merge week --top 1
advice='--algorithm sparse_exaloglog --precision 11, or both with --algorithm hyperloglog_plus_plus'
prints $'/home\t1' count --by-key --save other keyed
refuses 1 "$advice --precision 14" merge monday other
prints 1 count --save other keyed
refuses 1 "$advice --precision 14" merge plain other
refuses 1 "$advice --precision 14" compare plain other
printf '"Lund, SE",a\n' | fails 0 "use 'distinct csv'" count --by-key --separator , >output

# Keys of several columns
printf 'day,page,user\n2,/a,x\n1,"/b\t",x\n1,/a,x\n1,/a,y\n1,,x\n' >by_day
for threads in 1 3; do
  by_both=(csv --threads "$threads" --column user --by day --by page)
  prints $'1\t\t1\n1\t/a\t2\n1\t/b\\\\t\t1\n2\t/a\t1' "${by_both[@]}" --save cube by_day
  prints '."key":."1","/a".,"count":2,.*' "${by_both[@]}" --json --top 1 by_day
done
prints $'1\t/a\t2\n1\t\t1' merge --top 2 cube cube
prints $'.*keys\t4\nkey_type\t.text, text.' inspect cube
refuses 1 'key_type (text, text) and the other has text' merge cube monday

# Memory
seq 50000 | sed 's/.*/&,&/' >many
for threads in 1 3; do
  refuses 1 'outgrown --max-memory' count --by-key --separator , --max-memory 1M --threads $threads many
  refuses 1 'outgrown --max-memory' csv --no-header --column 1 --by 2 --max-memory 1M --threads $threads many
  prints $'1\t1' csv --no-header --column 1 --by 2 --top 1 --max-memory 9M --threads $threads --integers --save keys many
done
refuses 1 'limit' merge --max-memory 1M keys
refuses 1 '--max-memory is 1024' count --max-memory 1K many
refuses 1 '--max-memory is 32768' csv --algorithm ultraloglog --max-memory 32K visits

[[ ! -e failures ]]
