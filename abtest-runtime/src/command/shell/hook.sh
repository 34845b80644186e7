# Runs before a hook, with $__abtest_folder set. It must need nothing newer than bash 3.2.
#
# However the hook ends, its state is written to that folder. The hook may replace any one trap,
# so each way out saves for itself. A function's last argument keeps `$_` as it was.

# $1 is the command that failed, if one did. The subshell keeps the hook's own options as they are.
__abtest_save() {
  [[ $BASH_SUBSHELL == 0 && -z ${__abtest_saved-} ]] || return 0
  (
    builtin set +aeuxvET
    builtin trap - ERR DEBUG
    builtin enable printf pwd 2>/dev/null
    builtin printf '%s\0' "$1" "${PWD:-$(builtin pwd)}" "$!" >|"$__abtest_folder/place"
    builtin unset -f __abtest_save __abtest_end __abtest_failed __abtest_hook exit
    /usr/bin/env -0 >|"$__abtest_folder/exports"
    [[ -n $__abtest_shares ]] || builtin exit 0

    # Extended patterns must be on before a function that uses them is read.
    { builtin shopt -p extglob nullglob dotglob; builtin declare -f; } >|"$__abtest_folder/functions"
    for __abtest_letter in {a..z} {A..Z} _; do
      builtin eval "builtin set -- \"\${!$__abtest_letter@}\""
      for __abtest_name; do
        builtin printf '%s\0%s\0' "$__abtest_name" "${!__abtest_name}"
        builtin declare -p "$__abtest_name"
        builtin printf '\0'
      done
    done >|"$__abtest_folder/variables"
  ) 2>/dev/null || builtin :
}

# Saves for the last time, and gives back the status $1.
__abtest_end() {
  __abtest_save "${2-}"
  __abtest_saved=yes
  return "$1"
}

# $1 is the command that failed. Older versions of bash forget it at the first `[[` of a trap.
__abtest_failed() {
  [[ $- != *e* ]] || __abtest_end 0 "$1"
}

exit() {
  builtin set -- "$?" "$@"
  __abtest_end 0 "exit ${2-$1}"
  builtin exit "${2-$1}"
}

builtin trap '__abtest_save "$BASH_COMMAND"' EXIT
builtin trap '__abtest_failed "$BASH_COMMAND" "$_"' ERR
builtin set -E
