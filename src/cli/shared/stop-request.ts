/** After a request to stop, the process ends within this time whatever it is doing. */
const STOP_DEADLINE_MS = 20_000;

/**
 * Aborts on SIGINT, SIGTERM or SIGHUP, or when a parent that forked this process dies. A repeated
 * signal is no sign of impatience: the terminal, npm and a devnet each pass on the same Ctrl-C.
 */
export function stopRequest(): AbortSignal {
  const controller = new AbortController();
  const stop = (cause: string): void => {
    controller.abort(new DOMException(cause, 'AbortError'));
    setTimeout(() => process.exit(1), STOP_DEADLINE_MS).unref();
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop(signal));
  const orphaned = (): void => stop('its parent process ended');
  process.on('disconnect', orphaned);
  if (process.send !== undefined && !process.connected) orphaned();
  // Whoever read the log may have gone first, which is no reason to skip a clean stop.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  return controller.signal;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve());
  });
}
