#!/usr/bin/env bash
# The plots of docs/exploring.md come from its commands, and the interval of `sample --rare` holds.
set -euo pipefail
cargo test --release --lib rare::tests::over_ -- --ignored

root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
ln -s "$root/examples" examples
ln -s "$SNCV" sncv

awk '/^```sh$/ { inside = 1; next } /^```/ { inside = 0 } inside' "$root/docs/exploring.md" >commands.sh
PATH=$work:$PATH bash -e commands.sh >/dev/null
for plot in *.svg; do
  cmp "$plot" "$root/docs/images/$plot"
done

# The exact value is the sum of the normal tails at 6.1 and 6.2. Three standard errors of the count are 21.
for seed in $(seq 1000); do
  ./sncv sample examples/rare-failure.sncv --rare fails --seed "$seed" --format csv | tail -n 1
done | awk -F, -v exact=8.1266e-10 '
  { covered += $8 <= exact && exact <= $9; close_by += $3 > 0.9 * exact && $3 < 1.1 * exact }
  END {
    print "of " NR " seeds, " covered " cover the exact value and " close_by " are within 10%"
    exit !(NR == 1000 && covered >= 929 && covered <= 971 && close_by >= 995)
  }'
