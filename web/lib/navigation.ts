import { useEffect } from 'preact/hooks';
import { Store, useStore } from './store.js';

export const path = new Store(location.pathname);
const query = new Store(location.search);

function noteLocation(): void {
  path.set(location.pathname);
  query.set(location.search);
}

/** A new query is another view of the same page, so the page stays where it is scrolled to. */
export function navigate(to: string): void {
  const before = path.value;
  if (to !== before + query.value) history.pushState(null, '', to);
  noteLocation();
  if (path.value !== before) scrollTo(0, 0);
}

export function useQuery(): URLSearchParams {
  return new URLSearchParams(useStore(query));
}

/** A link to this page with some fields of its query changed. Undefined removes one. */
export function hrefWith(fields: Record<string, string | undefined>): string {
  const changed = new URLSearchParams(query.value);
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) changed.delete(name);
    else changed.set(name, value);
  }
  return changed.size > 0 ? `${path.value}?${changed.toString()}` : path.value;
}

/** Plain links stay plain, so that they can be copied or opened in a tab; a click stays in the page. */
export function followLinks(): void {
  addEventListener('popstate', noteLocation);
  addEventListener('click', (event) => {
    const { target, metaKey, ctrlKey, shiftKey, altKey } = event;
    if (metaKey || ctrlKey || shiftKey || altKey || !(target instanceof Element)) return;
    const to = target.closest('a:not([download])')?.getAttribute('href');
    if (!to?.startsWith('/')) return;
    event.preventDefault();
    navigate(to);
  });
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · DEXON explorer`;
  }, [title]);
}
