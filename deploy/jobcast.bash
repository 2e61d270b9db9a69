# Completion for jobcast and jobcastd. It reads --help, so it never falls behind the program.
_jobcast() {
  local command=("$1") help word
  local commands='/^Commands:/,/^$/s/^  \([a-z]\+\).*/\1/p'
  help=$("$1" --help 2>/dev/null)
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if sed -n "$commands" <<<"$help" | grep -qxF -- "$word"; then
      command+=("$word")
      help=$("${command[@]}" --help 2>/dev/null)
    fi
  done
  local words
  if [[ $2 == -* ]]; then
    words=$(sed -n 's/^  \(-[a-z],\)\?\(--[a-z-]\+\).*/\2/p' <<<"$help")
  elif [[ $3 != -* ]]; then
    words=$(sed -n "$commands" <<<"$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}
complete -o default -F _jobcast jobcast jobcastd
