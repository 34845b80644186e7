# Stands in for a program: it sends its call to the test, and does what the test answers.
# The lines above set port, token, program, cat and lost. It must run on bash 3.2, and starts no
# other process unless it has to copy a stream.

LC_ALL=C
unset TMOUT

if ! exec 3<>"/dev/tcp/127.0.0.1/$port"; then
  : >>"$lost"
  exit 127
fi
printf '%s\0' "$token" "$program" "$PWD" "$#" "$@" >&3

while IFS= read -r -d '' -u 3 order; do
  value=${order:1}
  case ${order:0:1} in
    i) "$cat" >&3 && printf '%s' "$value" >&3 || exit 127 ;;
    o) printf '%s' "$value" ;;
    e) printf '%s' "$value" >&2 ;;
    O) "$cat" -- "$value" ;;
    E) "$cat" -- "$value" >&2 ;;
    x) exit "$value" ;;
  esac
done
exit 127
