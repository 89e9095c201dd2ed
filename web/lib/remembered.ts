/** Browser storage is a convenience: where it is switched off or full, the page works without it. */

export function recall(key: string): string | undefined {
  try {
    return localStorage.getItem(`dexon.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(key: string, value: string | undefined): void {
  try {
    if (value === undefined) localStorage.removeItem(`dexon.${key}`);
    else localStorage.setItem(`dexon.${key}`, value);
  } catch {
    // See above.
  }
}
