#!/usr/bin/env bash
# manual_pages.sh BIN OUT: a manual page for each program and command in BIN, from its --help.
set -euo pipefail
PATH=$1:$PATH
out=$2
mkdir -p "$out"

# examples HELP: line for line, because help2man would run them together as prose.
examples() {
  grep -q '^Examples:' <<<"$1" || return 0
  printf '.SH EXAMPLES\n.nf\n'
  sed -n '/^Examples:/,$p' <<<"$1" | sed "1d; s/^  //; s/\\\\/\\\\e/g; s/-/\\\\-/g; s/'/\\\\(aq/g; s/^/\\\\\&/"
  printf '.fi\n'
}

page() {
  local name=${*} help command
  help=$("$@" --help)
  {
    help2man --no-info --name "${help%%$'\n'*}" --help-option "${*:2} --help" \
      --source "$("$1" --version)" "$1" |
      sed -E "s/^(\.TH )[A-Z]+/\1$(tr 'a-z ' 'A-Z-' <<<"$name")/; s/^$1 \\\\- /${name// /-} \\\\- /
        /^\.SH EXAMPLES/,\$d"
    examples "$help"
  } | gzip -9n >"$out/${name// /-}.1.gz"
  for command in $(sed -n '/^Commands:/,/^$/s/^  \([a-z]\+\).*/\1/p' <<<"$help"); do
    page "$@" "$command"
  done
}

page jobcast
page jobcastd
