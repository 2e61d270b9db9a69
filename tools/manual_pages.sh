#!/usr/bin/env bash
# manual_pages.sh BIN OUT: a manual page for each program and command in BIN, from its --help.
set -euo pipefail
PATH=$1:$PATH
out=$2
mkdir -p "$out"

page() {
  local name=${*}
  help2man --no-info --name "$("$@" --help | sed -n 1p)" --help-option "${*:2} --help" \
    --source "$("$1" --version)" "$1" |
    sed -E "s/^(\.TH )[A-Z]+/\1$(tr 'a-z ' 'A-Z-' <<<"$name")/; s/^$1 \\\\- /${name// /-} \\\\- /" |
    gzip -9n >"$out/${name// /-}.1.gz"
  for command in $("$@" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]\+\).*/\1/p'); do
    page "$@" "$command"
  done
}

page jobcast
page jobcastd
