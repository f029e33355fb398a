#!/usr/bin/env bash
# scrape_test.sh PROGRAM   feeds the Prometheus example five lines, and scrapes its metrics
set -euo pipefail

command -v curl >/dev/null || { echo "skipped: curl is not installed" && exit 77; }

coproc server { "$1"; }
read -r address <&"${server[0]}"
[[ $address == http://127.0.0.1:* ]]
for line in a b a c b; do
  echo "$line" >&"${server[1]}"
  read -r _ <&"${server[0]}"
done

metrics=$(curl --silent --show-error --fail --noproxy '*' --max-time 20 "$address")
echo "$metrics"
grep --quiet --line-regexp 'sketch_items_total 5' <<<"$metrics"
grep --quiet --line-regexp --extended-regexp 'sketch_distinct 3(\.0000[0-9]*)?' <<<"$metrics"
# The server ends with its input, which closes when this script does.
