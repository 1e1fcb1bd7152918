import { commandsOf } from './blocks.js';
import { isExcluded } from './exclusions.js';

const PRELUDE = `set -eo pipefail
trap 'for service in $(jobs -pr); do kill $service; done; wait' EXIT
trap 'echo "Failed: $BASH_COMMAND" >&2' ERR
start() {
  local log=$(mktemp "$HOME/service.XXXX")
  "$@" > "$log" 2>&1 &
  until grep -qE '^Listening on|"msg":"ready"' "$log"; do
    kill -0 $! && ((SECONDS < 60)) || { cat "$log" >&2; return 1; }
    sleep 0.05
  done
}`;

/**
 * A block as a bash script that stops at the first failure. A reader gives each service a terminal of its own, so here
 * they go to the background, with further flags that win over the page's and keep them on loopback and in the folder.
 */
export function shellScript(code: string, port: string) {
  const local = '--data-dir service-data --no-require-hardware';
  const commands = commandsOf(code)
    .filter((command) => !isExcluded(command))
    .map((command) =>
      command
        .replace(/^(.*?)(hamtile serve\b.*?)[ &]*$/, `$1start $2 ${local} --host 127.0.0.1 --port ${port}`)
        .replace(/^(.*?)(hamtile worker\b.*?)[ &]*$/, `$1start $2 ${local}`),
    );
  return [PRELUDE, ...commands].join('\n');
}
